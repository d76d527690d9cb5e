import { box, spawn, spawnCamera } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage } from './stage.ts';

/** Whether a new value passes against a stored one. */
const COMPARES = {
  never: () => false,
  less: (a, b) => a < b,
  equal: (a, b) => a === b,
  'less-equal': (a, b) => a <= b,
  greater: (a, b) => a > b,
  'not-equal': (a, b) => a !== b,
  'greater-equal': (a, b) => a >= b,
  always: () => true,
};

const cell = (column, row) => [column * 4, row * 4, 4, 4];

async function createSheet(options) {
  const stage = await createStage(options);
  stage.flatCamera();
  const paint = (pixels, color, state, more) =>
    stage.rect(pixels, color, { pipeline: stage.renderer.createPipeline(state), ...more });
  return { ...stage, paint };
}

test('each depth comparison means what it says, with less as nearer', async () => {
  const sheet = await createSheet();
  sheet.rect([0, 0, 64, 64], BLUE);
  const expected = Object.entries(COMPARES).flatMap(([depthCompare, passes], row) =>
    [-10, 0, 10].map((farther, column) => {
      sheet.paint(cell(column, row), RED, { depthCompare, order: 1 }, { z: -farther });
      return [cell(column, row), passes(farther, 0) ? RED : BLUE];
    }),
  );
  (await sheet.capture()).expectRects(expected, BLUE);
});

test('depth test and depth write switch off separately', async () => {
  const sheet = await createSheet();
  const states = [{}, { depthWriteEnabled: false }, { depthTest: false }, { depthCompare: 'always' }];
  // The top row lies behind a wall. The bottom row is followed by a sheet behind it, which shows unless it wrote.
  sheet.rect([0, 0, 16, 4], BLUE, { z: 10 });
  for (const [column, state] of states.entries()) sheet.paint([column * 4, 0, 4, 8], RED, { ...state, order: 1 });
  sheet.paint([0, 4, 16, 4], GREEN, { order: 2 }, { z: -10 });
  const rows = [
    [BLUE, BLUE, RED, RED],
    [RED, GREEN, GREEN, RED],
  ];
  (await sheet.capture()).expectRects(rows.flatMap((colors, row) => colors.map((color, i) => [cell(i, row), color])));
});

test.each([true, false])(
  'depth clamp draws what lies past the planes on them (depthClipControl %s)',
  async (depthClipControl) => {
    const sheet = await createSheet({ features: { depthClipControl } });
    const clamped = { unclippedDepth: true };
    sheet.paint(cell(0, 0), RED, {}, { z: 60 });
    sheet.paint(cell(1, 0), RED, clamped, { z: 60 });
    sheet.paint(cell(2, 0), RED, clamped, { z: -60 });
    sheet.paint([0, 4, 8, 4], RED, clamped, { z: 70 });
    // Clamped to one depth, the later of two wins though it is farther. Within range, depth is as ever.
    sheet.paint(cell(0, 1), GREEN, { ...clamped, order: 1 }, { z: 60 });
    sheet.paint(cell(1, 1), GREEN, { ...clamped, order: 1 }, { z: 40 });
    sheet.paint([0, 8, 8, 4], BLUE, {}, { z: 20 });
    sheet.paint(cell(0, 2), RED, clamped, { z: 19 });
    sheet.paint(cell(1, 2), RED, clamped, { z: 21 });
    (await sheet.capture()).expectRects([
      [[4, 0, 8, 4], RED],
      [cell(0, 1), GREEN],
      [cell(1, 1), RED],
      [cell(0, 2), BLUE],
      [cell(1, 2), RED],
    ]);
  },
);

