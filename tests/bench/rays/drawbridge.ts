import { box, setTransform, spawn, spawnCamera } from 'drawbridge-gpu';
import { raycast } from 'drawbridge-gpu/raycast';
import type { Stage, Step } from '../contract.ts';
import { compiledLoop, startDrawbridge } from '../start-drawbridge.ts';
import { CAMERA, createRays, layOutBoxes, MARKER_SIZE, MARKERS, makeRock, type RayParams } from './rays.ts';

const TARGETS = { layers: 2 };

export async function rays(stage: Stage, params: RayParams): Promise<Step> {
  const { renderer } = await startDrawbridge(stage);
  const mesh = renderer.createMesh(box());
  const material = renderer.createMaterial({ unlit: true });
  const target = { material, static: true, ...TARGETS };
  for (const place of layOutBoxes(params.boxes)) spawn(renderer, { mesh, ...place, ...target });
  if (params.boxes === 0) spawn(renderer, { mesh: renderer.createMesh(makeRock()), ...target });
  const markers = Array.from({ length: MARKERS }, () => spawn(renderer, { mesh, material, scale: MARKER_SIZE }));
  spawnCamera(renderer, { ...CAMERA, lookAt: [0, 0, 0] });

  const raysAt = createRays(params.rays);
  return compiledLoop(renderer, (time) => {
    raysAt(time).forEach((ray, index) => {
      const hit = raycast(renderer, ray, TARGETS);
      if (index < MARKERS) setTransform(renderer, markers[index], { position: hit?.point ?? [0, 0, 0] });
    });
  });
}
