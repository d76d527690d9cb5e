import { removeEntity } from 'bitecs';
import { spawn, spawnCamera, spawnLens, spawnMirror } from 'drawbridge-gpu';
import { addEffect } from 'drawbridge-gpu/post';
import { describe, expect, test } from 'vitest';
import { dot, expectRule, grey, look, sub, unit } from '../lighting/optics.ts';
import { BLACK, BLUE, GREEN, inRect, RED, WHITE } from '../picture.ts';
import { createStage, expectError } from '../stage.ts';
import { effect, passesOf, spawnBoxes, trace } from './post-stage.ts';

const INVERT = 'vec4f(1.0 - pixel.color.rgb, 1.0)';
const SQUARE = [8, 8, 16, 16];
const CYAN = [0, 1, 1];

async function redSquare(options) {
  const stage = await createStage(options);
  return { ...stage, camera: stage.flatCamera(), square: stage.rect(SQUARE, RED) };
}

test('an effect gets linear light beyond white, after exposure and before tone mapping', async () => {
  const stage = await createStage({ exposure: 2, toneMapping: 'neutral' });
  stage.flatCamera();
  stage.rect(SQUARE, [8, 4, 2]);
  effect(stage.renderer, 'vec4f(pixel.color.rgb / 32.0, 1.0)');
  // Below its knee, the neutral curve takes away 0.04.
  (await stage.capture()).expectRects([[SQUARE, [0.46, 0.21, 0.085]]]);
});

test('effects chain by order and then as added, take parameters and textures, and leave no trace', async () => {
  const { renderer, capture, square } = await redSquare();
  await capture();
  const { gpuBytes } = renderer.stats;
  const ramp = renderer.createTexture({ data: Uint8Array.of(255, 255, 0, 255), width: 1, height: 1 });
  const add = effect(renderer, 'pixel.color + vec4f(parameters.more, 0.0)', { parameters: { more: grey(0.2) } });
  const tint = effect(renderer, 'pixel.color * textureSample(ramp, rampSampler, pixel.uv)', { textures: { ramp } });
  const halve = effect(renderer, 'pixel.color * 0.5', { order: -1 });
  (await capture()).expectRects([[SQUARE, [0.7, 0.2, 0]]], [0.2, 0.2, 0]);
  expect((await renderer.pick(10, 10)).entity).toBe(square);

  const { pipelinesCompiled } = renderer.stats;
  add.setParameters({ more: [0, 0.4, 0] });
  tint.remove();
  (await capture()).expectRects([[SQUARE, [0.5, 0.4, 0]]], [0, 0.4, 0]);
  expect(renderer.stats.pipelinesCompiled).toBe(pipelinesCompiled);

  for (const each of [add, halve, halve]) each.remove();
  renderer.destroyTexture(ramp);
  (await capture()).expectRects([[SQUARE, RED]]);
  expect(passesOf(renderer)).toHaveLength(1);
  // The pick's few bytes stay.
  expect(renderer.stats.gpuBytes - gpuBytes).toBeLessThan(64 * 64 * 8);
  expectError(() => add.setParameters({ more: BLACK }), 'unknown-handle', /was removed/);
});

test.for([{ samples: 1 }, { samples: 4 }, { samples: 1, height: 5 }])(
  'depth and normal are those of the geometry: %o',
  async ({ samples, height }) => {
    const stage = await createStage({ samples });
    const eye = { position: [2, 3, 4], lookAt: [0, 0.3, 0], far: 16, height };
    const rayOf = look(stage, eye);
    spawnBoxes(stage);
    const forward = unit(sub(eye.lookAt, eye.position));
    const seen = (x, y) => {
      const [hit, ...around] = [0, -0.1, 0.1].map((off) => trace(rayOf(x + off, y + off)));
      const depth = hit && dot(sub(hit.point, eye.position), forward);
      const isInside = around.every(
        (each) => `${each?.normal}` === `${hit?.normal}` && Math.abs(each?.distance - hit?.distance) < 0.2,
      );
      return isInside && depth < 15 ? { depth, normal: hit.normal } : undefined;
    };
    const depth = effect(stage.renderer, 'vec4f(vec3f(pixel.depth / 16.0), 1.0)');
    expectRule(await stage.capture(), (x, y) => seen(x, y) && grey(seen(x, y).depth / 16), 3000, 1);
    depth.remove();
    effect(stage.renderer, 'vec4f(normalAt(pixel.uv) * 0.5 + 0.5, 1.0)');
    expectRule(await stage.capture(), (x, y) => seen(x, y)?.normal.map((part) => part / 2 + 0.5), 3000, 1);
  },
);