test.each([true, false])(
  'depth clamp keeps a box that the near plane would open (depthClipControl %s)',
  async (depthClipControl) => {
    const stage = await createStage({ features: { depthClipControl } });
    const { renderer } = stage;
    spawnCamera(renderer, { near: 2 });
    const eid = spawn(renderer, {
      mesh: renderer.createMesh(box()),
      material: stage.unlit(RED),
      position: [0, 0, -2.2],
    });
    (await stage.capture()).expect(32, 32, BLACK);
    stage.Pipeline.id[eid] = renderer.createPipeline({ unclippedDepth: true });
    (await stage.capture()).expect(32, 32, RED);
  },
);

// The wall and the shapes rise by one unit of depth in two pixels, which is 0.005 of the range in each pixel.
test.each([
  ['triangles', {}],
  ['thin lines', { polygonMode: 'line' }],
  ['wide lines', { polygonMode: 'line', lineWidth: 2 }],
  ['points', { polygonMode: 'point', pointSize: 2 }],
])('depth bias moves %s by its constant and its slope, up to its clamp', async (_, form) => {
  const sheet = await createSheet({ width: 96, height: 16 });
  const { renderer } = sheet;
  const ramp = (x, width, behind) => ({
    topology: 'triangle-strip',
    positions: [
      [x, 4.5],
      [x, 12.5],
      [x + width, 4.5],
      [x + width, 12.5],
    ].flatMap(([px, py]) => sheet.at(px, py, (py - 8) / 2 - behind)),
  });
  const wall = [
    [0, 0],
    [0, 16],
    [96, 0],
    [96, 16],
  ].flatMap(([x, y]) => sheet.at(x, y, (y - 8) / 2));
  spawn(renderer, {
    mesh: renderer.createMesh({ topology: 'triangle-strip', positions: wall }),
    material: sheet.unlit(BLUE),
  });
  // Depth is near a half here, where a unit is 2^-24 or 2^-25. Each shape lies 0.02 of the range off the wall.
  const cases = [
    [2, {}, false],
    [2, { depthBias: -(2 ** 21) }, true],
    [2, { depthBias: -(2 ** 21), depthBiasClamp: -0.005 }, false],
    [2, { depthBiasSlopeScale: -2 }, false],
    [2, { depthBiasSlopeScale: -6 }, true],
    [-2, { depthBiasSlopeScale: 6 }, false],
    [-2, { depthBiasSlopeScale: 6, depthBiasClamp: 0.005 }, true],
  ];
  for (const [i, [behind, bias]] of cases.entries()) {
    const pipeline = renderer.createPipeline({ ...form, ...bias });
    spawn(renderer, { mesh: renderer.createMesh(ramp(i * 12 + 2.5, 8, behind)), material: sheet.unlit(RED), pipeline });
  }
  const picture = await sheet.capture();
  const shows = (i) => [...picture.pixels()].some(([x, y]) => Math.floor(x / 12) === i && picture.is(x, y, RED));
  expect(cases.map((_, i) => shows(i))).toEqual(cases.map(([, , visible]) => visible));
});

test.each([
  [1, true],
  [4, false],
])(
  "depth bounds test the stored depth and not the fragment's (%d samples, floatDepth %s)",
  async (samples, floatDepth) => {
    const sheet = await createSheet({ samples, features: { floatDepth } });
    const depths = [0.1, 0.35, 0.55, 0.8];
    for (const [column, depth] of depths.entries()) sheet.rect([column * 4, 0, 4, 8], BLUE, { z: 50 - depth * 100 });
    sheet.paint([0, 0, 20, 4], RED, { depthBounds: [0.3, 0.6] }, { z: 49 });
    sheet.paint([0, 4, 20, 4], GREEN, { depthBounds: [0.7, 1] }, { z: 49 });
    (await sheet.capture()).expectRects([
      [[0, 0, 16, 8], BLUE],
      [[4, 0, 8, 4], RED],
      [[12, 4, 8, 4], GREEN],
    ]);
  },
);

const writing = (stencilReference) => ({
  stencilFront: { passOp: 'replace' },
  stencilReference,
  writeMask: 0,
  depthTest: false,
});
const showing = (stencilReference) => ({
  stencilFront: { compare: 'equal' },
  stencilReference,
  depthTest: false,
  order: 9,
});

