import { plane, spawn } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { BLACK, inRect } from './picture.ts';
import { createStage } from './stage.ts';

const composite = (layers) =>
  layers.reduce((below, { color }) => below.map((v, i) => v * (1 - color[3]) + color[i] * color[3]), BLACK);

test('blended entities are drawn back to front in each view, whatever their meshes and ages', async () => {
  const { renderer, flatCamera, over, unlit, capture } = await createStage({ height: 32 });
  const half = (x) => ({ viewport: { x, width: 0.5 } });
  flatCamera(half(0));
  flatCamera({ ...half(0.5), position: [0, 0, -50], rotation: [0, 1, 0, 0] });
  const random = seeded(1);
  const meshes = [1, 2, 3].map((n) => renderer.createMesh(plane({ segments: [n, 1] })));
  const sheets = Array.from({ length: 30 }, () => {
    const area = [random.int(20), random.int(20), 12, 12];
    const color = [random.next(), random.next(), random.next(), random.chance(0.1) ? 1 : 0.5];
    const z = random.range(-40, 40);
    const placed = over([area[0] + 16, ...area.slice(1)], z);
    spawn(renderer, { ...placed, mesh: random.pick(meshes), material: unlit(color, { doubleSided: true }) });
    return { area, color, z };
  }).sort((a, b) => a.z - b.z);

  const at = (x, y) => sheets.filter(({ area }) => inRect(x, y, area));
  (await capture()).expectEverywhere((x, y) => composite(x < 32 ? at(x, y) : at(63 - x, y).reverse()), 3);
});

test('blended entities at equal depth keep one order, by entity id, while others come and move', async () => {
  const { renderer, flatCamera, over, rect, unlit, capture, Transform } = await createStage();
  flatCamera();
  const random = seeded(2);
  const meshes = [1, 2].map((n) => renderer.createMesh(plane({ segments: [n, 1] })));
  const sheets = Array.from({ length: 9 }, (_, i) => {
    const color = [random.next(), random.next(), random.next(), 0.5];
    spawn(renderer, { ...over([0, 0, 8, 8]), mesh: meshes[i % 2], material: unlit(color) });
    return { color };
  });
  for (let frame = 0; frame < 6; frame++) {
    const other = rect([32, 32, 8, 8], [1, 1, 1, 0.5]);
    Transform.z[other] = random.range(-5, 5);
    (await capture()).expect(4, 4, composite(sheets), 3);
  }
});

test('sorted neighbours of one batch are one draw, in their order', async () => {
  const { renderer, flatCamera, rect, capture } = await createStage();
  flatCamera();
  const sheets = Array.from({ length: 300 }, (_, i) => ({ color: [i % 2, (i % 3) / 2, 1, 0.5], z: i / 10 }));
  for (const { color, z } of sheets.toReversed()) rect([0, 0, 8, 8], color, { z });
  (await capture()).expect(4, 4, composite(sheets), 3);
  expect(renderer.stats.drawCalls).toBe(1);
});
