import { box, spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, inRect, RED, WHITE } from './picture.ts';
import { createStage } from './stage.ts';

/** A stage under the flat camera, on which `draw` takes its vertices in pixels. */
async function createSheet(options) {
  const stage = await createStage(options);
  const { renderer } = stage;
  stage.flatCamera();
  const draw = (topology, pixels, color, state, more) =>
    spawn(renderer, {
      mesh: renderer.createMesh({ topology, positions: pixels.flatMap((pixel) => stage.at(...pixel)) }),
      material: stage.unlit(color),
      pipeline: renderer.createPipeline(state),
      ...more,
    });
  return { ...stage, draw };
}

/** How far a pixel's centre lies along a segment, past its nearer end, and beside it. */
function against(x, y, [ax, ay], [bx, by]) {
  const length = Math.hypot(bx - ax, by - ay);
  const [dx, dy] = [(bx - ax) / length, (by - ay) / length];
  const along = (x + 0.5 - ax) * dx + (y + 0.5 - ay) * dy;
  return { past: Math.max(-along, along - length), beside: Math.abs((x + 0.5 - ax) * dy - (y + 0.5 - ay) * dx) };
}

/** A rule for `expectEverywhere`: rectangles about segments, with no opinion within `slack` of their borders. */
const strokes =
  (segments, width, color, slack = 0.1) =>
  (x, y) => {
    const outside = Math.min(
      ...segments.map(([a, b]) => against(x, y, a, b)).map(({ past, beside }) => Math.max(past, beside - width / 2)),
    );
    return outside < -slack ? color : outside > slack ? BLACK : undefined;
  };

const edgesOf = (corners) => corners.map((corner, i) => [corner, corners[(i + 1) % corners.length]]);
// biome-ignore format: corners
const FRONT = [[6, 6], [6, 26], [26, 26]];
// biome-ignore format: corners
const BACK = [[38, 6], [58, 26], [38, 26]];

test.each([2, 5.5, 17])(
  'a line is a rectangle %d pixels wide in every direction, on a canvas that is not square',
  async (lineWidth) => {
    const sheet = await createSheet({ width: 128, height: 48 });
    // biome-ignore format: segments
    const segments = [[[4, 12], [30, 12]], [[44, 40], [44, 6]], [[60, 38], [84, 10]], [[140, 30], [98, 20]]];
    sheet.draw('line-list', segments.flat(), RED, { lineWidth });
    (await sheet.capture()).expectEverywhere(strokes(segments, lineWidth, RED));
  },
);

test('a point is a square of its size, also when its centre lies off the canvas', async () => {
  const sheet = await createSheet({ width: 96, height: 48 });
  sheet.draw('point-list', [[4.5, 4.5]], WHITE);
  sheet.draw('point-list', [[20, 20]], RED, { pointSize: 6 });
  sheet.draw('point-list', [[50.5, 20.5]], GREEN, { pointSize: 31 });
  sheet.draw('point-list', [[100, 24]], BLUE, { pointSize: 20 });
  (await sheet.capture()).expectRects([
    [[4, 4, 1, 1], WHITE],
    [[17, 17, 6, 6], RED],
    [[35, 5, 31, 31], GREEN],
    [[90, 14, 6, 20], BLUE],
  ]);
});

