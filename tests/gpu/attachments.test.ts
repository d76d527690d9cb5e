// What a tiled GPU would have to store, load and find memory for.
import { box, spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { enableLighting, setBloom, setSky } from 'drawbridge-gpu/lighting';
import { disableOcclusionCulling, enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import { afterEach, expect, test, vi } from 'vitest';
import { RED } from './picture.ts';
import { createStage } from './stage.ts';

afterEach(() => vi.restoreAllMocks());

const hasTransient = 'TRANSIENT_ATTACHMENT' in GPUTextureUsage;
const HALF_GREY = [0.2, 0.2, 0.2];

/** For each render pass with depth in the next frame: what becomes of its samples and its depth, and whether it resolves. */
async function passesOf(stage) {
  const spy = vi.spyOn(GPUCommandEncoder.prototype, 'beginRenderPass');
  (await stage.capture()).expectRects([[[8, 8, 8, 8], HALF_GREY]]);
  const passes = spy.mock.calls.map(([pass]) => pass).filter((pass) => pass.depthStencilAttachment);
  spy.mockRestore();
  return passes.map(({ colorAttachments: [color], depthStencilAttachment: depth }) =>
    [color.storeOp, depth.depthStoreOp, color.resolveTarget ? 'resolve' : 'wait'].join(' '),
  );
}

test('samples are stored only across a break, and resolved only at the end', async () => {
  const stage = await createStage({ samples: 4 });
  const { renderer } = stage;
  stage.flatCamera();
  stage.rect([8, 8, 8, 8], HALF_GREY);
  expect(await passesOf(stage)).toEqual(['discard discard resolve']);
  const { gpuBytes } = renderer.stats;
  enableOcclusionCulling(renderer);
  expect(await passesOf(stage)).toEqual(['store store wait', 'discard discard resolve']);
  const removePass = renderer.addPass({ stage: 'end', encode() {} });
  expect(await passesOf(stage)).toEqual(['store store wait', 'discard store resolve']);
  disableOcclusionCulling(renderer);
  expect(await passesOf(stage)).toEqual(['discard store resolve']);
  removePass();
  expect(await passesOf(stage)).toEqual(['discard discard resolve']);
  expect(renderer.stats.gpuBytes).toBeLessThan(gpuBytes + 64 * 64 * 4);
});

test.skipIf(!hasTransient)(
  'depth and samples that nothing reads take no memory, and the picture is the same',
  async () => {
    const draw = async (transientAttachments) => {
      const { renderer, capture } = await createStage({
        samples: 4,
        features: { transientAttachments, floatDepth: false },
      });
      setBloom(renderer, {});
      spawnCamera(renderer, { position: [1, 2, 3], lookAt: [0, 0, 0] });
      spawn(renderer, {
        mesh: renderer.createMesh(box()),
        material: renderer.createMaterial({ color: RED, unlit: true }),
      });
      return { picture: await capture(), bytes: renderer.stats.gpuBytes };
    };
    const [transient, stored] = [await draw(true), await draw(false)];
    expect(transient.picture.differences(stored.picture)).toBe(0);
    // Four samples, each of 8 bytes of colour and 4 of depth and stencil.
    expect(stored.bytes - transient.bytes).toBe(64 * 64 * 4 * (8 + 4));
  },
);

test("a moving sun's sky is baked in one pass", async () => {
  const { renderer, capture, flatCamera } = await createStage();
  flatCamera();
  enableLighting(renderer);
  spawnLight(renderer, { direction: [0, -1, -1] });
  const spies = ['beginRenderPass', 'beginComputePass'].map((name) => vi.spyOn(GPUCommandEncoder.prototype, name));
  const countPasses = async (sunDirection) => {
    setSky(renderer, { sunDirection });
    vi.clearAllMocks();
    await capture();
    return spies.reduce((sum, spy) => sum + spy.mock.calls.length, 0);
  };
  await countPasses([0, -1, -1]);
  const still = await countPasses([0, -1, -1]);
  expect(await countPasses([1, -1, -1])).toBe(still + 1);
});
