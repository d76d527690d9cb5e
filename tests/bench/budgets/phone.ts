// Runs in the page: the textures and attachments of a phone's canvas at the defaults, with a sun, a spot and bloom.
import { createWorld } from 'bitecs';
import { box, createRenderer, spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { enableLighting, setBloom } from 'drawbridge-gpu/lighting';
import type { Stage } from '../contract.ts';
import { made } from '../page/resources.ts';

export async function textures({ canvas, features }: Stage) {
  const renderer = await createRenderer(createWorld(), { canvas, features });
  enableLighting(renderer);
  setBloom(renderer);
  spawnCamera(renderer, { position: [0, 2, 6], lookAt: [0, 0, 0] });
  spawnLight(renderer, { direction: [-1, -2, -1], shadows: true });
  spawnLight(renderer, { type: 'spot', position: [0, 4, 0], direction: [0, -1, 0], intensity: 50, shadows: true });
  spawn(renderer, { mesh: renderer.createMesh(box()) });
  await renderer.compile();
  await renderer.capture();
  return { bytes: made.textureBytes, hasTransients: 'TRANSIENT_ATTACHMENT' in GPUTextureUsage };
}
