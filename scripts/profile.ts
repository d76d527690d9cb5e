// `npm run profile -- <scene>`: serves the sample game and profiles one of its scenes.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build, createServer } from 'vite';
import { exitWith, parseAddress, profileCommand } from '../engine/cli/commands.ts';
import { badInput, EXIT } from '../engine/cli/failure.ts';
import { flagHelp, parseRunFlags, wantsHelp } from '../engine/cli/flags.ts';
import { show } from '../engine/gpu/errors.ts';

const root = join(import.meta.dirname, '..');

function listScenes(): string[] {
  const files = readdirSync(join(root, 'game/scenes'));
  return files.filter((file) => file.endsWith('.ts')).map((file) => basename(file, '.ts'));
}

async function bundleAgent(): Promise<string> {
  const [result] = [await build({ root, mode: 'agent', logLevel: 'error', build: { write: false } })].flat();
  if (!('output' in result)) throw new Error('The agent did not build.');
  return result.output[0].code;
}

async function main(args: string[]): Promise<number> {
  const scenes = listScenes();
  if (wantsHelp(args)) {
    console.log(`Usage: npm run profile -- <scene or url> [options]\n\nScenes: ${scenes.join(', ')}\n\n${flagHelp()}`);
    return EXIT.ok;
  }
  const options = parseRunFlags(args, `a scene (${scenes.join(', ')})`);
  const { target } = options;
  if (target.includes(':')) return profileCommand(parseAddress(target), options, await bundleAgent());
  if (!scenes.includes(target)) badInput(`There is no scene ${show(target)}; choose from ${scenes.join(', ')}.`);

  // With no watcher, saving a file does not restart the run.
  const server = await createServer({ root, logLevel: 'error', server: { host: '127.0.0.1', port: 0, watch: null } });
  try {
    await server.listen();
    const url = new URL(`?scene=${target}`, server.resolvedUrls?.local[0]);
    return await profileCommand(url, { ...options, name: options.name ?? target }, await bundleAgent());
  } finally {
    await server.close();
  }
}

await exitWith(() => main(process.argv.slice(2)));
