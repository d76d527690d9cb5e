// The lit scene in Drawbridge: plain entities, and nothing by hand.
import { box, lookRotation, plane, setTransform, spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { enableLighting } from 'drawbridge-gpu/lighting';
import type { Stage, Step } from '../contract.ts';
import { compiledLoop, startDrawbridge } from '../start-drawbridge.ts';
import * as plain from './plain.ts';

export async function entities(stage: Stage, params: plain.PlainParams): Promise<Step> {
  const { renderer } = await startDrawbridge(stage);
  enableLighting(renderer);
  const { height, ...lens } = plain.CAMERA;
  const camera = spawnCamera(renderer, { position: [0, height, 0], ...lens });
  const shadows = { size: plain.SHADOW_SIZE, cascades: 1, distance: lens.far };
  const sun = spawnLight(renderer, { intensity: Math.PI * plain.SUNLIGHT, shadows });
  spawnLight(renderer, { type: 'ambient', intensity: plain.AMBIENT });

  const roughness = plain.ROUGHNESS;
  const materials = plain.eachMaterial((index) => {
    const texels = { data: plain.createTexels(index), width: plain.TEXTURE_SIZE, height: plain.TEXTURE_SIZE };
    return renderer.createMaterial({ colorMap: renderer.createTexture(texels), roughness });
  });
  const mesh = renderer.createMesh(box());
  for (const { position, size, material } of plain.createBoxes(params)) {
    spawn(renderer, { mesh, material: materials[material], position, scale: size, static: true });
  }
  spawn(renderer, {
    mesh: renderer.createMesh(plane({ size: [plain.SIDE, plain.SIDE], facing: 'y' })),
    material: renderer.createMaterial({ color: plain.GROUND_COLOR, roughness }),
    castShadows: false,
    static: true,
  });
  return compiledLoop(renderer, (time) => {
    setTransform(renderer, camera, { rotation: plain.cameraRotationAt(time) });
    setTransform(renderer, sun, { rotation: lookRotation(plain.sunDirectionAt(time)) });
  });
}
