// The lit scene in Drawbridge: plain entities, and nothing by hand.
import { createWorld } from 'bitecs';
import { box, createRenderer, lookRotation, plane, setTransform, spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { enableLighting } from 'drawbridge-gpu/lighting';
import type { Stage, Step } from '../contract.ts';
import * as town from './town.ts';

export async function entities({ canvas, features }: Stage, params: town.TownParams): Promise<Step> {
  const onError = (error: Error) => console.error(error.message);
  const renderer = await createRenderer(createWorld(), { canvas, samples: 1, toneMapping: 'none', features, onError });
  enableLighting(renderer);
  const { height, ...lens } = town.CAMERA;
  const camera = spawnCamera(renderer, { position: [0, height, 0], ...lens });
  const shadows = { size: town.SHADOW_SIZE, cascades: 1, distance: lens.far };
  const sun = spawnLight(renderer, { intensity: Math.PI * town.SUNLIGHT, shadows });
  spawnLight(renderer, { type: 'ambient', intensity: town.AMBIENT });

  const roughness = town.ROUGHNESS;
  const materials = town.eachMaterial((index) => {
    const texels = { data: town.createTexels(index), width: town.TEXTURE_SIZE, height: town.TEXTURE_SIZE };
    return renderer.createMaterial({ colorMap: renderer.createTexture(texels), roughness });
  });
  const mesh = renderer.createMesh(box());
  for (const { position, size, material } of town.createBoxes(params)) {
    spawn(renderer, { mesh, material: materials[material], position, scale: size, static: true });
  }
  spawn(renderer, {
    mesh: renderer.createMesh(plane({ size: [town.SIDE, town.SIDE], facing: 'y' })),
    material: renderer.createMaterial({ color: town.GROUND_COLOR, roughness }),
    castShadows: false,
    static: true,
  });
  return (time) => {
    setTransform(renderer, camera, { rotation: town.cameraRotationAt(time) });
    setTransform(renderer, sun, { rotation: lookRotation(town.sunDirectionAt(time)) });
    renderer.render();
  };
}
