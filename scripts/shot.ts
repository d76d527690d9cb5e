// `npm run shot -- <scene…>`: saves a PNG of each scene, without a display.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf, show } from '../engine/core/gpu/errors.ts';
import { exitWith } from '../engine/tools/cli/commands.ts';
import { badInput, EXIT } from '../engine/tools/cli/failure.ts';
import { listScenes, photographEach, requireScene } from './site-camera.ts';

const HELP = `Usage: npm run shot -- <scene…> [options]

Scenes: ${listScenes().join(', ')}

Options:
  --size WxH        of the picture (960x540)
  --time SECONDS    the moment to show (2)
  --set NAME=VALUE  sets a live control first; may be repeated
  --full            draws what a GPU would, even on a software adapter
  --page            includes the page around the canvas
  --out FOLDER      where to save <scene>.png (shots)`;

const OPTIONS = {
  size: { type: 'string', default: '960x540' },
  time: { type: 'string', default: '2' },
  set: { type: 'string', multiple: true },
  full: { type: 'boolean' },
  page: { type: 'boolean' },
  out: { type: 'string', default: 'shots' },
  help: { type: 'boolean', short: 'h' },
} as const;

function readArguments() {
  try {
    return parseArgs({ options: OPTIONS, allowPositionals: true });
  } catch (error) {
    return badInput(`${messageOf(error).split('. ')[0]}.\n\n${HELP}`);
  }
}

async function main(): Promise<number> {
  const { values, positionals: scenes } = readArguments();
  if (values.help) {
    console.log(HELP);
    return EXIT.ok;
  }
  if (scenes.length === 0) badInput(HELP);
  scenes.forEach(requireScene);
  const [width, height] = values.size.split('x').map(Number);
  if (![width, height].every((side) => Number.isInteger(side) && side >= 1 && side <= 8192))
    badInput(`--size is ${show(values.size)}; give a size such as 1280x720, up to 8192 a side.`);
  if (!/^\d*\.?\d+$/.test(values.time)) badInput(`--time is ${show(values.time)}; give seconds, such as 2.5.`);
  const query = {
    ...Object.fromEntries(new URLSearchParams(values.set?.join('&'))),
    ...(values.full && { quality: 'full' }),
    ...(!values.page && { bare: '' }),
    still: values.time,
  };

  mkdirSync(values.out, { recursive: true });
  return photographEach(scenes, { query, width, height }, (scene, png) => {
    const file = join(values.out, `${scene}.png`);
    writeFileSync(file, png);
    return file;
  });
}

await exitWith(main);
