import { spawn, spawnLens, worldToScreen } from 'drawbridge-gpu';
import { getResolutionScale, setDynamicResolution } from 'drawbridge-gpu/post';
import { expect, test } from 'vitest';
import { grey } from '../lighting/optics.ts';
import { BLACK, BLUE, GREEN, RED } from '../picture.ts';
import { createStage, expectError } from '../stage.ts';
import { effect, lightAt } from './post-stage.ts';

const HALF = { minScale: 0.5, maxScale: 0.5 };

test.for([1, 4])('at half scale things keep their places, lenses and picks too, with %i samples', async (samples) => {
  const stage = await createStage({ samples });
  const { renderer } = stage;
  const camera = stage.flatCamera();
  const square = stage.rect([8, 8, 16, 16], RED);
  spawnLens(renderer, { ...stage.over([40, 40, 16, 16], 5), inside: { clearColor: BLUE } });
  const full = await stage.capture();
  setDynamicResolution(renderer, HALF);
  effect(renderer, 'pixel.color * view.viewport.z / 32.0');
  const picture = await stage.capture();
  const isEdge = (place) => [7, 8, 23, 24, 39, 40, 55, 56].includes(place);
  picture.expectEverywhere((x, y) =>
    isEdge(x) || isEdge(y) ? undefined : [0, 1, 2].map((i) => lightAt(full, x, y, i)),
  );
  expect([(await renderer.pick(23, 23))?.entity, await renderer.pick(24, 24)]).toEqual([square, undefined]);
  expect(worldToScreen(renderer, camera, stage.at(8, 8))).toMatchObject({ x: 8, y: 8 });
});

test('widths in pixels are those of the canvas', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const mesh = renderer.createMesh({ topology: 'line-list', positions: [0, -40, 0, 0, 40, 0] });
  spawn(renderer, { mesh, material: stage.unlit(GREEN), pipeline: renderer.createPipeline({ lineWidth: 12 }) });
  setDynamicResolution(renderer, HALF);
  const picture = await stage.capture();
  expect(Array.from({ length: 64 }, (_, x) => lightAt(picture, x, 32, 1)).reduce((a, b) => a + b)).toBeCloseTo(12, 0);
});

test('sharpening steepens an edge, and never overshoots it', async () => {
  const stage = await createStage();
  stage.flatCamera({ clearColor: grey(0.2) });
  stage.rect([32, 0, 32, 64], grey(0.6));
  const steps = [];
  for (const sharpness of [0, 1]) {
    setDynamicResolution(stage.renderer, { ...HALF, sharpness });
    const picture = await stage.capture();
    picture.expectEverywhere((x) => (x < 31 ? grey(0.2) : x > 32 ? grey(0.6) : undefined));
    steps.push(lightAt(picture, 32, 0) - lightAt(picture, 31, 0));
  }
  // Plain interpolation would give half of the whole step.
  expect(steps[0]).toBeGreaterThan(0.2);
  expect(steps[1]).toBeGreaterThan(steps[0] + 0.05);
});

test('the scale falls to its least under a goal that no frame can meet, and rises under one that all do', async () => {
  const stage = await createStage({ width: 65, height: 33 });
  const { renderer } = stage;
  stage.flatCamera({ viewport: { width: 0.5 }, clearColor: RED });
  stage.flatCamera({ viewport: { x: 0.5, width: 0.5 }, clearColor: GREEN });
  const first = await stage.capture();
  const playUntil = async (scale) => {
    for (let frame = 0; frame < 300 && getResolutionScale(renderer) !== scale; frame++)
      expect((await stage.capture()).differences(first)).toBe(0);
    expect(getResolutionScale(renderer)).toBe(scale);
  };
  setDynamicResolution(renderer, { frameTime: 1e-4, minScale: 0.7 });
  await playUntil(0.7);
  setDynamicResolution(renderer, { frameTime: 1e5, minScale: 0.7 });
  await playUntil(1);
  expect(first.count(BLACK)).toBe(0);
  expectError(
    () => setDynamicResolution(renderer, { minScale: 0.9, maxScale: 0.5 }),
    'invalid-option',
    /minScale is 0.9/,
  );
});

test('the scale adapts while its options are set anew in each frame', async () => {
  const stage = await createStage({ width: 8, height: 8 });
  const { renderer } = stage;
  stage.flatCamera();
  for (let frame = 1; frame < 100 && getResolutionScale(renderer) > 0.5; frame++) {
    setDynamicResolution(renderer, { frameTime: 1e-4 / frame, sharpness: 1 / frame });
    await stage.capture();
  }
  expect(getResolutionScale(renderer)).toBe(0.5);
  setDynamicResolution(renderer, { minScale: 0.8 });
  expect(getResolutionScale(renderer)).toBe(0.8);
});
