// The city in Drawbridge: plain entities, with occlusion culling and, if asked, cluster culling turned on.
import { createWorld } from 'bitecs';
import { createRenderer, spawn, spawnCamera } from 'drawbridge-gpu';
import { enableClusterCulling } from 'drawbridge-gpu/clusters';
import { enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import type { Stage, Step } from '../contract.ts';
import { decodeSrgb } from '../field/drawbridge.ts';
import { CAMERA, type CityParams, cameraRotationAt, cameraZAt, createCity, SKY } from './city.ts';

export async function entities(
  { canvas, features }: Stage,
  params: CityParams & { clusters?: boolean },
): Promise<Step> {
  const onError = (error: Error) => console.error(error.message);
  const renderer = await createRenderer(createWorld(), { canvas, samples: 1, toneMapping: 'none', features, onError });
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
  return (time) => {
    [qx[camera], qy[camera], qz[camera], qw[camera]] = cameraRotationAt(time);
    z[camera] = cameraZAt(time);
    renderer.render();
  };
}
