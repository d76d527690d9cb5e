import { removeEntity } from 'bitecs';
import { plane, screenToRay, spawn, spawnCamera, spawnLens, spawnMirror, worldToScreen } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLUE, GREEN, RED } from './picture.ts';
import { createStage } from './stage.ts';

const near = (point) => point.map((value) => expect.closeTo(value, 1));

test.each([1, 4])('a pick gives the nearest entity and its point, through lenses, at %i samples', async (samples) => {
  const { renderer, flatCamera, over, rect, at } = await createStage({ samples });
  flatCamera({ clearColor: [1, 1, 1, 1] });
  const back = rect([0, 0, 64, 32], RED, { z: -5 });
  const glass = rect([8, 8, 8, 8], [0, 1, 0, 0.5], { z: 3 });
  const hidden = rect([0, 0, 64, 16], BLUE, { layers: 2 });
  spawnLens(renderer, { ...over([32, 0, 16, 64], 10), inside: { layers: 2, clearColor: GREEN } });
  const pixels = [
    [7, 8],
    [8, 8],
    [40, 4],
    [40, 20],
    [2, 50],
    [-1, 3],
    [64, 3],
  ];
  expect(await Promise.all(pixels.map(([x, y]) => renderer.pick(x, y)))).toEqual([
    { entity: back, point: near(at(7.5, 8.5, -5)) },
    { entity: glass, point: near(at(8.5, 8.5, 3)) },
    { entity: hidden, point: near(at(40.5, 4.5, 0)) },
    undefined,
    undefined,
    undefined,
    undefined,
  ]);
});

test('a pick goes through viewports and mirrors, and agrees with the ray and projection helpers', async () => {
  const { renderer, flatCamera, rect, unlit } = await createStage();
  flatCamera({ layers: 2 });
  const backdrop = rect([0, 0, 64, 64], RED, { layers: 2 });
  const camera = spawnCamera(renderer, { fovY: Math.PI / 2, viewport: { x: 0.5, y: 0.5, width: 0.5, height: 0.5 } });
  const [mesh, material] = [renderer.createMesh(plane()), unlit(GREEN, { doubleSided: true })];
  const wall = spawn(renderer, { mesh, material, position: [0, 0, -8], scale: 100 });
  const behind = spawn(renderer, { mesh, material, position: [0, 0, 8], scale: 100 });
  spawnMirror(renderer, { mesh, position: [0, 0, -4], scale: 2 });

  expect((await renderer.pick(8, 8)).entity).toBe(backdrop);
  expect(await renderer.pick(49, 47)).toEqual({ entity: behind, point: near([1.5, 0.5, 8]) });
  const { entity, point } = await renderer.pick(59, 36);
  expect([entity, point]).toEqual([wall, near([5.75, 5.75, -8])]);
  expect(worldToScreen(renderer, camera, point)).toEqual({
    x: expect.closeTo(59.5, 1),
    y: expect.closeTo(36.5, 1),
    depth: expect.closeTo(8),
  });
  expect(worldToScreen(renderer, camera, [0, 0, 1])).toBeUndefined();
  const { origin, direction } = screenToRay(renderer, camera, 59.5, 36.5);
  const reach = (-8 - origin[2]) / direction[2];
  expect(origin.map((start, i) => start + direction[i] * reach)).toEqual(near(point));
});

test('many picks join one frame without changing it, and never name a removed entity', async () => {
  const { world, renderer, flatCamera, rect, capture } = await createStage();
  flatCamera();
  const bars = Array.from({ length: 20 }, (_, x) => rect([x, 0, 1, 8], RED));
  const answers = Promise.all(bars.map((_, x) => renderer.pick(x, 4)));
  const picture = capture();
  expect((await answers).map(({ entity }) => entity)).toEqual(bars);
  (await picture).expectRects([[[0, 0, 20, 8], RED]]);

  const late = renderer.pick(0, 4);
  renderer.render();
  removeEntity(world, bars[0]);
  rect([40, 40, 8, 8], BLUE);
  expect(await late).toBeUndefined();
});
