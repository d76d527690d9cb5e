// A large blended batch is sorted on the GPU. Opaque colours under a blend show which of them was drawn last.
import { removeEntity } from 'bitecs';
import { plane, spawn, spawnGroup, spawnLens } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { createStage } from './stage.ts';
import { watchWork } from './work.ts';

const SIZE = 48;
const CORNERS = Array.from({ length: 8 }, (_, i) => [i & 1, (i >> 1) & 1, i >> 2]);

/** Squares of whole pixels at few depths, so that many tie. One in `others` is of another batch. */
async function smoke({ count = 20_000, others = 400, alpha = 1, at, ...options } = {}) {
  const stage = await createStage({ width: SIZE, height: SIZE, maxEntities: 32_768, ...options });
  const { renderer } = stage;
  const random = seeded(9);
  const parent = at && spawnGroup(renderer, { position: at });
  stage.flatCamera({ parent });
  const material = stage.unlit([1, 1, 1, alpha], { alphaMode: 'blend' });
  const otherMesh = renderer.createMesh(plane({ segments: [2, 1] }));
  const add = (isOther) => {
    const [x, y, z] = [random.int(SIZE + 20) - 10, random.int(SIZE), random.int(160) / 4 - 20];
    const tint = random.pick(CORNERS);
    const look = { ...stage.over([x, y, 3, 3], z), material, tint, parent, ...(isOther && { mesh: otherMesh }) };
    return { x, y, z, tint, eid: spawn(renderer, look) };
  };
  const squares = Array.from({ length: count }, (_, i) => add(i % others === 0));
  return { ...stage, random, squares, add };
}

/** The painter's algorithm: the nearest is on top, and of those that tie, the one with the highest id. */
function expectPainted(picture, squares) {
  const top = new Map();
  for (const square of squares.toSorted((a, b) => a.z - b.z || a.eid - b.eid)) {
    for (let i = 0; i < 9; i++) top.set(`${square.x + (i % 3)} ${square.y + Math.floor(i / 3)}`, square.tint);
  }
  picture.expectEverywhere((x, y) => top.get(`${x} ${y}`));
}

test('20,000 blended squares, with others among them, land in the order of depth and id as they move and go', async () => {
  const { renderer, world, Transform, squares, random, capture, add } = await smoke();
  expectPainted(await capture(), squares);
  for (const square of squares) Transform.z[square.eid] = square.z = random.int(160) / 4 - 20;
  for (const { eid } of squares.splice(500, 2000)) removeEntity(world, eid);
  for (let i = 0; i < 1000; i++) squares.push(add(false));
  expectPainted(await capture(), squares);

  const work = watchWork(renderer);
  renderer.render();
  expect(work.invocations('sort: keys')).toBeGreaterThan(18_000);
  // The CPU's sort would send four bytes for each.
  expect(renderer.stats.bytesUploaded).toBeLessThan(20_000);
});

test('so they do far from the origin, where their depths in the world round to a few numbers', async () => {
  const { squares, capture } = await smoke({ at: [0, 0, 2 ** 25] });
  expectPainted(await capture(), squares);
});

test('where too many others lie among them, the CPU sorts all', async () => {
  const { renderer, squares, capture } = await smoke({ others: 10 });
  const work = watchWork(renderer);
  expectPainted(await capture(), squares);
  expect(work.invocations('sort: keys')).toBe(0);
});

test('translucent squares give the picture of the CPU sort, in a lens and beside other orders too', async () => {
  const draw = async (gpuSort) => {
    const stage = await smoke({ alpha: 0.2, samples: 4, features: { gpuSort } });
    const { renderer } = stage;
    spawnLens(renderer, { ...stage.over([8, 8, 20, 20], 30), inside: { clearColor: [0, 0, 1] } });
    for (const order of [-1, 1]) {
      stage.rect([order * 10 + 12, 0, 9, SIZE], [1, 0.5, 0, 0.6], { pipeline: renderer.createPipeline({ order }) });
    }
    return stage.capture();
  };
  expect((await draw(true)).differences(await draw(false))).toBe(0);
});
