import { addComponent, hasComponent, removeEntity } from 'bitecs';
import { plane, spawn, spawnGroup, spawnLens } from 'drawbridge-gpu';
import { enableClusterCulling } from 'drawbridge-gpu/clusters';
import { argumentsIf, clearRectIf, createCondition, destroyCondition, setCondition } from 'drawbridge-gpu/conditional';
import { generateDetailLevels } from 'drawbridge-gpu/detail';
import { enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage, expectError } from './stage.ts';
import { loseDevice } from './stage-output.ts';

const cell = (i) => [4 + i * 10, 4, 6, 6];

/** A condition on the second word of a buffer, and its opposite. */
async function switchStage(options) {
  const stage = await createStage(options);
  const { renderer } = stage;
  stage.flatCamera();
  const buffer = renderer.createBuffer({ data: Uint32Array.of(1, 0, 1) });
  const [when, unless] = [false, true].map((inverted) => createCondition(renderer, { buffer, offset: 4, inverted }));
  return { ...stage, buffer, when, unless, set: (word) => renderer.updateBuffer(buffer, Uint32Array.of(word), 4) };
}

test.each([1, 4])('a word switches opaque, blended and indirect draws on and off at %i samples', async (samples) => {
  const { renderer, over, rect, unlit, capture, when, unless, set } = await switchStage({ samples });
  const material = unlit(RED);
  const put = (i, more) => spawn(renderer, { ...over(cell(i)), material, ...more });
  const records = renderer.createBuffer({ data: Uint32Array.of(6, 1, 0, 0, 0) });
  const group = spawnGroup(renderer);
  put(0);
  setCondition(renderer, put(1, { static: true }), when);
  put(2, { parent: group, material: unlit(RED, { alphaMode: 'blend' }) });
  put(3, { parent: group, indirect: { buffer: records } });
  setCondition(renderer, rect(cell(4), RED, { parent: group }), unless);
  setCondition(renderer, group, when);
  const expectCells = async (cells) => (await capture()).expectRects(cells.map((i) => [cell(i), RED]));

  await expectCells([0, 4]);
  set(0x80000000);
  await expectCells([0, 1, 2, 3]);
  set(0);
  await expectCells([0, 4]);
  setCondition(renderer, group, null);
  await expectCells([0, 2, 3, 4]);
  destroyCondition(renderer, when);
  await expectCells([0, 1, 2, 3, 4]);
});

test('it holds in lenses, outlines and picks, after a device loss, and not for a reused id', async () => {
  const { world, renderer, components, over, rect, unlit, capture, when, set } = await switchStage();
  const entity = rect([8, 8, 32, 16], RED);
  addComponent(world, entity, components.Outline);
  spawnLens(renderer, { ...over([24, 0, 40, 40], 10), inside: { material: unlit(GREEN) } });
  setCondition(renderer, entity, when);
  (await capture()).expectRects([]);
  expect(await renderer.pick(10, 10)).toBeUndefined();
  set(1);
  await loseDevice(renderer);
  const picture = await capture();
  for (const [x, color] of [
    [6, WHITE],
    [10, RED],
    [30, GREEN],
  ])
    picture.expect(x, 16, color);
  expect(await renderer.pick(10, 10)).toMatchObject({ entity });

  set(0);
  removeEntity(world, entity);
  expect(rect(cell(0), BLUE)).toBe(entity);
  (await capture()).expectRects([[cell(0), BLUE]]);
});

test('it opens and shuts a lens', async () => {
  const { renderer, over, rect, unlit, capture, when, set } = await switchStage();
  rect([0, 0, 64, 64], RED);
  const inside = { material: unlit(GREEN) };
  setCondition(renderer, spawnLens(renderer, { ...over(cell(0), 10), inside }), when);
  (await capture()).expectRects([], RED);
  set(1);
  (await capture()).expectRects([[cell(0), GREEN]], RED);
});

test('it holds for detail levels and clusters under occlusion culling', async () => {
  const { renderer, at, unlit, capture, when, set } = await switchStage();
  enableOcclusionCulling(renderer);
  const [detailed, clustered] = [0, 1].map(() => renderer.createMesh(plane({ size: [6, 6], segments: [16, 16] })));
  await generateDetailLevels(renderer, detailed);
  await enableClusterCulling(renderer, clustered);
  for (const [i, mesh] of [detailed, clustered].entries()) {
    setCondition(renderer, spawn(renderer, { mesh, material: unlit(RED), position: at(7 + i * 10, 7) }), when);
  }
  for (const word of [0, 1, 1, 0]) {
    set(word);
    (await capture()).expectRects(word ? [0, 1].map((i) => [cell(i), RED]) : []);
  }
});