test('the background lies at the far plane, and cut-outs and blended things leave the depth behind them', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const colorMap = renderer.createTexture({
    data: Uint8Array.of(255, 255, 255, 255, 255, 255, 255, 0),
    width: 2,
    height: 1,
    sampler: { magFilter: 'nearest' },
  });
  spawn(renderer, { ...stage.over(SQUARE, 20), material: stage.unlit(WHITE, { colorMap, alphaMode: 'mask' }) });
  spawn(renderer, { ...stage.over([32, 8, 16, 16]), material: stage.unlit([1, 1, 1, 0.5], { alphaMode: 'blend' }) });
  effect(renderer, 'vec4f(vec3f(pixel.depth / 100.0), 1.0)');
  (await stage.capture()).expectRects([[[8, 8, 8, 16], grey(0.3)]], WHITE);
});

test('reading depth, normals and motion splits no batch, and only what is read is made', async () => {
  const { renderer, capture } = await redSquare();
  await capture();
  const { batches } = renderer.stats;
  const bytes = [];
  for (const reads of [
    '0.0',
    'pixel.depth',
    'pixel.depth + pixel.normal.x',
    'pixel.depth + pixel.normal.x + pixel.motion.x',
  ]) {
    const added = effect(renderer, `pixel.color + 1e-9 * (${reads})`);
    (await capture()).expectRects([[SQUARE, RED]]);
    expect(renderer.stats.batches).toBe(batches);
    expect(passesOf(renderer)).toHaveLength(reads === '0.0' ? 3 : 4);
    bytes.push(renderer.stats.gpuBytes);
    added.remove();
  }
  for (let i = 1; i < bytes.length; i++) expect(bytes[i] - bytes[i - 1]).toBeGreaterThanOrEqual(64 * 64 * 4);
});

describe.for([1, 4])('with %i samples', (samples) => {
  test("one camera's effect keeps to it, its uv spans it, and reads stop at its edge", async () => {
    const stage = await createStage({ samples });
    stage.flatCamera({ viewport: { width: 0.5 }, clearColor: RED });
    const camera = stage.flatCamera({ viewport: { x: 0.5, width: 0.5 }, clearColor: BLUE });
    effect(stage.renderer, 'colorAt(pixel.uv - vec2f(0.5, 0.0)) + vec4f(0.0, pixel.uv.x, 0.0, 0.0)', { camera });
    (await stage.capture()).expectEverywhere((x) => (x < 32 ? RED : [0, (x - 31.5) / 32, 1]));
    removeEntity(stage.world, camera);
    await stage.capture();
    expect(passesOf(stage.renderer)).toHaveLength(1);
  });

  test("an overlay shares the effects of all cameras, once, and escapes its base camera's own", async () => {
    const stage = await redSquare({ samples });
    stage.flatCamera({ clearColor: null, layers: 2, order: 1 });
    stage.rect([16, 16, 16, 16], GREEN, { layers: 2 });
    effect(stage.renderer, INVERT, { camera: stage.camera });
    effect(stage.renderer, 'pixel.color * 0.5');
    const rects = [
      [SQUARE, [0, 0.5, 0.5]],
      [
        [16, 16, 16, 16],
        [0, 0.5, 0],
      ],
    ];
    (await stage.capture()).expectRects(rects, grey(0.5));
  });

  test('an effect is the inside of a lens, of its shape, and under what stands before the lens', async () => {
    const stage = await redSquare({ samples });
    const [LENS, POST] = [
      [16, 4, 24, 24],
      [30, 0, 4, 64],
    ];
    const lens = spawnLens(stage.renderer, stage.over(LENS, 10));
    stage.rect(POST, GREEN, { z: 20 });
    effect(stage.renderer, INVERT, { lens });
    const picture = await stage.capture();
    picture.expectRects([
      [SQUARE, RED],
      [LENS, WHITE],
      [[16, 8, 8, 16], CYAN],
      [POST, GREEN],
    ]);
    expect((await stage.renderer.pick(20, 10)).entity).toBe(stage.square);
  });

  test("in a lens, depth is that of the lens's own scene", async () => {
    const stage = await redSquare({ samples });
    const LENS = [16, 4, 24, 24];
    const lens = spawnLens(stage.renderer, { ...stage.over(LENS, 30), inside: { layers: 2 } });
    stage.rect([20, 0, 8, 64], GREEN, { z: 10, layers: 2 });
    effect(stage.renderer, 'vec4f(vec3f(pixel.depth / 100.0), 1.0)', { lens });
    (await stage.capture()).expectRects([
      [SQUARE, RED],
      [LENS, WHITE],
      [[20, 4, 8, 24], grey(0.4)],
    ]);
  });

  test("a target's camera has its own effects, before the canvas shows it", async () => {
    const stage = await createStage({ samples });
    const { renderer } = stage;
    const target = renderer.createRenderTarget({ width: 64, height: 64, samples });
    effect(renderer, INVERT, { camera: stage.flatCamera({ target }) });
    stage.rect(SQUARE, RED);
    stage.flatCamera({ layers: 2 });
    const material = stage.unlit(WHITE, { colorMap: renderer.getTargetTexture(target) });
    spawn(renderer, { ...stage.over([0, 0, 64, 64]), material, layers: 2 });
    (await stage.capture()).expectRects([[SQUARE, CYAN]], WHITE);
  });
});