test('polygon mode turns triangles into lines or points and lines into points, and sizes apply to the result', async () => {
  const sheet = await createSheet();
  const { renderer, Pipeline } = sheet;
  const triangle = sheet.draw('triangle-list', FRONT, RED, { lineWidth: 9, pointSize: 9 });
  (await sheet.capture()).expectEverywhere((x, y) => {
    if (x !== y) return x >= 6 && y < 26 && x < y ? RED : BLACK;
  });

  Pipeline.id[triangle] = renderer.createPipeline({ polygonMode: 'line', lineWidth: 4, pointSize: 9 });
  (await sheet.capture()).expectEverywhere(strokes(edgesOf(FRONT), 4, RED));

  Pipeline.id[triangle] = renderer.createPipeline({ polygonMode: 'line' });
  const thin = await sheet.capture();
  thin.expectEverywhere(strokes(edgesOf(FRONT), 1, RED, 0.6));
  expect(Math.abs(thin.covered - 60)).toBeLessThan(4);

  const dots = { polygonMode: 'point', lineWidth: 9, pointSize: 4 };
  Pipeline.id[triangle] = renderer.createPipeline(dots);
  sheet.draw('line-strip', BACK, RED, dots);
  (await sheet.capture()).expectRects([...FRONT, ...BACK].map(([x, y]) => [[x - 2, y - 2, 4, 4], RED]));
});

test.each([
  ['filled', {}, [8, 24], [40, 24]],
  ['drawn as thin lines', { polygonMode: 'line' }, [15, 15], [47, 15]],
  ['drawn as wide lines', { polygonMode: 'line', lineWidth: 3 }, [6, 16], [38, 16]],
  ['drawn as points', { polygonMode: 'point', pointSize: 4 }, [6, 6], [38, 6]],
])('cullMode and frontFace choose among triangles that are %s', async (_, state, onFront, onBack) => {
  const sheet = await createSheet();
  const { renderer, Pipeline, Transform } = sheet;
  const triangles = sheet.draw('triangle-list', [...FRONT, ...BACK], RED, state);
  const shown = async (more) => {
    Pipeline.id[triangles] = renderer.createPipeline({ ...state, ...more });
    const picture = await sheet.capture();
    return [picture.is(...onFront, RED), picture.is(...onBack, RED)];
  };
  expect(await shown({ cullMode: 'none' })).toEqual([true, true]);
  expect(await shown({ cullMode: 'back' })).toEqual([true, false]);
  expect(await shown({ cullMode: 'front' })).toEqual([false, true]);
  expect(await shown({ cullMode: 'front-and-back' })).toEqual([false, false]);
  expect(await shown({ cullMode: 'back', frontFace: 'cw' })).toEqual([false, true]);
  // A mirrored entity keeps its faces: turned over in Z, what was its front now looks away.
  Transform.sz[triangles] = -1;
  expect(await shown({ cullMode: 'back' })).toEqual([false, true]);
});

test('culling leaves lines and points alone, and rasterizerDiscard takes everything', async () => {
  const sheet = await createSheet();
  const state = { cullMode: 'front-and-back', lineWidth: 2, pointSize: 2 };
  // biome-ignore format: a segment
  sheet.draw('line-list', [[4, 40], [20, 40]], RED, state);
  sheet.draw('point-list', [[40, 40]], GREEN, state);
  for (const topology of ['point-list', 'line-strip', 'triangle-list']) {
    sheet.draw(topology, FRONT, BLUE, { rasterizerDiscard: true });
  }
  (await sheet.capture()).expectRects([
    [[4, 39, 16, 2], RED],
    [[39, 39, 2, 2], GREEN],
  ]);
});

