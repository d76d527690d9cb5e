import { blit, spawn } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLACK, GREEN, RED, toLinear, WHITE } from './picture.ts';
import { readTexels } from './read-texture.ts';
import { createStage } from './stage.ts';

const SOURCE = [0.8, 0.4, 0.2, 0.6];
const STORED = [0.3, 0.5, 0.9, 0.7];
const CONSTANT = [0.1, 0.9, 0.5, 0.25];
const CHANNELS = [0, 1, 2, 3];

/** Draws one pixel for each state into a linear target, and holds its four bytes against each rule. */
async function expectBlending(cases) {
  const stage = await createStage();
  const { renderer } = stage;
  const target = renderer.createRenderTarget({ width: 64, height: 64, formats: ['rgba8unorm'] });
  stage.flatCamera({ target, clearColor: STORED });
  for (const [x, [state]] of cases.entries()) {
    stage.rect([x, 0, 1, 1], SOURCE, { pipeline: renderer.createPipeline({ blendConstant: CONSTANT, ...state }) });
  }
  renderer.render();
  const texel = await readTexels(renderer, renderer.getTargetTexture(target));
  for (const [x, [state, rule]] of cases.entries()) {
    for (const c of CHANNELS) {
      const expected = 255 * Math.min(Math.max(rule(SOURCE[c], STORED[c], c), 0), 1);
      expect(Math.abs(texel(x, 0)[c] - expected), `${JSON.stringify(state)}, channel ${c}`).toBeLessThan(1.6);
    }
  }
}

test('every blend factor weighs as its name says, in colour and alpha separately', async () => {
  const base = {
    src: (c) => SOURCE[c],
    'src-alpha': () => SOURCE[3],
    dst: (c) => STORED[c],
    'dst-alpha': () => STORED[3],
    constant: (c) => CONSTANT[c],
  };
  const factors = Object.entries({
    zero: () => 0,
    one: () => 1,
    'src-alpha-saturated': (c) => (c === 3 ? 1 : Math.min(SOURCE[3], 1 - STORED[3])),
    ...base,
    ...Object.fromEntries(Object.entries(base).map(([name, weight]) => [`one-minus-${name}`, (c) => 1 - weight(c)])),
  });
  await expectBlending(
    factors.map(([name, weight]) => [
      { blend: { color: { srcFactor: name }, alpha: { srcFactor: 'zero', dstFactor: name } } },
      (s, d, c) => (c === 3 ? d : s) * weight(c),
    ]),
  );
});

test('blend operations, presets and the write mask', async () => {
  const both = (component) => ({ blend: { color: component, alpha: component } });
  const whole = (operation) => both({ operation, dstFactor: 'one' });
  const a = SOURCE[3];
  await expectBlending([
    [whole('add'), (s, d) => s + d],
    [whole('subtract'), (s, d) => s - d],
    [whole('reverse-subtract'), (s, d) => d - s],
    [both({ operation: 'min' }), (s, d) => Math.min(s, d)],
    [both({ operation: 'max' }), (s, d) => Math.max(s, d)],
    [{}, (s, d, c) => (c === 3 ? s : s * a) + d * (1 - a)],
    [{ blend: 'none' }, (s) => s],
    [{ blend: 'premultiplied' }, (s, d) => s + d * (1 - a)],
    [{ blend: 'additive' }, (s, d, c) => (c === 3 ? d : s * a + d)],
    [{ blend: 'multiply' }, (s, d, c) => (c === 3 ? d : s * d)],
    ...[0, 5, 10].map((writeMask) => [{ blend: 'none', writeMask }, (s, d, c) => (writeMask & (1 << c) ? s : d)]),
  ]);
});

const LOGIC = {
  clear: () => 0,
  and: (s, d) => s & d,
  'and-reverse': (s, d) => s & ~d,
  copy: (s) => s,
  'and-inverted': (s, d) => ~s & d,
  'no-op': (_, d) => d,
  xor: (s, d) => s ^ d,
  or: (s, d) => s | d,
  nor: (s, d) => ~(s | d),
  equivalent: (s, d) => ~(s ^ d),
  invert: (_, d) => ~d,
  'or-reverse': (s, d) => s | ~d,
  'copy-inverted': (s) => ~s,
  'or-inverted': (s, d) => ~s | d,
  nand: (s, d) => ~(s & d),
  set: () => 255,
};
const SOURCE_BYTES = [0b11001100, 0b00001111, 0b10100101, 0b01101001];
const STORED_BYTES = [0b10101010, 0b00110011, 0b11110000, 0b01010011];
const fromSrgb = (bytes) => bytes.map((byte, c) => (c === 3 ? byte / 255 : toLinear(byte)));
const combine = (op, source, stored) => source.map((byte, c) => LOGIC[op](byte, stored[c]) & 255);

test('all 16 logic operations agree with integer arithmetic, on all four bytes', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const target = renderer.createRenderTarget({ width: 64, height: 64 });
  stage.flatCamera({ target, clearColor: fromSrgb(STORED_BYTES) });
  const ops = Object.keys(LOGIC);
  for (const [x, logicOp] of ops.entries()) {
    stage.rect([x, 0, 1, 1], fromSrgb(SOURCE_BYTES), { pipeline: renderer.createPipeline({ logicOp }) });
  }
  renderer.render();
  const texel = await readTexels(renderer, renderer.getTargetTexture(target));
  expect(ops.map((op, x) => [op, texel(x, 0)])).toEqual(ops.map((op) => [op, combine(op, SOURCE_BYTES, STORED_BYTES)]));
});

