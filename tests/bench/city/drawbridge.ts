// The city in Drawbridge: plain entities, with occlusion culling and, if asked, cluster culling turned on.
import { spawn, spawnCamera } from 'drawbridge-gpu';
import { enableClusterCulling } from 'drawbridge-gpu/clusters';
import { enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import type { Stage, Step } from '../contract.ts';
import { compiledLoop, decodeSrgb, startDrawbridge } from '../start-drawbridge.ts';
import { CAMERA, type CityParams, cameraRotationAt, cameraZAt, createCity, SKY } from './city.ts';

export async function entities(stage: Stage, params: CityParams & { clusters?: boolean }): Promise<Step> {
  const { renderer } = await startDrawbridge(stage);
  enableOcclusionCulling(renderer);
  const { designs, colors, towers } = createCity(params);
  const meshes = designs.map((design) => renderer.createMesh(design));
  if (params.clusters) await Promise.all(meshes.map((mesh) => enableClusterCulling(renderer, mesh)));
  const materials = colors.map((color) => renderer.createMaterial({ color: decodeSrgb(color), unlit: true }));
  for (const { design, color, position, scale } of towers) {
    spawn(renderer, { mesh: meshes[design], material: materials[color], position, scale, static: true });
  }
  const { height, ...frustum } = CAMERA;
  const camera = spawnCamera(renderer, { position: [0, height, 0], ...frustum, clearColor: decodeSrgb(SKY) });
  const { z, qx, qy, qz, qw } = renderer.components.Transform;
  return compiledLoop(renderer, (time) => {
    [qx[camera], qy[camera], qz[camera], qw[camera]] = cameraRotationAt(time);
    z[camera] = cameraZAt(time);
  });
}
