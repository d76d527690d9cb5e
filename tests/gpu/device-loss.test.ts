import { afterEach, expect, test, vi } from 'vitest';
import { BUSY_SIZE, emptyCells, fillBusyScene } from './busy-scene.ts';
import { BLUE, GREEN, RED } from './picture.ts';
import { createStage } from './stage.ts';

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

async function watchedStage(options = {}) {
  const [onDeviceLost, onDeviceRestored] = [vi.fn(), vi.fn()];
  const stage = await createStage({ onDeviceLost, onDeviceRestored, ...options });
  /** Resolves while the renderer is still without a device. */
  const lose = async () => {
    const { device } = stage.renderer;
    device.destroy();
    await device.lost;
  };
  return { ...stage, onDeviceLost, onDeviceRestored, lose };
}

test('after a lost device the picture comes back, with every handle, and the game is told what to refill', async () => {
  const { renderer, capture, lose, onDeviceLost, onDeviceRestored } = await watchedStage({ ...BUSY_SIZE, samples: 4 });
  const { drawn, palette } = fillBusyScene(renderer);
  const before = await capture(0);
  expect(emptyCells(before)).toEqual([]);
  const { device } = renderer;
  const { gpuBytes } = renderer.stats;

  await lose();
  renderer.render();
  expect((await capture(0)).differences(before)).toBe(0);
  expect(renderer.device).not.toBe(device);
  expect(renderer.stats.gpuBytes).toBeLessThanOrEqual(gpuBytes);
  expect(onDeviceLost).toHaveBeenCalledExactlyOnceWith(expect.objectContaining({ reason: 'destroyed' }));
  expect(onDeviceRestored).toHaveBeenCalledExactlyOnceWith({ textures: [drawn], buffers: [palette] });
});

test('20 losses in a row, with frames and edits before the loss is known and while there is no device', async () => {
  const { renderer, flatCamera, rect, capture, Transform, onDeviceRestored } = await watchedStage();
  flatCamera();
  const mover = rect([0, 0, 4, 4], RED);
  const expected = [];
  for (let loss = 1; loss <= 20; loss++) {
    const { device } = renderer;
    device.destroy();
    Transform.x[mover]++;
    renderer.render();
    await device.lost;
    rect([loss * 3, 10, 2, 2], GREEN, { static: true });
    expected.push([[loss * 3, 10, 2, 2], GREEN]);
    renderer.render();
    // Some devices are lost before they have drawn anything.
    if (loss % 4 === 0) (await capture()).expectRects([...expected, [[loss, 0, 4, 4], RED]]);
    else await expect.poll(() => renderer.device !== device, { interval: 5, timeout: 30_000 }).toBe(true);
  }
  expect(onDeviceRestored).toHaveBeenCalledTimes(20);
});

test('a capture, a pick and a compile that the loss cuts short are answered all the same; a buffer read says so', async () => {
  const { renderer, flatCamera, rect, capture } = await watchedStage();
  flatCamera();
  const entity = rect([8, 8, 8, 8], BLUE);
  const buffer = renderer.createBuffer({ data: new Uint32Array([7]) });
  await capture();
  const answers = Promise.all([capture(), renderer.pick(10, 10), renderer.readBuffer(buffer).catch((error) => error)]);
  rect([30, 30, 4, 4], RED, { pipeline: renderer.createPipeline({ cullMode: 'none' }) });
  const compiled = renderer.compile();
  renderer.device.destroy();
  const [picture, pick, read] = await answers;
  await compiled;
  picture.expect(10, 10, BLUE);
  expect([pick.entity, read.code]).toEqual([entity, 'device-lost']);
  (await capture()).expect(31, 31, RED);
});

