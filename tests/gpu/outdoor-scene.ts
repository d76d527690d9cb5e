// The optional features together: terrain, an animated model, shadows, sky, a lamp, bloom, a stage and GPU culling.
import { lookRotation, spawn, spawnCamera, spawnLight, sphere } from 'drawbridge-gpu';
import { generateDetailLevels } from 'drawbridge-gpu/detail';
import { loadGltf, spawnModel } from 'drawbridge-gpu/gltf';
import { setBloom, setSky } from 'drawbridge-gpu/lighting';
import { enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import { createTessellation } from 'drawbridge-gpu/stages';
import { noiseHeightmap, sculptTerrain, spawnTerrain } from 'drawbridge-gpu/terrain';
import explorerUrl from '../../assets/explorer.glb?url';

export { explorerUrl };

/** For a canvas of 64 × 64. Gives the entities of the parts, which all show. */
export async function fillOutdoorScene(renderer, loadOptions = {}) {
  spawnCamera(renderer, { position: [0, 2.5, 5], rotation: lookRotation([0, -0.2, -1]), far: 50 });
  setSky(renderer, {});
  setBloom(renderer, {});
  enableOcclusionCulling(renderer);
  spawnLight(renderer, {
    type: 'directional',
    direction: [1, -2, -1],
    shadows: { size: 128, cascades: 1, distance: 12 },
  });
  spawnLight(renderer, { type: 'point', position: [1, 1, 2], color: [1, 0, 0], intensity: 3, range: 4 });

  const heightmap = noiseHeightmap({ width: 33, seed: 1 });
  const ground = spawnTerrain(renderer, { heightmap, size: [12, 12], heightScale: 0.5, position: [0, -0.5, 0] });
  sculptTerrain(renderer, ground, { center: [2, -2], radius: 2 }, (y, weight) => y + weight);

  const material = renderer.createMaterial({ color: [0.1, 0.2, 1], unlit: true });
  const mesh = renderer.createMesh(sphere());
  await generateDetailLevels(renderer, mesh, { levels: 2 });
  const ball = spawn(renderer, { mesh, material, position: [1.6, 2.5, 0], castShadows: false });
  const positions = [0, 0, 0, 1, 0, 0, 0, 1, 0];
  const input = renderer.createMesh({ positions, topology: 'patch-list', patchSize: 3 });
  const patch = createTessellation(renderer, { input, levels: 2 });
  const sail = spawn(renderer, { mesh: patch, material, position: [-2, 2, 0], castShadows: false });

  const model = await loadGltf(renderer, explorerUrl, loadOptions);
  const hero = spawnModel(renderer, model, { position: [0, 0, 1], animation: { clip: 'cheer', time: 0.4, speed: 0 } });
  return { ground, ball, sail, hero };
}
