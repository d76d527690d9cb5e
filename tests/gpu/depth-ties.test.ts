// Among entities of one batch that tie in depth, the highest id wins, however they came to be there.
import { removeEntity } from 'bitecs';
import { plane, spawn } from 'drawbridge-gpu';
import { enableClusterCulling } from 'drawbridge-gpu/clusters';
import { setDetailLevels } from 'drawbridge-gpu/detail';
import { enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { createStage } from './stage.ts';

async function createPile(count, options) {
  const stage = await createStage({ maxEntities: 65536, ...options });
  const { renderer } = stage;
  const random = seeded(count);
  const shape = plane({ segments: [4, 4] });
  const mesh = renderer.createMesh(shape);
  const materials = [stage.unlit([1, 1, 1], { alphaMode: 'mask' }), stage.unlit([1, 1, 1], { doubleSided: true })];
  const cards = new Map();
  stage.flatCamera();
  const add = (isSeen = true) => {
    const rect = [random.int(15) * 4 + (isSeen ? 0 : 500), random.int(15) * 4, 8, 8];
    const tint = [0, 1, 2].map(() => random.range(0.1, 1));
    // Those out of sight are spread over two batches.
    const material = isSeen ? materials[0] : random.pick(materials);
    cards.set(spawn(renderer, { ...stage.over(rect), mesh, material, tint }), [rect, tint]);
  };
  for (let i = 0; i < count; i++) add(random.chance(1000 / count));
  const expectByRisingId = async () => {
    const shown = [...cards].filter(([eid, [[x]]]) => x < 64 && stage.Visibility.visible[eid]);
    (await stage.capture()).expectRects(shown.sort(([a], [b]) => a - b).map(([, card]) => card));
  };
  return { ...stage, random, shape, mesh, cards, add, expectByRisingId };
}

const METHODS = {
  'frustum culling': () => {},
  'occlusion culling': ({ renderer }) => enableOcclusionCulling(renderer),
  'detail levels': ({ renderer, mesh, shape }) =>
    setDetailLevels(renderer, mesh, [{ error: 0, indices: shape.indices }]),
  clusters: ({ renderer, mesh }) => enableClusterCulling(renderer, mesh, { triangles: 8, capacity: 700 }),
  'clusters and occlusion culling': ({ renderer, mesh }) => {
    enableOcclusionCulling(renderer);
    return enableClusterCulling(renderer, mesh, { triangles: 8, capacity: 700 });
  },
};

test.for(Object.keys(METHODS))('with %s, every frame of a still pile is the same', async (method) => {
  const pile = await createPile(1000);
  await METHODS[method](pile);
  await pile.expectByRisingId();
  const first = await pile.capture();
  for (let frame = 0; frame < 12; frame++) expect((await pile.capture()).differences(first)).toBe(0);
});

test('the order holds across a list of many blocks', async () => {
  const pile = await createPile(65000, { samples: 4 });
  await pile.expectByRisingId();
});

test('the order holds while entities are hidden, shown, removed and spawned', async () => {
  const { random, cards, add, world, Visibility, expectByRisingId } = await createPile(200);
  for (let round = 0; round < 12; round++) {
    for (const eid of [...cards.keys()]) {
      if (random.chance(0.2)) Visibility.visible[eid] ^= 1;
      if (random.chance(round === 8 ? 0.9 : 0.1) && cards.delete(eid)) removeEntity(world, eid);
    }
    for (let i = random.int(60); i > 0; i--) add(random.chance(0.7));
    await expectByRisingId();
  }
});
