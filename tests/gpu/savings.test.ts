// Savings that leave the picture as it is, and so show only in what the device is asked to do.
import { box, spawn, spawnLight } from 'drawbridge-gpu';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { afterEach, expect, test, vi } from 'vitest';
import { GREEN, RED } from './picture.ts';
import { readWords } from './read-words.ts';
import { createStage } from './stage.ts';

afterEach(() => vi.restoreAllMocks());

/** For each indexed draw of a frame with one box, how many different vertices it shades. */
async function verticesOfBox({ unlit = false, shadows = false, weldedDraws = true }) {
  const { createBuffer } = GPUDevice.prototype;
  vi.spyOn(GPUDevice.prototype, 'createBuffer').mockImplementation(function (descriptor) {
    const readable = descriptor.usage & (GPUBufferUsage.INDEX | GPUBufferUsage.INDIRECT) && GPUBufferUsage.COPY_SRC;
    return createBuffer.call(this, { ...descriptor, usage: descriptor.usage | readable });
  });
  const { renderer, flatCamera, capture } = await createStage({ features: { bundles: false, weldedDraws } });
  flatCamera();
  if (shadows) enableLighting(renderer);
  spawnLight(renderer, { direction: [0, -1, -1], shadows: shadows && { size: 64, cascades: 1 } });
  spawn(renderer, { mesh: renderer.createMesh(box()), material: renderer.createMaterial({ unlit }), scale: [8, 8, 8] });
  const bound = vi.spyOn(GPURenderPassEncoder.prototype, 'setIndexBuffer');
  const drawn = vi.spyOn(GPURenderPassEncoder.prototype, 'drawIndexedIndirect');
  expect((await capture()).covered).toBe(64);

  const indices = await readWords(renderer.device, bound.mock.lastCall[0]);
  return Promise.all(
    drawn.mock.calls.map(async ([buffer, offset]) => {
      const [count, , first] = (await readWords(renderer.device, buffer)).subarray(offset / 4);
      return new Set(indices.subarray(first, first + Math.min(count, 36))).size;
    }),
  );
}

test.each([
  ['plain unlit colour', { unlit: true }, [8]],
  ['a shadow map, and then the lit picture', { shadows: true }, [8, 24]],
  ['plain unlit colour without weldedDraws', { unlit: true, weldedDraws: false }, [24]],
])('a box is shaded at its 8 corners where positions are enough, and else at 24: %s', async (_, scene, expected) => {
  expect(await verticesOfBox(scene)).toEqual(expected);
});

test('scattered changes cost bytes by their number, in a few calls', async () => {
  const { renderer, flatCamera, over, unlit, capture, Transform } = await createStage({ maxEntities: 30_000 });
  flatCamera();
  const material = unlit(GREEN);
  const crowd = Array.from({ length: 20_000 }, () => spawn(renderer, { ...over([-100, 0, 1, 1]), material }));
  await capture();
  const writes = vi.spyOn(GPUQueue.prototype, 'writeBuffer');
  async function frame() {
    writes.mockClear();
    const picture = await capture();
    const bytes = writes.mock.calls.reduce(
      (sum, [, , data, , size]) => sum + (size ?? data.byteLength) * (data.BYTES_PER_ELEMENT ?? 1),
      0,
    );
    return { picture, bytes, calls: writes.mock.calls.length };
  }
  const calm = await frame();
  for (let x = 0; x < 64; x++) Transform.x[crowd[x * 311]] += 100 + x;
  const busy = await frame();
  busy.picture.expectRects([[[0, 0, 64, 1], GREEN]]);
  // The stretch of the one column that these lie in is 78,000 bytes.
  expect(busy.bytes - calm.bytes).toBeLessThan(64 * 32);
  expect(busy.calls - calm.calls).toBeLessThan(5);
});

test.each([1, 4])('at %i samples, depth and samples that nothing reads are not stored', async (samples) => {
  const { renderer, flatCamera, rect, capture } = await createStage({ samples });
  flatCamera();
  flatCamera({ target: renderer.createRenderTarget({ width: 16, height: 16, samples }) });
  rect([8, 8, 8, 8], RED);
  const passes = vi.spyOn(GPUCommandEncoder.prototype, 'beginRenderPass');
  (await capture()).expectRects([[[8, 8, 8, 8], RED]]);
  const stores = passes.mock.calls
    .filter(([pass]) => pass.depthStencilAttachment)
    .map(([{ colorAttachments, depthStencilAttachment }]) => ({
      color: colorAttachments[0].storeOp,
      depth: depthStencilAttachment.depthStoreOp,
      stencil: depthStencilAttachment.stencilStoreOp,
    }));
  const expected = { color: samples > 1 ? 'discard' : 'store', depth: 'discard', stencil: 'discard' };
  expect(stores).toEqual([expected, expected]);
});
