import { plane, spawn, spawnCamera, spawnGroup } from 'drawbridge-gpu';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage, expectError } from './stage.ts';

const BYSTANDER = [[40, 40, 8, 8], GREEN];
const CORNER = [0, 0, 8, 8];

afterEach(() => vi.restoreAllMocks());

async function stageWithBystander(options = {}) {
  const stage = await createStage(options);
  stage.flatCamera();
  stage.rect(...BYSTANDER);
  await stage.capture();
  return stage;
}

test('what is past a limit is refused before anything is allocated', async () => {
  const { renderer, capture } = await stageWithBystander({ features: { raisedLimits: false } });
  const { gpuBytes } = renderer.stats;
  for (const [call, pattern] of [
    [() => renderer.createTexture({ width: 8193, height: 1 }), /width is 8193; give at most 8192/],
    [() => renderer.createRenderTarget({ width: 1, height: 2 ** 30 }), /height is 1073741824/],
    [() => renderer.createBuffer({ size: 2 ** 27 + 4 }), /at most 134217728/],
    // Sparse, so that they only claim their size.
    [() => renderer.createMesh({ positions: new Array(3 * 2 ** 24) }), /134217728 bytes/],
    [() => renderer.createMesh({ positions: [0, 0, 0], indices: new Array(2 ** 26) }), /indices.length/],
  ])
    expectError(call, 'limit-exceeded', pattern);
  (await capture()).expectRects([BYSTANDER]);
  expect(renderer.stats.gpuBytes).toBe(gpuBytes);
});

test('a hierarchy is drawn to a depth of 128, and a canvas past the limit is reported once and skipped', async () => {
  const { renderer, canvas, rect, capture, takeErrors } = await stageWithBystander({
    features: { raisedLimits: false },
  });
  let parent = 0;
  for (let depth = 1; depth < 128; depth++) parent = spawnGroup(renderer, { parent });
  rect(CORNER, RED, { parent });
  rect([20, 20, 4, 4], BLUE, { parent: spawnGroup(renderer, { parent }) });
  canvas.width = 8193;
  for (const _ of [1, 2]) renderer.render();
  canvas.width = 64;
  (await capture()).expectRects([BYSTANDER, [CORNER, RED]]);
  expect(takeErrors().map(({ code, message }) => `${code} ${message}`)).toEqual([
    expect.stringMatching(/^limit-exceeded.*8193 × 64/),
    expect.stringMatching(/^limit-exceeded.*128 deep/),
  ]);
});

describe('running out of GPU memory is one reported error, with the scene intact', () => {
  /** 256 GiB, at WebGPU's default limits. */
  const TOO_MUCH = { width: 8192, height: 8192, layers: 256, format: 'rgba32float' };

  /** Has the device really fail the allocations that `matches` picks, without filling the machine's memory. */
  function starve(matches) {
    const { createTexture } = GPUDevice.prototype;
    const size = [TOO_MUCH.width, TOO_MUCH.height, TOO_MUCH.layers];
    for (const method of ['createBuffer', 'createTexture']) {
      const create = GPUDevice.prototype[method];
      vi.spyOn(GPUDevice.prototype, method).mockImplementation(function (descriptor) {
        if (!matches(descriptor)) return create.call(this, descriptor);
        // The first raises the error, and the second is the invalid object that a failed allocation gives.
        createTexture.call(this, { size, format: TOO_MUCH.format, usage: GPUTextureUsage.TEXTURE_BINDING });
        this.pushErrorScope('validation');
        const invalid = create.call(this, { ...descriptor, usage: 0 });
        this.popErrorScope().catch(() => {});
        return invalid;
      });
    }
  }

  /** The frame that meets the failed allocation is spoilt, and the renderer starts over on a new device. */
  async function expectOneError({ renderer, capture, takeErrors }, label, rects) {
    const { device } = renderer;
    await capture();
    await device.lost;
    (await capture()).expectRects([BYSTANDER, ...rects]);
    expect(takeErrors()).toMatchObject([{ code: 'out-of-memory', message: expect.stringContaining(label) }]);
  }

  test('for a texture, which shows as white, and a buffer, which reads as zeros', async () => {
    const stage = await stageWithBystander();
    const { renderer, over, unlit } = stage;
    renderer.createTexture({ label: 'the sky', ...TOO_MUCH });
    await stage.capture();
    expect(stage.takeErrors()).toMatchObject([{ code: 'out-of-memory', message: expect.stringContaining('the sky') }]);

    starve(({ label }) => label === 'the map' || label === 'the table');
    const colorMap = renderer.createTexture({ label: 'the map', source: new ImageData(4, 4) });
    spawn(renderer, { ...over(CORNER), material: unlit(WHITE, { colorMap }) });
    await expectOneError(stage, 'the map', [[CORNER, WHITE]]);

    const buffer = renderer.createBuffer({ label: 'the table', data: new Float32Array([1, 0, 0, 1]) });
    const code = 'fn surface(s: Surface) -> Surface { var out = s; out.color += table; return out; }';
    const material = unlit(BLUE, { shader: { code, buffers: { table: { buffer, type: 'vec4f' } } } });
    spawn(renderer, { ...over([16, 0, 8, 8]), material });
    await expectOneError(stage, 'the table', [
      [CORNER, WHITE],
      [[16, 0, 8, 8], BLUE],
    ]);
  });

  test("for a render target's depth, until the target is made smaller", async () => {
    const stage = await stageWithBystander();
    const { renderer, over, unlit, capture } = stage;
    starve(({ label, size }) => label === 'map depth' && size[0] > 16);
    const target = renderer.createRenderTarget({ label: 'map', width: 32, height: 32 });
    spawnCamera(renderer, { target, layers: 0, clearColor: RED });
    spawn(renderer, { ...over(CORNER), material: unlit(WHITE, { colorMap: renderer.getTargetTexture(target) }) });
    await expectOneError(stage, 'map depth', [[CORNER, WHITE]]);
    renderer.resizeRenderTarget(target, 16, 16);
    (await capture()).expectRects([BYSTANDER, [CORNER, RED]]);
  });

  test('for a mesh, after which smaller ones still fit', async () => {
    const stage = await stageWithBystander();
    const { renderer, over, unlit, capture } = stage;
    starve(({ label, size }) => label === 'geometry' && size > 1e6);
    const huge = renderer.createMesh(plane({ segments: [200, 200] }));
    await expectOneError(stage, 'geometry', []);
    renderer.destroyMesh(huge);
    spawn(renderer, {
      ...over(CORNER),
      mesh: renderer.createMesh(plane({ segments: [60, 60] })),
      material: unlit(RED),
    });
    (await capture()).expectRects([BYSTANDER, [CORNER, RED]]);
  });

  test("for the renderer's own tables, which it makes again once there is memory", async () => {
    const { renderer, rect, capture, takeErrors } = await stageWithBystander();
    starve(({ label }) => label === 'instances');
    for (let i = 0; i < 500; i++) spawnGroup(renderer);
    rect(CORNER, RED);
    (await capture()).expect(44, 44, BLACK);
    vi.restoreAllMocks();
    await expect.poll(async () => (await capture()).covered, { timeout: 30_000, interval: 250 }).toBe(128);
    expect(takeErrors()).toMatchObject([{ code: 'out-of-memory' }]);
  });
});
