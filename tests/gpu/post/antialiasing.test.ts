import { plane, spawn } from 'drawbridge-gpu';
import { setAntialiasing } from 'drawbridge-gpu/post';
import { expect, test } from 'vitest';
import { arm } from '../gltf/build.ts';
import { createModelStage } from '../gltf/model-stage.ts';
import { WHITE } from '../picture.ts';
import { createStage, expectError } from '../stage.ts';
import { after, lightAt, mean } from './post-stage.ts';

const TURN = 0.2;
const SIZE = [40, 24];

/** A turned white rectangle. */
async function slanted(options) {
  const stage = await createStage(options);
  const { renderer } = stage;
  const camera = stage.flatCamera();
  const rotation = [0, 0, Math.sin(TURN / 2), Math.cos(TURN / 2)];
  const card = spawn(renderer, {
    mesh: renderer.createMesh(plane({ size: SIZE })),
    material: stage.unlit(WHITE),
    rotation,
  });
  return { ...stage, camera, card };
}

/** The share of a pixel that it covers, from 16 × 16 samples. */
function cover(x, y, shift) {
  const inside = Array.from({ length: 256 }, (_, i) => {
    const [across, up] = [x + ((i % 16) + 0.5) / 16 - 32 - shift, 32 - y - ((i >> 4) + 0.5) / 16];
    const local = [across * Math.cos(TURN) + up * Math.sin(TURN), up * Math.cos(TURN) - across * Math.sin(TURN)];
    return Number(local.every((part, axis) => Math.abs(part) < SIZE[axis] / 2));
  });
  return mean(inside);
}

/** The mean error in the pixels that its edge runs through, and the greatest in the others. */
function errorsOf(picture, shift = 0) {
  const [edge, rest] = [[], []];
  for (const [x, y] of picture.pixels()) {
    const truth = cover(x, y, shift);
    (truth > 0 && truth < 1 ? edge : rest).push(Math.abs(lightAt(picture, x, y) - truth));
  }
  return { edge: mean(edge), rest: Math.max(...rest) };
}

test.for([1, 4])('TAA converges on the supersampled picture, with %i samples', async (samples) => {
  const stage = await slanted({ samples });
  if (samples === 1) expect(errorsOf(await stage.capture()).edge).toBeGreaterThan(0.2);
  setAntialiasing(stage.renderer, 'taa');
  const { edge, rest } = errorsOf(await after(stage, 40));
  expect(edge).toBeLessThan(0.06);
  expect(rest).toBeLessThan(samples === 1 ? 0.01 : 0.15);
  expect((await stage.renderer.pick(32, 32)).point.map(Math.abs)).toEqual(
    [0.5, 0.5, 0].map((v) => expect.closeTo(v, 2)),
  );
});

test('TAA keeps an edge smooth and in place while the camera pans', async () => {
  const stage = await slanted();
  setAntialiasing(stage.renderer, 'taa');
  const picture = await after(stage, 30, (frame) => {
    stage.Transform.x[stage.camera] = (frame - 29) * 0.3;
  });
  expect(errorsOf(picture).edge).toBeLessThan(0.09);
});

test('TAA leaves no trail behind a moving skin, over a background as busy as itself', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  // Reds and greens in every neighbourhood, so that clamping the history to it cannot hide a trail.
  const data = Uint8Array.from(
    { length: 64 * 64 * 4 },
    (_, i) => [(i >> 2) % 2, 1 - ((i >> 2) % 2), 0, 1][i % 4] * 255,
  );
  const colorMap = renderer.createTexture({
    data,
    width: 64,
    height: 64,
    mipmaps: false,
    sampler: { magFilter: 'nearest', minFilter: 'nearest' },
  });
  spawn(renderer, { ...stage.over([0, 0, 64, 64], -5), material: stage.unlit(WHITE, { colorMap }) });
  await stage.show(arm(), { animation: { clip: 'lift', speed: 2 }, position: [-12, -10, 0] });
  setAntialiasing(renderer, 'taa');
  // It rises 0.8 pixels a frame, to cover y = 4 to 8.
  const picture = await after(stage, 21);
  for (let x = 22; x < 42; x++) {
    for (const y of [25, 26]) picture.expect(x, y, [1, 0, 0], 4);
    // A trail would keep over a third of the red. Jitter alone can bring in one sample of the next stripe.
    for (let y = 30; y < 46; y++) expect(lightAt(picture, x, y, x % 2 ? 0 : 1)).toBeGreaterThan(0.88);
  }
});

test('TAA shows a change of colour at once', async () => {
  const stage = await slanted();
  setAntialiasing(stage.renderer, 'taa');
  await after(stage, 10);
  stage.renderer.updateMaterial(stage.Material.id[stage.card], { color: [0, 0.5, 0] });
  (await stage.capture()).expect(32, 32, [0, 0.5, 0]);
});

test('FXAA more than halves the error along a slanted edge, and leaves straight ones sharp', async () => {
  const stage = await slanted();
  const before = errorsOf(await stage.capture()).edge;
  setAntialiasing(stage.renderer, 'fxaa');
  expect(errorsOf(await stage.capture()).edge).toBeLessThan(before / 2);
  Object.assign(stage.Transform.qz, { [stage.card]: 0 });
  Object.assign(stage.Transform.qw, { [stage.card]: 1 });
  const picture = await stage.capture();
  for (let y = 0; y < 64; y++) picture.expect(32, y, Array(3).fill(Number(y >= 20 && y < 44)));
  expectError(() => setAntialiasing(stage.renderer, 'smaa'), 'invalid-option', /'taa'|"taa"/);
});
