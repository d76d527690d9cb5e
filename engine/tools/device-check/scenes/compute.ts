// Checks of what compute passes and read-backs decide.
import { createTessellation } from '../../../features/stages/index.ts';
import { noiseHeightmap, spawnTerrain } from '../../../features/terrain/index.ts';
import { enableOcclusionCulling } from '../../../features/visibility/occlusion/index.ts';
import { spawn, spawnGroup } from '../../../index.ts';
import { type Area, BLUE, colorOf, GREEN, grey, isIn, painted, RED, WHITE } from './rules.ts';
import { skins } from './skins.ts';
import { type Check, cornersOf, SIZE } from './stage.ts';

const culling: Check = {
  title: 'Culling in compute: 4,096 of 12,288 children are in sight',
  maxEntities: 16_384,
  build({ renderer, camera, over, unlit }) {
    camera();
    const material = unlit(WHITE);
    // Half a turn, which puts the last pixel first.
    const parent = spawnGroup(renderer, { rotation: [0, 0, 1, 0] });
    for (let i = 0; i < SIZE * SIZE; i++) {
      for (const aside of [-1000, 0, 1000])
        spawn(renderer, {
          ...over([(i % SIZE) + aside, Math.floor(i / SIZE), 1, 1]),
          material,
          parent,
          tint: colorOf(i),
        });
    }
    return (x, y) => colorOf(Math.floor(SIZE - x) + SIZE * Math.floor(SIZE - y));
  },
};

const occlusion: Check = {
  title: 'Occlusion culling (Hi-Z): what a wall uncovers shows at once',
  async build({ renderer, camera, over, unlit, rect }) {
    enableOcclusionCulling(renderer);
    camera();
    const material = unlit(WHITE);
    for (let i = 0; i < 64; i++)
      spawn(renderer, { ...over([8 * (i % 8), 8 * (i >> 3), 8, 8], -20), material, tint: colorOf(i) });
    const wall = rect([0, 0, 36, SIZE], grey(0.2), 20);
    await renderer.capture();
    await renderer.capture();
    renderer.components.Transform.x[wall] += 28;
    return (x, y) => (isIn(x, y, [28, 0, 36, SIZE]) ? grey(0.2) : colorOf((x >> 3) + 8 * (y >> 3)));
  },
};

const tessellation: Check = {
  title: 'Tessellation in compute leaves no gap',
  build({ renderer, camera, unlit }) {
    camera();
    const area: Area = [8, 12, 48, 40];
    const input = renderer.createMesh({ topology: 'patch-list', patchSize: 4, positions: cornersOf(area) });
    const mesh = createTessellation(renderer, { input, levels: { outer: [3, 7, 12, 5], inner: [9, 6] } });
    spawn(renderer, { mesh, material: unlit(BLUE, { doubleSided: true }) });
    return painted([area, BLUE]);
  },
};

const terrain: Check = {
  title: 'Terrain, seen from above, has no crack',
  build({ renderer, camera, unlit }) {
    camera();
    spawnTerrain(renderer, {
      heightmap: noiseHeightmap({ width: 65, seed: 7 }),
      size: [48, 48],
      heightScale: 30,
      chunkSize: 4,
      pixelError: 1,
      rotation: [Math.SQRT1_2, 0, 0, Math.SQRT1_2],
      material: unlit(GREEN),
    });
    return painted([[8, 8, 48, 48], GREEN]);
  },
};

const picking: Check = {
  title: 'Picking: the entity under a pixel turns green',
  async build({ renderer, camera, rect, unlit }) {
    camera();
    rect([24, 24, 32, 32], BLUE, 10);
    rect([8, 8, 32, 32], RED);
    const hit = await renderer.pick(30, 30);
    if (hit) renderer.components.Material.id[hit.entity] = unlit(GREEN);
    return painted([[8, 8, 32, 32], RED], [[24, 24, 32, 32], GREEN]);
  },
};

export const COMPUTE_CHECKS = { culling, occlusion, skins, tessellation, terrain, picking };