test('in a mirror, depth runs on to the thing that is seen', async () => {
  const stage = await createStage();
  const MIRROR = [16, 16, 32, 32];
  spawnCamera(stage.renderer, { projection: 'orthographic', height: 64, position: [0, 0, 10], near: 0, far: 100 });
  spawnMirror(stage.renderer, stage.over(MIRROR));
  // Behind the camera, facing the mirror.
  stage.rect([0, 0, 64, 64], RED, { z: 30, rotation: [0, 1, 0, 0] });
  effect(stage.renderer, 'vec4f(pixel.color.r, pixel.depth / 100.0, 0.0, 1.0)');
  (await stage.capture()).expectEverywhere((x, y) => (inRect(x, y, MIRROR) ? [1, 0.4, 0] : GREEN));
});

test('faulty code is reported once with its line, and the frame goes on without it', async () => {
  const { renderer, capture, takeErrors } = await redSquare();
  addEffect(renderer, { label: 'haze', code: 'fn effect(pixel: Pixel) -> vec4f {\n  return mist;\n}' });
  // Names that the renderer uses inside are free.
  addEffect(renderer, {
    code: 'fn within(x: f32) -> f32 { return 1.0 - x; }\nfn effect(p: Pixel) -> vec4f { return vec4f(within(p.color.r), 0, 0, 1); }',
  });
  await capture();
  (await capture()).expectRects([[SQUARE, BLACK]], RED);
  expect(takeErrors()).toEqual([
    expect.objectContaining({ code: 'shader-error', message: expect.stringMatching(/haze.*line 2.*mist/) }),
  ]);
});

test('bad options are refused by name, and add nothing', async () => {
  const { renderer, capture, square } = await redSquare();
  expectError(() => addEffect(renderer, { code: 'fn other() {}' }), 'shader-error', /effect/);
  expectError(() => addEffect(renderer, {}), 'invalid-option', /code/);
  expectError(() => effect(renderer, INVERT, { camera: square }), 'invalid-entity', /spawnCamera/);
  expectError(() => effect(renderer, INVERT, { lens: square }), 'invalid-entity', /spawnLens/);
  expectError(() => effect(renderer, INVERT, { order: NaN }), 'invalid-option', /order is NaN/);
  expectError(() => effect(renderer, INVERT, { paramters: {} }), 'invalid-option', /"paramters" is unknown/);
  await capture();
  expect(passesOf(renderer)).toHaveLength(1);
});

test('colorAt stays finite in and beside light that overflows a half float', async () => {
  const stage = await createStage({ width: 16, height: 16 });
  stage.flatCamera({ clearColor: [1e6, 1e6, 1e6] });
  stage.rect([0, 0, 8, 16], [0.1, 0.1, 0.1]);
  effect(stage.renderer, 'colorAt(pixel.uv)');
  (await stage.capture()).expectRects(
    [
      [
        [0, 0, 8, 16],
        [0.1, 0.1, 0.1],
      ],
    ],
    [1, 1, 1],
  );
});
