// The crowd in Drawbridge: a `spawnModel` each.
import { spawnCamera } from 'drawbridge-gpu';
import { loadGltf, spawnModel } from 'drawbridge-gpu/gltf';
import { FRAME_RATE } from '../clock.ts';
import type { Stage, Step } from '../contract.ts';
import { compiledLoop, startDrawbridge } from '../start-drawbridge.ts';
import { CAMERA, type CrowdParams, crowdOf, readExplorer } from './crowd.ts';

export async function models(stage: Stage, params: CrowdParams): Promise<Step> {
  const { renderer } = await startDrawbridge(stage);
  spawnCamera(renderer, CAMERA);
  const explorer = await loadGltf(renderer, await readExplorer());
  for (const { position, clip, firstFrame } of crowdOf(params)) {
    spawnModel(renderer, explorer, { position, animation: { clip, time: firstFrame / FRAME_RATE } });
  }
  return compiledLoop(renderer);
}
