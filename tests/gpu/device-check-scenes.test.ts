// The device check's scenes: each obeys its rule here, and each switch's scene takes that switch's path.
import { afterEach, expect, test, vi } from 'vitest';
import { ALL_FEATURES } from '../../engine/core/gpu/device.ts';
import { INSPECTOR } from '../../engine/frame/inspection.ts';
import { judge } from '../../engine/tools/device-check/run/judge.ts';
import { asCheck, CHECKS, FAST_PATHS, SWITCHES } from '../../engine/tools/device-check/scenes/catalog.ts';
import { stageOf } from '../../engine/tools/device-check/scenes/stage.ts';
import { readWords } from './read-words.ts';
import { createStage } from './stage.ts';

afterEach(() => vi.restoreAllMocks());

async function draw({ samples = 1, maxEntities = 1024, tolerance, build }, features = {}) {
  const { renderer } = await createStage({ samples, maxEntities, features });
  const rule = await build(stageOf(renderer));
  const { status, message } = judge(await renderer.capture(), rule, tolerance);
  expect(status, message).toBe('passed');
  // A rule that a blank picture obeys checks nothing.
  expect(judge(new ImageData(64, 64), rule, tolerance).status).toBe('wrong');
  return renderer;
}

test.each(Object.keys(CHECKS))('the check "%s" passes', (id) => draw(CHECKS[id]));

const watch = (type, method) => vi.spyOn(type.prototype, method).mock;

/** Watches the first arguments of a method for one that passes. */
const calls = (type, method, passes) => () => {
  const mock = watch(type, method);
  return () => mock.calls.some(([first]) => passes(first));
};

/** Each starts to watch, and gives the function that tells whether the renderer has taken the path. */
const WITNESSES = {
  bundles: calls(GPURenderPassEncoder, 'executeBundles', (bundles) => bundles.length > 0),
  packedDraws: () => (renderer) => renderer[INSPECTOR].listDraws().every(({ packed }) => packed),
  sharedPatterns: () => (renderer) => renderer.stats.drawCalls === 1,
  weldedDraws() {
    const { createBuffer } = GPUDevice.prototype;
    vi.spyOn(GPUDevice.prototype, 'createBuffer').mockImplementation(function (descriptor) {
      const readable = descriptor.usage & GPUBufferUsage.INDEX && GPUBufferUsage.COPY_SRC;
      return createBuffer.call(this, { ...descriptor, usage: descriptor.usage | readable });
    });
    const [bound, drawn] = ['setIndexBuffer', 'drawIndexedIndirect'].map((name) => watch(GPURenderBundleEncoder, name));
    return async ({ device }) => {
      const [args, offset] = drawn.lastCall;
      const first = (await readWords(device, args))[offset / 4 + 2];
      return new Set((await readWords(device, bound.lastCall[0])).subarray(first, first + 36)).size === 8;
    };
  },
  groupCulling() {
    const dispatches = watch(GPUComputePassEncoder, 'dispatchWorkgroups');
    return (renderer) => {
      const before = dispatches.calls.length;
      renderer.render();
      return dispatches.calls.slice(before).every(([groups]) => 64 * groups < renderer.stats.entities / 2);
    };
  },
  gpuSort: calls(GPUComputePassEncoder, 'setPipeline', ({ label }) => label === 'sort: keys'),
  shadowCache: () => async (renderer) => {
    await renderer.capture();
    return renderer.stats.views === 1;
  },
  floatDepth: calls(GPUDevice, 'createTexture', ({ format }) => format === 'depth32float-stencil8'),
  depthClipControl: calls(GPUDevice, 'createRenderPipeline', ({ primitive }) => primitive?.unclippedDepth),
  timestamps: calls(GPUCommandEncoder, 'beginRenderPass', ({ timestampWrites }) => timestampWrites),
  compressedTextures: calls(GPUDevice, 'createTexture', ({ format }) => /^(bc|etc2|astc)/.test(format)),
  raisedLimits: calls(GPUDevice, 'createBuffer', ({ size }) => size > 2 ** 27),
  transientAttachments: calls(GPUDevice, 'createTexture', ({ usage }) => usage & GPUTextureUsage.TRANSIENT_ATTACHMENT),
};

test('every switch has a scene, and none has the name of a check', () => {
  expect(SWITCHES.toSorted()).toEqual(Object.keys(ALL_FEATURES).sort());
  expect(SWITCHES.filter((name) => name in CHECKS)).toEqual([]);
});

test.each(SWITCHES)('the scene of %s passes on and off, and takes the path only when it is on', async (name) => {
  const path = FAST_PATHS[name];
  const build = async (stage) => {
    const workload = await path.build(stage);
    workload.grow?.(path.load.least + 300);
    return workload;
  };
  const isOffered = path.isOffered?.(await navigator.gpu.requestAdapter()) ?? true;
  for (const isOn of [false, true]) {
    const tookPath = WITNESSES[name]();
    expect(await tookPath(await draw(asCheck({ ...path, build }), { [name]: isOn }))).toBe(isOn && isOffered);
    vi.restoreAllMocks();
  }
});
