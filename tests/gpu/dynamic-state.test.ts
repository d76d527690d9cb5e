import { addComponent, removeComponent } from 'bitecs';
import { spawn } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage } from './stage.ts';

async function createSheet() {
  const stage = await createStage();
  const { renderer, world, components } = stage;
  const camera = stage.flatCamera();
  return {
    ...stage,
    camera,
    paint: (pixels, color, state, more) =>
      stage.rect(pixels, color, { pipeline: renderer.createPipeline(state), ...more }),
    shape: (topology, ...pixels) =>
      spawn(renderer, {
        mesh: renderer.createMesh({ topology, positions: pixels.flatMap((pixel) => stage.at(...pixel)) }),
        material: stage.unlit(RED),
      }),
    write(eid, name, values) {
      addComponent(world, eid, components[name]);
      for (const field in values) components[name][field][eid] = values[field];
    },
  };
}

const BY_CONSTANT = { blend: { color: { srcFactor: 'constant' } } };

test('line width and point size follow their components, entity by entity, and return when they go', async () => {
  const sheet = await createSheet();
  const [line, other] = [10.5, 30.5].map((y) => sheet.shape('line-list', [4, y], [20, y]));
  const point = sheet.shape('point-list', [40.5, 20.5]);
  sheet.write(other, 'LineWidth', { value: 3 });
  for (const size of [5, 9]) {
    sheet.write(line, 'LineWidth', { value: size });
    sheet.write(point, 'PointSize', { value: size });
    const reach = (size - 1) / 2;
    (await sheet.capture()).expectRects([
      [[4, 10 - reach, 16, size], RED],
      [[4, 29, 16, 3], RED],
      [[40 - reach, 20 - reach, size, size], RED],
    ]);
  }
  sheet.write(line, 'LineWidth', { value: 0 });
  sheet.write(other, 'LineWidth', { value: -4 });
  removeComponent(sheet.world, point, sheet.components.PointSize);
  (await sheet.capture()).expectRects([[[40, 20, 1, 1], RED]]);
});

test('entities of many sizes share a draw, and one that grows off the canvas reaches into it', async () => {
  const sheet = await createSheet();
  const { renderer, components, Transform } = sheet;
  const mesh = renderer.createMesh({ topology: 'point-list', positions: [0, 0, 0] });
  const material = sheet.unlit(RED);
  const sizes = [2, 4, 6, 8, 10, 12, 14];
  const centres = sizes.map((_, i) => [8 + 16 * (i % 4), 8 + 16 * (i >> 2)]);
  const points = centres.map((centre) => spawn(renderer, { mesh, material, position: sheet.at(...centre) }));
  const squares = () => sizes.map((size, i) => [[centres[i][0] - size / 2, centres[i][1] - size / 2, size, size], RED]);
  for (let round = 0; round < 2; round++) {
    sizes.reverse();
    for (const [i, point] of points.entries()) sheet.write(point, 'PointSize', { value: sizes[i] });
    (await sheet.capture()).expectRects(squares());
    expect(renderer.stats.drawCalls).toBe(1);
  }

  centres[0] = [8, 164];
  Transform.y[points[0]] = sheet.at(...centres[0])[1];
  renderer.render();
  components.PointSize.value[points[0]] = sizes[0] = 220;
  (await sheet.capture()).expectRects(squares());
  renderer.device.destroy();
  await renderer.device.lost;
  (await sheet.capture()).expectRects(squares());
});

test('depth bias, depth bounds and the blend constant follow their components', async () => {
  const sheet = await createSheet();
  sheet.rect([0, 0, 64, 64], BLUE);
  const biased = sheet.rect([0, 0, 8, 8], RED, { z: -2 });
  const bounded = sheet.rect([8, 0, 8, 8], GREEN, { z: 10 });
  const blended = [16, 24].map((x) => sheet.paint([x, 0, 8, 8], WHITE, BY_CONSTANT, { z: 10 }));
  sheet.write(blended[1], 'BlendConstant', { r: 1, g: 1, b: 0 });
  for (const isOn of [true, false, true]) {
    sheet.write(biased, 'DepthBias', { constant: -(2 ** 21), clamp: isOn ? 0 : -0.01 });
    sheet.write(bounded, 'DepthBounds', { min: 0.45, max: isOn ? 0.55 : 0.48 });
    sheet.write(blended[0], 'BlendConstant', { r: isOn ? 0.25 : 0.75, g: 0.5, b: 0 });
    const rects = [
      [[0, 0, 8, 8], isOn ? RED : BLUE],
      [[8, 0, 8, 8], isOn ? GREEN : BLUE],
      [
        [16, 0, 8, 8],
        [isOn ? 0.25 : 0.75, 0.5, 0],
      ],
      [
        [24, 0, 8, 8],
        [1, 1, 0],
      ],
    ];
    (await sheet.capture()).expectRects(rects, BLUE);
  }
});