test('wide lines and points are cut at the near plane, and keep their width and colour up to it', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  spawnCamera(renderer, { fovY: Math.PI / 2, near: 1 });
  const onScreen = (x, y, z) => [32 + (32 * x) / -z, 32 - (32 * y) / -z];
  const pipeline = renderer.createPipeline({ lineWidth: 6, pointSize: 6 });
  const material = stage.unlit(WHITE);
  // biome-ignore format: a line in each row
  const positions = [
    0.5, -0.7, -8,   0.5, -0.7, 6,      // from the front to behind the eye
    -0.6, 0.4, 3,    -0.6, 0.4, -4,     // the other way
    -0.2, -0.2, 2,   0.3, 0.3, -0.5,    // all before the near plane
  ];
  const lines = spawn(renderer, {
    mesh: renderer.createMesh({ positions, topology: 'line-list' }),
    material,
    pipeline,
  });
  const segments = [
    [onScreen(0.5, -0.7, -8), onScreen(0.5, -0.7, -1)],
    [onScreen(-0.6, 0.4, -1), onScreen(-0.6, 0.4, -4)],
  ];
  (await stage.capture()).expectEverywhere(strokes(segments, 6, WHITE));

  // Red runs from 0 at z = -8 to 1 at z = 6, linearly in space.
  const colors = [0, 1, 0, 1, 1, 1, 0, 1];
  stage.Mesh.id[lines] = renderer.createMesh({ positions: positions.slice(0, 6), colors, topology: 'line-list' });
  (await stage.capture()).expect(...onScreen(0.5, -0.7, -1.1), [6.9 / 14, 1, 0], 3);

  stage.Mesh.id[lines] = renderer.createMesh({ positions: [0, 0, -0.9, 1, 1, 2, -1, 1, -2], topology: 'point-list' });
  (await stage.capture()).expectRects([[[13, 13, 6, 6], WHITE]]);
});

test('a wireframe triangle that reaches behind the eye is culled by its true side', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  spawnCamera(renderer, { fovY: Math.PI / 2, near: 1 });
  const floor = renderer.createMesh({ positions: [2, -1, -4, -2, -1, -4, 0, -1, 5] });
  const eid = spawn(renderer, { mesh: floor, material: stage.unlit(RED) });
  for (const [cullMode, color] of [
    ['back', RED],
    ['front', BLACK],
  ]) {
    stage.Pipeline.id[eid] = renderer.createPipeline({ polygonMode: 'line', lineWidth: 4, cullMode });
    (await stage.capture()).expect(32, 40, color);
  }
});

test("flat shading takes the provoking vertex's normal, and colours a wireframe by triangle", async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  spawnLight(renderer, { type: 'directional' });
  const positions = FRONT.flatMap((pixel) => sheet.at(...pixel));
  const lit = renderer.createMesh({ positions, normals: [0, 0, 1, 0, 0, 1, 1, 0, 0] });
  const colored = renderer.createMesh({ positions, colors: [...RED, 1, ...GREEN, 1, ...BLUE, 1] });
  for (const [x, provokingVertex] of [
    [0, 'first'],
    [32, 'last'],
  ]) {
    spawn(renderer, { mesh: lit, pipeline: renderer.createPipeline({ provokingVertex }), position: [x, 0, 0] });
    const pipeline = renderer.createPipeline({ provokingVertex, polygonMode: 'line', lineWidth: 2 });
    spawn(renderer, { mesh: colored, material: sheet.unlit(WHITE), pipeline, position: [x, -32, 0] });
  }
  const picture = await sheet.capture();
  for (const [x, y] of [
    [7, 10],
    [22, 25],
  ]) {
    picture.expect(x, y, WHITE, 6);
    picture.expect(x + 32, y, BLACK);
  }
  for (const [x, y] of [
    [6, 48],
    [16, 58],
    [16, 48],
  ]) {
    picture.expect(x, y, RED);
    picture.expect(x + 32, y, BLUE);
  }
});

test('edges lie on their own faces without fighting, and stay hidden behind others', async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  const pipeline = renderer.createPipeline({ edges: { color: RED, width: 4 } });
  const cube = { mesh: renderer.createMesh(box()), material: sheet.unlit(WHITE), pipeline };
  spawn(renderer, { ...cube, scale: [40, 40, 10] });
  spawn(renderer, { ...cube, scale: [10, 10, 10], position: [0, 10, -20] });
  const picture = await sheet.capture();
  picture.expectEverywhere((x, y) => {
    if (!inRect(x, y, [12, 12, 40, 40])) return BLACK;
    if (!inRect(x, y, [14, 14, 36, 36])) return RED;
    // A face is two triangles, one way or the other.
    return Math.abs(x - y) > 4 && Math.abs(x + y - 63) > 4 ? WHITE : undefined;
  });
});