test('each stencil comparison holds the reference against the stored value, through the read mask', async () => {
  const sheet = await createSheet();
  const stored = [4, 5, 6];
  for (const [column, value] of stored.entries()) sheet.paint([column * 4, 0, 4, 64], WHITE, writing(value));
  const expected = Object.entries(COMPARES).flatMap(([compare, passes], row) => {
    sheet.paint([0, row * 4, 12, 4], RED, { stencilFront: { compare }, stencilReference: 5, order: 1 });
    return stored.map((value, column) => [cell(column, row), passes(5, value) ? RED : BLACK]);
  });
  sheet.paint([0, 40, 12, 4], GREEN, { ...showing(0xf5), stencilReadMask: 0b110 });
  (await sheet.capture()).expectRects([...expected, [[0, 40, 8, 4], GREEN]]);
});

test('each stencil operation changes the stored value by its rule, in the bits of the write mask', async () => {
  const sheet = await createSheet();
  const operations = {
    keep: (value) => value,
    zero: () => 0,
    replace: () => 0x6b,
    invert: (value) => 255 - value,
    'increment-clamp': (value) => Math.min(value + 1, 255),
    'decrement-clamp': (value) => Math.max(value - 1, 0),
    'increment-wrap': (value) => (value + 1) % 256,
    'decrement-wrap': (value) => (value + 255) % 256,
  };
  const rows = [
    ...Object.entries(operations).map(([passOp, rule]) => [{ stencilFront: { passOp } }, rule]),
    [{ stencilFront: { passOp: 'replace' }, stencilWriteMask: 0x0f }, (value) => (value & 0xf0) | 0x0b],
  ];
  const stored = [0, 0x93, 255];
  for (const [column, value] of stored.entries()) sheet.paint([column * 4, 0, 4, 64], WHITE, writing(value));
  for (const [row, [state, rule]] of rows.entries()) {
    sheet.paint([0, row * 4, 12, 4], WHITE, { ...writing(0x6b), ...state, order: 1 });
    for (const [column, value] of stored.entries()) sheet.paint(cell(column, row), GREEN, showing(rule(value)));
  }
  (await sheet.capture()).expectRects([[[0, 0, 12, rows.length * 4], GREEN]]);
});

test('the fail, depth-fail and pass operations each apply in their own case, for each face', async () => {
  const sheet = await createSheet();
  const outcomes = [16, 0, 17, 15, 239, 7];
  sheet.paint([0, 0, 64, 64], WHITE, writing(16));
  sheet.paint([0, 0, 4, 8], WHITE, { ...writing(1), order: 1 });
  sheet.paint([4, 0, 4, 8], WHITE, { writeMask: 0, order: 1 }, { z: 10 });
  const pipeline = sheet.renderer.createPipeline({
    order: 2,
    cullMode: 'none',
    writeMask: 0,
    stencilReference: 7,
    stencilFront: { compare: 'less', failOp: 'zero', depthFailOp: 'increment-clamp', passOp: 'decrement-clamp' },
    stencilBack: { compare: 'less', failOp: 'replace', depthFailOp: 'invert', passOp: 'zero' },
  });
  sheet.rect([0, 0, 12, 4], WHITE, { pipeline });
  sheet.rect([0, 4, 12, 4], WHITE, { pipeline, rotation: [0, 1, 0, 0] });
  const shade = (value) => [outcomes.indexOf(value) / 5, 0, 0];
  for (const value of outcomes) sheet.paint([0, 0, 64, 64], shade(value), showing(value));
  const rows = [
    [0, 17, 15],
    [7, 239, 0],
  ];
  const expected = rows.flatMap((values, row) => values.map((value, column) => [cell(column, row), shade(value)]));
  (await sheet.capture()).expectRects(expected);
});
