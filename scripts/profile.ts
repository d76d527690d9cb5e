// `npm run profile -- <scene>`: serves the sample game and profiles one of its scenes.
import { build } from 'vite';
import { exitWith, parseAddress, profileCommand } from '../engine/tools/cli/commands.ts';
import { EXIT } from '../engine/tools/cli/failure.ts';
import { flagHelp, parseRunFlags, wantsHelp } from '../engine/tools/cli/flags.ts';
import { listScenes, requireScene, root, withSite } from './site-camera.ts';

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
  requireScene(target);
  return withSite(async (site) => {
    const url = new URL(`?scene=${target}&bare`, site);
    return profileCommand(url, { ...options, name: options.name ?? target }, await bundleAgent());
  });
}

await exitWith(() => main(process.argv.slice(2)));