test.each([1, 4])(
  'on the canvas each entity meets what the last one left, so xor twice undoes itself (%d samples)',
  async (samples) => {
    const stage = await createStage({ samples });
    stage.flatCamera({ clearColor: fromSrgb(STORED_BYTES) });
    const pipeline = stage.renderer.createPipeline({ logicOp: 'xor' });
    stage.rect([0, 0, 16, 8], fromSrgb(SOURCE_BYTES), { pipeline });
    stage.rect([8, 0, 16, 8], fromSrgb(SOURCE_BYTES), { pipeline });
    const picture = await stage.capture();
    const once = combine('xor', SOURCE_BYTES, STORED_BYTES).slice(0, 3);
    const stored = STORED_BYTES.slice(0, 3);
    expect([4, 12, 20, 28].map((x) => picture.bytes(x, 4))).toEqual([once, stored, once, stored]);
  },
);

test('each attachment has its own blending, write mask and logic operation', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const formats = ['rgba8unorm', 'rgba8unorm', 'rg8unorm', 'rgba8unorm'];
  const target = renderer.createRenderTarget({ width: 64, height: 64, formats });
  stage.flatCamera({ target });
  const code = `fn surface(point: Surface) -> Surface {
    var out = point;
    out.color = point.params / 255.0;
    out.outputs = array(out.color, out.color, out.color);
    return out;
  }`;
  const material = stage.unlit(WHITE, { alphaMode: 'opaque', shader: { code } });
  const one = { srcFactor: 'one', dstFactor: 'one' };
  const targets = [{}, { blend: { color: one, alpha: one } }, { logicOp: 'xor' }, { writeMask: 0b0110 }];
  const shape = { ...stage.over([0, 0, 8, 8]), material };
  spawn(renderer, { ...shape, params: [12, 20, 30, 40] });
  spawn(renderer, { ...shape, params: [10, 6, 7, 8], pipeline: renderer.createPipeline({ targets }) });
  await stage.capture();
  const read = async (i) =>
    (await readTexels(renderer, renderer.getTargetTexture(target, i), { texelBytes: i === 2 ? 2 : 4 }))(4, 4);
  expect(await Promise.all(CHANNELS.map(read))).toEqual([
    [10, 6, 7, 255],
    [22, 26, 37, 48],
    [12 ^ 10, 20 ^ 6],
    [12, 6, 7, 40],
  ]);
});

const grey = (level) => [level, level, level];

/** Draws into a linear target of four samples, since adapters differ in how they average the canvas's sRGB. */
async function createMultisampled() {
  const stage = await createStage();
  const { renderer } = stage;
  const target = renderer.createRenderTarget({ width: 64, height: 64, formats: ['rgba8unorm'], samples: 4 });
  stage.flatCamera({ target });
  const source = renderer.getTexture(renderer.getTargetTexture(target));
  renderer.addPass({ stage: 'end', encode: (context) => blit(context, source, 'canvas') });
  return stage;
}

test('four samples resolve coverage, the sample mask and alpha to coverage into shades', async () => {
  const stage = await createMultisampled();
  const { renderer } = stage;
  stage.rect([0, 0, 4.5, 4], WHITE);
  for (const [i, sampleMask] of [0, 0b0100, 0b1011].entries()) {
    stage.rect([i * 4, 8, 4, 4], WHITE, { pipeline: renderer.createPipeline({ sampleMask }) });
  }
  // Blending would give the same shades, but not hide a later sheet behind the covered samples.
  const pipeline = renderer.createPipeline({ alphaToCoverageEnabled: true });
  for (const [i, alpha] of [0, 0.5, 1].entries()) stage.rect([i * 4, 16, 4, 4], [1, 0, 0, alpha], { pipeline });
  stage.rect([0, 16, 12, 4], GREEN, { z: -5, pipeline: renderer.createPipeline({ order: 1 }) });
  (await stage.capture()).expectRects([
    [[0, 0, 4, 4], WHITE],
    [[4, 0, 1, 4], grey(0.5)],
    [[4, 8, 4, 4], grey(0.25)],
    [[8, 8, 4, 4], grey(0.75)],
    [[0, 16, 4, 4], GREEN],
    [
      [4, 16, 4, 4],
      [0.5, 0.5, 0],
    ],
    [[8, 16, 4, 4], RED],
  ]);
});

test('with one sample, the sample mask and alpha to coverage are all or nothing', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  stage.rect([0, 0, 4, 4], WHITE, { pipeline: renderer.createPipeline({ sampleMask: 0b1110 }) });
  const pipeline = renderer.createPipeline({ alphaToCoverageEnabled: true });
  stage.rect([4, 0, 4, 4], [1, 0, 0, 0.4], { pipeline });
  stage.rect([8, 0, 4, 4], [1, 0, 0, 0.6], { pipeline });
  (await stage.capture()).expectRects([[[8, 0, 4, 4], RED]]);
});

test('sample shading runs the surface at each sample', async () => {
  const stage = await createMultisampled();
  const { renderer } = stage;
  // White in the left quarter of each pixel, which holds one sample and not the centre.
  const code = `fn surface(point: Surface) -> Surface {
    var out = point;
    out.color = vec4f(vec3f(step(fract(point.position.x), 0.25)), 1.0);
    return out;
  }`;
  const material = stage.unlit(WHITE, { shader: { code } });
  spawn(renderer, { ...stage.over([0, 0, 8, 8]), material });
  spawn(renderer, {
    ...stage.over([8, 0, 8, 8]),
    material,
    pipeline: renderer.createPipeline({ sampleShading: true }),
  });
  (await stage.capture()).expectRects([[[8, 0, 8, 8], grey(0.25)]], BLACK);
});
