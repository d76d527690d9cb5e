import { spawn, spawnCamera } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage } from './stage.ts';

test('a viewport rescales the picture and a scissor cuts it, in every frame and with no new pipeline', async () => {
  const { renderer, components, flatCamera, rect, capture } = await createStage();
  const { Viewport, Scissor } = components;
  const camera = flatCamera({ clearColor: BLUE, scissor: { width: 0.5 } });
  rect([16, 16, 32, 32], RED);
  (await capture()).expectRects([
    [[0, 0, 32, 64], BLUE],
    [[16, 16, 16, 32], RED],
  ]);
  const { pipelinesCompiled } = renderer.stats;

  Scissor.width[camera] = 1;
  Viewport.width[camera] = Viewport.height[camera] = 0.5;
  for (const x of [0, 8, 32]) {
    Viewport.x[camera] = x / 64;
    (await capture()).expectRects([
      [[x, 0, 32, 32], BLUE],
      [[x + 8, 8, 16, 16], RED],
    ]);
  }
  Scissor.y[camera] = 0.25;
  (await capture()).expectRects([
    [[32, 16, 32, 16], BLUE],
    [[40, 16, 16, 8], RED],
  ]);
  expect(renderer.stats.pipelinesCompiled).toBe(pipelinesCompiled);
});

test('a viewport or scissor that is partly or wholly off the target, or empty, is cut or skipped', async () => {
  const { components, flatCamera, rect, capture } = await createStage();
  const camera = flatCamera({ clearColor: BLUE });
  rect([16, 16, 32, 32], RED);
  const whole = { x: 0, y: 0, width: 1, height: 1 };
  const cases = [
    [
      'Viewport',
      { x: -0.5, y: 0.25 },
      [
        [[0, 16, 32, 48], BLUE],
        [[0, 32, 16, 32], RED],
      ],
    ],
    [
      'Viewport',
      { x: -250, y: -250, width: 1000.5, height: 1000.5 },
      [
        [[0, 0, 64, 64], BLUE],
        [[8, 8, 56, 56], RED],
      ],
    ],
    [
      'Scissor',
      { x: 0.5, y: -3, width: 9, height: 3.5 },
      [
        [[32, 0, 32, 32], BLUE],
        [[32, 16, 16, 16], RED],
      ],
    ],
    ...['Viewport', 'Scissor'].flatMap((name) =>
      [{ x: 1 }, { y: -1 }, { width: 0 }, { height: -1 }].map((r) => [name, r, []]),
    ),
  ];
  for (const [name, change, expected] of cases) {
    for (const [field, value] of Object.entries({ ...whole, ...change })) components[name][field][camera] = value;
    (await capture()).expectRects(expected);
    for (const [field, value] of Object.entries(whole)) components[name][field][camera] = value;
  }
});

test('split screen on an odd size at pixel ratio 1.25 has no gap and no overlap', async () => {
  // 61 × 37 CSS pixels. Each view adds a quarter of white, so an overlap is lighter and a gap black.
  const [width, height] = [Math.round(61 * 1.25) + 1, Math.round(37 * 1.25) + 1];
  const { flatCamera, rect, capture } = await createStage({ width, height });
  rect([-500, -500, 1000, 1000], [1, 1, 1, 0.25]);
  for (const x of [0, 1, 2]) {
    for (const y of [0, 1])
      flatCamera({ clearColor: null, viewport: { x: x / 3, y: y / 2, width: 1 / 3, height: 0.5 } });
  }
  (await capture()).expectRects([], [0.25, 0.25, 0.25]);
});

test.each([1, 4])(
  'a second view with its own clear colour leaves the first untouched, at %i samples',
  async (samples) => {
    const { components, flatCamera, rect, capture } = await createStage({ samples });
    const inset = flatCamera({ order: 1, layers: 2, clearColor: GREEN, viewport: { x: 0.5, width: 0.5, height: 0.5 } });
    flatCamera({ clearColor: BLUE });
    rect([16, 16, 32, 32], RED, { z: 10 });
    rect([0, 48, 32, 16], WHITE, { layers: 2 });
    const first = [[16, 16, 32, 32], RED];
    (await capture()).expectRects([first, [[32, 0, 32, 32], GREEN], [[32, 24, 16, 8], WHITE]], BLUE);
    components.Camera.order[inset] = -1;
    (await capture()).expectRects([first], BLUE);
  },
);

test("a view that keeps the depth is hidden by the one before, unless its viewport's depth range is nearer", async () => {
  const { components, flatCamera, rect, capture } = await createStage();
  flatCamera();
  const overlay = flatCamera({ layers: 2, clearColor: null, clearDepth: false });
  rect([0, 0, 16, 16], RED, { z: 10 });
  rect([8, 0, 16, 16], GREEN, { layers: 2 });
  (await capture()).expectRects([
    [[8, 0, 16, 16], GREEN],
    [[0, 0, 16, 16], RED],
  ]);
  components.Viewport.maxDepth[overlay] = 0.1;
  (await capture()).expectRects([
    [[0, 0, 16, 16], RED],
    [[8, 0, 16, 16], GREEN],
  ]);
});

test('a perspective camera divides by distance, between its near and far planes', async () => {
  const { renderer, components, over, unlit, capture } = await createStage({ width: 96 });
  const camera = spawnCamera(renderer, { fovY: Math.PI / 2, near: 1, far: 10 });
  const { mesh } = over([0, 0, 1, 1]);
  for (const [z, color] of [
    [-0.5, WHITE],
    [-2, RED],
    [-8, GREEN],
    [-12, BLUE],
  ]) {
    spawn(renderer, { mesh, material: unlit(color), position: [z === -8 ? 8 : 0, 0, z], scale: z === -12 ? 99 : 1 });
  }
  // At distance d, one unit is 32 / d pixels.
  (await capture()).expectRects([
    [[40, 24, 16, 16], RED],
    [[78, 30, 4, 4], GREEN],
  ]);
  components.Camera.aspect[camera] = 3;
  components.Camera.far[camera] = Infinity;
  (await capture()).expectRects(
    [
      [[44, 24, 8, 16], RED],
      [[63, 30, 2, 4], GREEN],
    ],
    BLUE,
  );
});

test('a canvas of zero size skips frames, and they resume at a real size', async () => {
  const canvas = Object.assign(document.createElement('canvas'), { width: 0, height: 0 });
  const { renderer, flatCamera, rect, capture } = await createStage({ canvas });
  flatCamera();
  rect([0, 0, 32, 32], RED);
  renderer.render();
  await expect(renderer.capture()).rejects.toThrow(/canvas is 0 × 0/);
  canvas.width = canvas.height = 32;
  (await capture()).expectRects([[[0, 0, 16, 16], RED]], BLACK);
  canvas.height = 0;
  renderer.render();
  canvas.width = canvas.height = 64;
  (await capture()).expectRects([[[0, 0, 32, 32], RED]]);
});
