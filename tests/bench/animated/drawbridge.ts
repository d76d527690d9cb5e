// The crowd in Drawbridge: a `spawnModel` each.
import { createWorld } from 'bitecs';
import { createRenderer, spawnCamera } from 'drawbridge-gpu';
import { loadGltf, spawnModel } from 'drawbridge-gpu/gltf';
import type { Stage, Step } from '../contract.ts';
import { CAMERA, type CrowdParams, createClock, crowdOf, FRAME_RATE, readExplorer } from './crowd.ts';

export async function models({ canvas, features }: Stage, params: CrowdParams): Promise<Step> {
  const renderer = await createRenderer(createWorld(), { canvas, samples: 1, toneMapping: 'none', features });
  spawnCamera(renderer, CAMERA);
  const explorer = await loadGltf(renderer, await readExplorer());
  for (const { position, clip, firstFrame } of crowdOf(params)) {
    spawnModel(renderer, explorer, { position, animation: { clip, time: firstFrame / FRAME_RATE } });
  }
  const elapsed = createClock();
  let seconds = 0;
  return (frame) => {
    seconds += elapsed(frame);
    renderer.render(seconds * 1000);
  };
}
