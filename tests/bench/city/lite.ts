// The city in Babylon Lite.
import * as lite from '@babylonjs/lite';
import type { Stage, Step } from '../contract.ts';
import { addInstances, startLite } from '../peers/lite.ts';
import { CAMERA, type CityParams, cameraRotationAt, cameraZAt, createCity, SKY } from './city.ts';

/** Thin instances of each design. */
export async function thinInstances({ canvas }: Stage, params: CityParams): Promise<Step> {
  const { engine, scene, render } = await startLite(canvas, CAMERA, SKY);
  const { designs, colors, towers } = createCity(params);
  for (const [index, { positions, indices }] of designs.entries()) {
    const own = towers.filter(({ design }) => design === index);
    const matrices = own.flatMap(({ position, scale: [x, y, z] }) => [
      x,
      0,
      0,
      0,
      0,
      y,
      0,
      0,
      0,
      0,
      z,
      0,
      ...position,
      1,
    ]);
    const tints = own.flatMap(({ color }) => [...colors[color], 1]);
    // It wants normals, which nothing unlit reads.
    const mesh = lite.createMeshFromData(engine, 'tower', positions, positions, Uint32Array.from(indices));
    addInstances(scene, mesh, Float32Array.from(matrices), Float32Array.from(tints));
  }
  await lite.registerScene(scene);
  return (time) => render([0, CAMERA.height, cameraZAt(time)], cameraRotationAt(time));
}
