// The scenes of the switches that spare work for each entity. Their load is the number of entities.
import { enableLighting } from '../../../features/lighting/index.ts';
import { box, type Renderer, type SpawnOptions, spawn, spawnLight } from '../../../index.ts';
import { createProfiler } from '../../profile/profiler.ts';
import { type Area, BLACK, colorOf, RED, type Rgb, scatter, shadowed, WHITE } from './rules.ts';
import { at, type FastPath, quadFrom, SIZE, type Stage, WHOLE, type Workload } from './stage.ts';

const TILES = 256;
const SPECK = 0.25;

/** Adds the first `count` at once, and gives the function that adds more. */
function populate(count: number, add: (index: number) => void): (total: number) => void {
  let added = 0;
  const grow = (total: number) => {
    while (added < total) add(added++);
  };
  grow(count);
  return grow;
}

/** Moves an orthographic camera to and fro along its axis, which changes the view and not the picture. */
function sway({ components: { Transform } }: Renderer, camera: number): () => void {
  return () => {
    Transform.z[camera] = Transform.z[camera] === 50 ? 51 : 50;
  };
}

/** The options of an entity that is `side` wide. */
type Shape = (side: number, index: number) => SpawnOptions;

/**
 * 16 × 16 coloured tiles, whose ids are spread among the first `least`. All other entities are white specks, which add
 * work and no pixels: they hide behind the tiles, or lie as far `aside` as it says.
 */
function tiles(
  { renderer, camera, unlit }: Stage,
  least: number,
  shape: Shape,
  aside = (_index: number) => 0,
): Workload {
  const material = unlit(WHITE);
  const stride = least / TILES;
  const grow = populate(least, (i) => {
    const isTile = i < least && i % stride === stride - 1;
    const tile = isTile ? Math.floor(i / stride) : i % TILES;
    const [x, y] = [4 * (tile % 16) + 1.5, 4 * (tile >> 4) + 1.5];
    const position = isTile
      ? at(x, y, 10)
      : at(x + 2 * scatter(i, 0) - 1 + aside(i), y + 2 * scatter(i, 1) - 1, -40 * scatter(i, 2));
    const tint = isTile ? colorOf(tile) : WHITE;
    spawn(renderer, { ...shape(isTile ? 3 : SPECK, i), material, position, tint, static: true });
  });
  return {
    grow,
    step: sway(renderer, camera()),
    rule: (x, y) => (x % 4 < 3 && y % 4 < 3 ? colorOf((x >> 2) + 16 * (y >> 2)) : BLACK),
  };
}

function copiesOfBox(renderer: Renderer): Shape {
  const mesh = renderer.createMesh(box());
  return (scale) => ({ mesh, scale });
}

const squareOf = (side: number) => [-1, 1, 0, -1, -1, 0, 1, 1, 0, 1, -1, 0].map((unit) => (unit * side) / 2);

function crowd(title: string, load: FastPath['load'], build: (stage: Stage, least: number) => Workload): FastPath {
  return { title, load, maxEntities: load.most + 16, build: (stage) => build(stage, load.least) };
}

const BOXES = { unit: 'boxes', least: 2048, most: 131_072 };
const MESHES = { unit: 'meshes', least: 512, most: 8192 };

export const boxes = crowd('Copies of an unlit box', BOXES, (stage, least) =>
  tiles(stage, least, copiesOfBox(stage.renderer)),
);

export const profiledBoxes = crowd('Boxes under the profiler', BOXES, (stage, least) => {
  createProfiler(stage.renderer, { frames: 1 });
  return tiles(stage, least, copiesOfBox(stage.renderer));
});

export const boxesOutOfSight = crowd(
  'Still boxes, most of them out of sight',
  { ...BOXES, least: 8192 },
  (stage, least) => tiles(stage, least, copiesOfBox(stage.renderer), (i) => 200 + 10_000 * scatter(i, 3)),
);

export const meshesAlike = crowd('Meshes with equal indices', MESHES, (stage, least) =>
  tiles(stage, least, (side) => ({
    mesh: stage.renderer.createMesh({ positions: squareOf(side), indices: quadFrom(0) }),
  })),
);

export const meshesApart = crowd('Meshes that need a draw each', MESHES, (stage, least) =>
  tiles(stage, least, (side, i) => {
    // Triangles of no area spell the mesh's number, so that no two have equal indices.
    const spelling = [...i.toString(4)].flatMap((digit) => Array(3).fill(Number(digit)));
    return { mesh: stage.renderer.createMesh({ positions: squareOf(side), indices: [...quadFrom(0), ...spelling] }) };
  }),
);

// The GPU sorts from 16,384 on.
const QUADS = { unit: 'quads', least: 16_384, most: 262_144 };

export const smoke = crowd('Blended quads, of which the nearest must be on top', QUADS, (stage, least) => {
  const { renderer, camera, over, unlit } = stage;
  const material = unlit(WHITE, { alphaMode: 'blend' });
  const nearest: { z: number; tint: Rgb }[] = [];
  const grow = populate(least, (i) => {
    const pixel = i % (SIZE * SIZE);
    // Depths are whole 64ths, so rounding cannot reorder them. Of equal ones the later is on top.
    const [z, tint] = [Math.floor(scatter(i) * 4096) / 64 - 32, colorOf(i)];
    if (!(nearest[pixel]?.z > z)) nearest[pixel] = { z, tint };
    spawn(renderer, { ...over([pixel % SIZE, Math.floor(pixel / SIZE), 1, 1], z), material, tint, static: true });
  });
  return { grow, step: sway(renderer, camera()), rule: (x, y) => nearest[Math.floor(x) + SIZE * Math.floor(y)].tint };
});

const CASTERS = { unit: 'casters', least: 2048, most: 131_072 };

export const sunShadows = crowd("The sun's shadows, with one caster that moves", CASTERS, (stage, least) => {
  const { renderer, camera, over, rect, unlit } = stage;
  enableLighting(renderer);
  camera();
  // At 45°, a shadow falls as far to the right as its caster is high.
  spawnLight(renderer, { direction: [1, 0, -1], intensity: 20, shadows: { size: 512, cascades: 1, layers: 1 | 2 } });
  spawn(renderer, { ...over(WHOLE), static: true });
  const [height, rows] = [24, [8, 40]];
  const placeOf = (row: number, right = 0): Area => [8 + right, rows[row], 8, 8];
  const caster = rect(placeOf(0), RED, height);
  // The others lie under the ground, on a layer that only the map draws, so they shade nothing in sight.
  const look = { mesh: renderer.createMesh(box()), material: unlit(WHITE), scale: SPECK, layers: 2, static: true };
  const grow = populate(least, (i) => {
    spawn(renderer, { ...look, position: at(SIZE * scatter(i, 0), SIZE * scatter(i, 1), -2) });
  });
  let row = 0;
  return {
    grow,
    step() {
      row = 1 - row;
      renderer.components.Transform.y[caster] = over(placeOf(row)).position[1];
    },
    rule: (x, y) => shadowed(placeOf(row), placeOf(row, height))(x, y),
  };
});
