import { getAllEntities } from 'bitecs';
import { spawn } from 'drawbridge-gpu';
import { createDebugLines } from 'drawbridge-gpu/debug';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage, expectError } from './stage.ts';

async function setUp(options) {
  const stage = await createStage();
  stage.flatCamera();
  const lines = createDebugLines(stage.renderer, { lineWidth: 2, ...options });
  const row = (y, color, z = 0) => lines.line(stage.at(0, y, z), stage.at(64, y, z), color);
  return { ...stage, lines, row };
}

test('lines show for one frame in one draw, behind what is nearer, however their number changes', async () => {
  const { renderer, capture, rect, lines, row } = await setUp();
  rect([20, 0, 10, 64], BLUE, { z: 1 });
  const wall = [[20, 0, 10, 64], BLUE];
  row(10, RED);
  (await capture()).expectRects([[[0, 9, 64, 2], RED], wall]);

  for (let i = 0; i < 1000; i++) row(20 + (i % 2) * 10, GREEN);
  (await capture()).expectRects([[[0, 19, 64, 2], GREEN], [[0, 29, 64, 2], GREEN], wall]);
  expect(renderer.stats.drawCalls).toBe(2);

  row(40, [1, 1, 1, 0.5]);
  (await capture()).expectRects([
    [
      [0, 39, 64, 2],
      [0.5, 0.5, 0.5],
    ],
    wall,
  ]);
  expect(lines.count).toBe(0);
  (await capture()).expectRects([wall]);
});

test('without autoClear lines stay until cleared, and without depthTest they show through', async () => {
  const { capture, rect, lines, row } = await setUp({ autoClear: false, depthTest: false });
  rect([0, 0, 64, 64], BLUE, { z: 1 });
  row(10);
  await capture();
  (await capture()).expectRects([[[0, 9, 64, 2], WHITE]], BLUE);
  lines.clear();
  (await capture()).expectRects([], BLUE);
});

test('figures lie where their geometry says', async () => {
  const { renderer, capture, at, over, lines } = await setUp();
  const entity = spawn(renderer, { ...over([40, 4, 20, 20]), visible: false });
  lines.bounds(entity, BLUE);
  lines.axes(entity, 0.4);
  lines.box({ min: at(4, 24, -1), max: at(24, 4, 1) });
  lines.sphere(at(16, 48), 10, GREEN);
  lines.arrow(at(34, 48), at(60, 48), RED);
  expect(lines.count).toBe(12 + 3 + 12 + 96 + 5);
  const picture = await capture();
  // biome-ignore format: a table
  for (const [x, y, color] of [
    [40, 20, BLUE], [59, 20, BLUE], [45, 4, BLUE], [45, 23, BLUE], [55, 14, RED], [50, 9, GREEN], [45, 19, BLACK],
    [4, 14, WHITE], [23, 14, WHITE], [14, 4, WHITE], [14, 23, WHITE], [14, 14, BLACK],
    [24, 42, GREEN], [20, 44, BLACK], [40, 48, RED], [55, 46, RED], [40, 46, BLACK],
  ]) picture.expect(x, y, color);
  lines.grid(10, 4);
  expect(lines.count).toBe(10);
});

test('bad input adds nothing, and destroy leaves nothing', async () => {
  const { renderer, world, capture, lines, row } = await setUp();
  expectError(() => lines.line([0, 0, 0], [1, Number.NaN, 0]), 'invalid-option', /lines.line: to is \[1, NaN, 0\]/);
  expectError(() => lines.bounds(999), 'invalid-entity', /lines.bounds: entity is 999/);
  expectError(() => createDebugLines(renderer, { width: 2 }), 'invalid-option', /"width" is unknown/);
  expect(lines.count).toBe(0);
  row(10);
  lines.destroy();
  lines.destroy();
  expect((await capture()).covered).toBe(0);
  expect(getAllEntities(world).length).toBe(1);
  expect(renderer.scene.resources.meshes.registry.all()).toEqual([]);
  expectError(() => row(10), 'invalid-entity', /destroyed/);
});