test('the stencil reference and both masks follow their component', async () => {
  const sheet = await createSheet();
  const writer = sheet.paint([0, 0, 8, 8], WHITE, { stencilFront: { passOp: 'replace' }, writeMask: 0 });
  const reader = sheet.paint([0, 0, 16, 8], RED, { stencilFront: { compare: 'equal' }, order: 1 });
  for (const [written, writeMask, reference, readMask] of [
    [6, 255, 6, 255],
    [6, 255, 7, 255],
    [6, 255, 7, 6],
    [6, 3, 2, 255],
    [6, 1, 0, 255],
  ]) {
    sheet.write(writer, 'Stencil', { reference: written, writeMask });
    sheet.write(reader, 'Stencil', { reference, readMask });
    const over = (stored) => ((stored & readMask) === (reference & readMask) ? RED : BLACK);
    (await sheet.capture()).expectRects([
      [[0, 0, 8, 8], over(written & writeMask)],
      [[8, 0, 8, 8], over(0)],
    ]);
  }
});

test('a viewport rescales the picture, and a scissor cuts it', async () => {
  const sheet = await createSheet();
  sheet.rect([16, 16, 32, 32], RED);
  sheet.write(sheet.camera, 'Viewport', { x: 0.5, y: 0, width: 0.5, height: 0.5 });
  (await sheet.capture()).expectRects([[[40, 8, 16, 16], RED]]);
  sheet.write(sheet.camera, 'Viewport', { x: 0, y: 0, width: 1, height: 1 });
  sheet.write(sheet.camera, 'Scissor', { x: 0.5, y: 0, width: 0.5, height: 0.5 });
  (await sheet.capture()).expectRects([[[32, 16, 16, 16], RED]]);
});

test('animating state that WebGPU does not bake compiles nothing and allocates nothing', async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  const line = sheet.shape('line-list', [4, 10], [20, 10]);
  const point = sheet.shape('point-list', [40, 20]);
  const blended = sheet.paint([0, 30, 8, 8], WHITE, { ...BY_CONSTANT, stencilFront: { passOp: 'replace' } });
  const animate = (from, to) => {
    for (let frame = from; frame < to; frame++) {
      const t = frame / 200;
      sheet.write(line, 'LineWidth', { value: 2 + t });
      sheet.write(line, 'DepthBias', { constant: 1 + frame, slopeScale: t, clamp: t });
      sheet.write(point, 'PointSize', { value: 2 + t });
      sheet.write(blended, 'DepthBounds', { min: t / 2 });
      sheet.write(blended, 'BlendConstant', { r: t });
      sheet.write(blended, 'Stencil', { reference: frame });
      sheet.write(sheet.camera, 'Viewport', { x: t / 100 });
      sheet.write(sheet.camera, 'Scissor', { height: 0.9 - t / 4 });
      renderer.render();
    }
    const { pipelinesCompiled, gpuBytes, gpuObjects, batches } = renderer.stats;
    return { pipelinesCompiled, gpuBytes, gpuObjects, batches };
  };
  const warm = animate(0, 5);
  expect(animate(5, 101)).toEqual(warm);
  (await sheet.capture()).expect(4, 34, [0.5, 0, 0]);
});

test('animating baked state keeps the 64 newest pipelines, and pushes no other out', async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  const steady = sheet.paint([0, 0, 8, 8], GREEN, { cullMode: 'none' });
  renderer.render();
  sheet.Visibility.visible[steady] = 0;
  // Out of sight, so that the software adapter is spared drawing with each.
  const biased = sheet.rect([500, 0, 8, 8], RED);
  const compiledBy = (constant) => {
    const before = renderer.stats.pipelinesCompiled;
    sheet.write(biased, 'DepthBias', { constant });
    renderer.render();
    return renderer.stats.pipelinesCompiled - before;
  };
  for (let constant = 1; constant <= 4; constant++) compiledBy(constant);
  const { gpuBytes } = renderer.stats;
  for (let constant = 5; constant <= 66; constant++) compiledBy(constant);
  expect([compiledBy(3), compiledBy(2)]).toEqual([0, 1]);
  expect(renderer.stats.gpuBytes).toBe(gpuBytes);
  sheet.Visibility.visible[steady] = 1;
  expect(compiledBy(66)).toBe(0);
});

test('NaN in a dynamic state is reported once, and the rest is drawn', async () => {
  const sheet = await createSheet();
  sheet.write(sheet.shape('line-list', [4, 10], [20, 10]), 'LineWidth', { value: Number.NaN });
  sheet.rect([0, 30, 8, 8], GREEN);
  sheet.renderer.render();
  (await sheet.capture()).expectRects([[[0, 30, 8, 8], GREEN]]);
  expect(sheet.takeErrors()).toMatchObject([
    { code: 'invalid-entity', message: expect.stringContaining('NaN in its LineWidth') },
  ]);
});