test('when no device returns it says so once, and stays harmless', async () => {
  const { renderer, flatCamera, rect, capture, lose, takeErrors, onDeviceRestored } = await watchedStage();
  flatCamera();
  await capture();
  vi.spyOn(navigator.gpu, 'requestAdapter').mockResolvedValue(null);
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  await lose();
  const waiting = capture().catch((error) => error);
  for (let second = 0; second < 60; second++) {
    rect([0, 0, 1, 1], RED);
    renderer.render();
    await vi.advanceTimersByTimeAsync(1000);
  }
  expect(takeErrors()).toMatchObject([{ code: 'device-lost', message: expect.stringMatching(/Reload/) }]);
  expect(await waiting).toMatchObject({ code: 'device-lost' });
  expect(onDeviceRestored).not.toHaveBeenCalled();
});

test('destroy() is no loss, and ends a recovery that is under way', async () => {
  const asked = vi.spyOn(GPUAdapter.prototype, 'requestDevice');
  const calm = await watchedStage();
  calm.renderer.destroy();
  const recovering = await watchedStage();
  await recovering.lose();
  const waiting = recovering.capture();
  recovering.renderer.destroy();
  await expect(waiting).rejects.toMatchObject({ code: 'renderer-destroyed' });
  expect(calm.onDeviceLost).not.toHaveBeenCalled();
  expect(recovering.onDeviceRestored).not.toHaveBeenCalled();
  // Each device that was ever made is gone.
  await Promise.all(asked.mock.results.map(async ({ value }) => (await value).lost));
});

/** Loses each device as it is opened. Gives the times at which they were opened. */
function loseAtOnce() {
  const times = [];
  const { requestDevice } = GPUAdapter.prototype;
  vi.spyOn(GPUAdapter.prototype, 'requestDevice').mockImplementation(async function (descriptor) {
    const device = await requestDevice.call(this, descriptor);
    times.push(performance.now());
    device.destroy();
    return device;
  });
  return times;
}

test('devices that are lost as soon as they are opened are tried ever more slowly, and end in one error', async () => {
  const times = loseAtOnce();
  const { renderer, flatCamera, capture, takeErrors } = await watchedStage();
  flatCamera();
  const frames = setInterval(() => renderer.render(), 50);
  await expect(capture()).rejects.toMatchObject({ code: 'device-lost' });
  await new Promise((resume) => setTimeout(resume, 300));
  clearInterval(frames);
  expect(takeErrors()).toMatchObject([{ code: 'device-lost', message: expect.stringMatching(/each new one.*Reload/) }]);
  expect(times).toHaveLength(7);
  for (const [i, pause] of [100, 250, 500, 1000, 2000, 4000].entries())
    expect(times[i + 1] - times[i]).toBeGreaterThan(pause * 0.9);
});

test('a GPU that bundles bring down draws without them', async () => {
  const stage = await watchedStage({ features: { bundles: true } });
  vi.spyOn(GPURenderPassEncoder.prototype, 'executeBundles').mockImplementation(() => stage.renderer.device.destroy());
  stage.flatCamera();
  stage.rect([4, 4, 8, 8], GREEN);
  (await stage.capture()).expectRects([[[4, 4, 8, 8], GREEN]]);
  expect(stage.onDeviceLost).toHaveBeenCalledTimes(2);
});

test('devices that each live for a while are replaced without end, and keep their bundles', async () => {
  const { renderer, flatCamera, rect, capture, lose, onDeviceRestored } = await watchedStage();
  flatCamera();
  rect([4, 4, 8, 8], GREEN);
  const now = performance.now.bind(performance);
  let skipped = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now() + skipped);
  for (let loss = 1; loss <= 16; loss++) {
    // Every other one dies young: only a run of those counts.
    if (loss % 2 === 0) skipped += 60_000;
    await lose();
    await expect.poll(() => onDeviceRestored.mock.calls.length, { interval: 5, timeout: 30_000 }).toBe(loss);
  }
  const replay = vi.spyOn(GPURenderPassEncoder.prototype, 'executeBundles');
  renderer.render();
  expect(replay).toHaveBeenCalled();
  (await capture()).expectRects([[[4, 4, 8, 8], GREEN]]);
});