test('an occlusion query feeds it, from any view, without the CPU in between', async () => {
  const { world, renderer, components, flatCamera, rect, capture, Transform } = await createStage();
  flatCamera();
  const sun = rect([40, 40, 8, 8], WHITE, { z: -10 });
  const wall = rect([30, 30, 30, 30], BLUE);
  const buffer = renderer.createBuffer({ size: 8 });
  const seen = createCondition(renderer, { query: sun });
  const unseen = createCondition(renderer, { query: sun, buffer, offset: 4, inverted: true });
  setCondition(renderer, rect(cell(0), GREEN), seen);
  setCondition(renderer, rect(cell(1), RED), unseen);
  await renderer.compile();
  // Both frames are submitted in one task, so no read-back can have arrived between them.
  const expectSeen = async (isSeen) => {
    renderer.render();
    const picture = await capture();
    picture.expect(6, 6, isSeen ? GREEN : BLACK);
    picture.expect(16, 6, isSeen ? BLACK : RED);
    expect([...new Uint32Array(await renderer.readBuffer(buffer))]).toEqual([0, Number(isSeen)]);
  };
  await expectSeen(false);
  Transform.z[wall] = -20;
  await expectSeen(true);
  Transform.x[sun] = 1000;
  await expectSeen(false);
  flatCamera({ position: [1000, 0, 50], viewport: { y: 0.5, height: 0.5 }, order: 1 });
  await expectSeen(true);
  removeEntity(world, sun);
  await expectSeen(false);

  const borrowed = createCondition(renderer, { query: wall });
  expect(hasComponent(world, wall, components.OcclusionQuery)).toBe(true);
  destroyCondition(renderer, borrowed);
  expect(hasComponent(world, wall, components.OcclusionQuery)).toBe(false);
});

test("it switches a custom pass's dispatches, reading what the GPU wrote just before", async () => {
  const { renderer, capture, buffer, when, unless } = await switchStage();
  const { device } = renderer;
  const tally = renderer.createBuffer({ size: 4 });
  const code = `@group(0) @binding(0) var<storage, read_write> tally: atomic<u32>;
    @compute @workgroup_size(1) fn main() { atomicAdd(&tally, 1); }`;
  const pipeline = device.createComputePipeline({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code }) },
  });
  const entries = [{ binding: 0, resource: { buffer: renderer.getBuffer(tally) } }];
  const group = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  const one = renderer.createBuffer({ data: Uint32Array.of(1) });
  renderer.addPass({
    stage: 'start',
    encode(context) {
      const dispatch = (condition, counts) => {
        const workgroups = argumentsIf(context, condition, counts);
        const pass = context.encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, group);
        pass.dispatchWorkgroupsIndirect(...workgroups);
        pass.end();
      };
      dispatch(when, [1, 1, 1]);
      dispatch(unless, [2, 1, 1]);
      context.encoder.copyBufferToBuffer(renderer.getBuffer(one), 0, renderer.getBuffer(buffer), 4, 4);
      dispatch(when, [1, 2, 2]);
      dispatch(unless, [2, 2, 2]);
    },
  });
  await capture();
  expect(new Uint32Array(await renderer.readBuffer(tally))[0]).toBe(2 + 4);
});

test("it switches a custom pass's draws and clears inside a view", async () => {
  const { renderer, capture, when, unless, set } = await switchStage();
  const code = `
    @vertex fn corner(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
      return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * -4, 0.5, 1);
    }
    @fragment fn paint() -> @location(0) vec4f { return vec4f(0, 0, 1, 1); }`;
  const [x, y, width, height] = cell(0);
  renderer.addPass({
    stage: 'after-opaque',
    encode(context) {
      const { device, pass, colorFormats, depthFormat: format } = context;
      const module = device.createShaderModule({ code });
      const fragment = { module, targets: [{ format: colorFormats[0] }] };
      const depthStencil = { format, depthWriteEnabled: false };
      pass.setPipeline(device.createRenderPipeline({ layout: 'auto', vertex: { module }, fragment, depthStencil }));
      pass.drawIndirect(...argumentsIf(context, when, [3, 1, 0, 0]));
      clearRectIf(context, when, { rect: { x, y, width, height }, color: GREEN });
      clearRectIf(context, unless, { rect: { x: x + 10, y, width, height }, color: RED });
    },
  });
  (await capture()).expectRects([[cell(1), RED]]);
  set(7);
  (await capture()).expectRects([
    [cell(0), GREEN],
    [[0, 32, 64, 32], BLUE],
  ]);
});

test('bad conditions are refused, and a destroyed buffer reads 0', async () => {
  const { renderer, rect, capture, takeErrors, buffer, when, unless, set } = await switchStage();
  const entity = rect(cell(0), RED);
  const creating = (options) => () => createCondition(renderer, options);
  expectError(creating({}), 'unknown-handle', /buffer is undefined/);
  expectError(creating({ buffer, offset: 12 }), 'invalid-option', /offset is 12.*0 to 8/);
  expectError(creating({ buffer, offset: 2 }), 'invalid-option', /multiple of 4/);
  expectError(creating({ buffer, invert: true }), 'invalid-option', /"invert" is unknown/);
  expectError(creating({ query: 999 }), 'invalid-entity', /query is 999/);
  expectError(() => setCondition(renderer, entity, buffer), 'unknown-handle', /createCondition/);
  expectError(() => argumentsIf(renderer, when, [1, 1, 1]), 'invalid-option', /context/);

  renderer.addPass({ stage: 'end', encode: (context) => argumentsIf(context, when, [3, 1, 0, 1]) });
  destroyCondition(renderer, unless);
  setCondition(renderer, entity, when);
  set(1);
  renderer.destroyBuffer(buffer);
  (await capture()).expectRects([]);
  expect(takeErrors().map(({ message }) => message)).toEqual([
    expect.stringMatching(/was destroyed but a condition still uses it/),
    expect.stringMatching(/the first instance is 1/),
  ]);
});
