import { setEntityLabel, spawnCamera } from 'drawbridge-gpu';
import { loadGltf, spawnModel } from 'drawbridge-gpu/gltf';
import { createProfiler, summarizeReport } from 'drawbridge-gpu/profile';
import { expect, onTestFinished, test, vi } from 'vitest';
import explorerUrl from '../../assets/explorer.glb?url';
import { profiledScene } from './profile-scene.ts';

function spin(ms) {
  for (const until = performance.now() + ms; performance.now() < until; );
}

const timeOf = (spans, wanted) =>
  spans.reduce((ms, { name, durationMs }) => ms + (name === wanted ? durationMs : 0), 0);

test('each feature has the time of its hooks and passes, and the stages still hold all of it', async () => {
  const { renderer, play } = await profiledScene();
  const { features } = renderer.frame;
  const inner = features.add({ name: 'inner', prepareView: () => spin(1) });
  const outer = { name: 'outer', update: () => spin(3), openViews: () => features.call(inner, 'prepareView') };
  features.add(outer);
  renderer.addPass({ stage: 'end', encode: () => spin(2) });
  const profiler = createProfiler(renderer);
  await play(3);
  for (const { features: spans, stages, renderMs } of profiler.frames()) {
    const times = ['outer', 'inner', 'custom passes'].map((name) => timeOf(spans, name));
    for (const [i, least] of [3, 2, 2].entries()) expect(times[i]).toBeGreaterThan(least - 0.3);
    expect(timeOf(stages, 'update')).toBeGreaterThan(2.7);
    expect(times[0] + times[1] + times[2]).toBeLessThanOrEqual(renderMs + 0.01);
  }
});

test("models' animation has a metric of its own", async () => {
  const { renderer, play } = await profiledScene();
  spawnModel(renderer, await loadGltf(renderer, explorerUrl), { animation: 'walk', layers: 2 });
  const profiler = createProfiler(renderer);
  await play(2);
  const { metrics } = summarizeReport(await profiler.report());
  expect(metrics.map(({ id }) => id)).toEqual(expect.arrayContaining(['feature:animation', 'stage:update']));
});

test('a stopped profiler leaves the device and the features as they were', async () => {
  const { renderer, play } = await profiledScene();
  const { device, frame } = renderer;
  const profiler = createProfiler(renderer);
  await play(1);
  profiler.stop();
  for (const object of [device, device.queue]) expect(Object.getOwnPropertyNames(object)).toEqual([]);
  expect(frame.features.timer).toBeUndefined();
  expect((await profiler.report()).evidence.pipelines).toMatchObject([{ frame: 1 }]);
});

test('cameras that share a label are still two views, named in draws and passes', async () => {
  const { renderer, camera, play } = await profiledScene();
  const target = renderer.createRenderTarget({ label: 'screen', width: 16, height: 16 });
  spawnCamera(renderer, { label: 'guard', target });
  spawnCamera(renderer, { label: 'guard', order: 1, rotation: [0, 1, 0, 0], viewport: { width: 0.5 } });
  const profiler = createProfiler(renderer);
  await play(1);
  setEntityLabel(renderer, camera, '$& player');
  await play(1);
  const report = await profiler.report();
  expect(report.draws.filter(({ mesh }) => mesh === 'crate').map((draw) => [draw.view, draw.visibleInstances])).toEqual(
    [
      ['guard', 3],
      ['$& player', 3],
      ['guard', 7],
    ],
  );
  if (!report.environment.gpuTiming) return;
  const passes = summarizeReport(report).metrics.filter(({ group }) => group === 'pass');
  expect(passes.map(({ id, label }) => [id, label])).toEqual(
    expect.arrayContaining([
      ['pass:screen', 'screen (guard)'],
      ['pass:canvas', 'canvas'],
      ['pass:canvas ($& player + guard)', 'canvas ($& player + guard)'],
    ]),
  );
});

test("in play, the game's code counts with no scope around it", async () => {
  const { renderer } = await profiledScene();
  const profiler = createProfiler(renderer);
  await new Promise((done) =>
    requestAnimationFrame(() => {
      spin(4);
      renderer.render();
      spin(6);
      setTimeout(done);
    }),
  );
  expect(profiler.frames()[0].outsideMs).toBeGreaterThan(9.5);
});

// Chromium has a software adapter only under the flag that also stops its rounding. So this rounds as Dawn does, and
// has the true times of the same frames to compare with.
test("GPU times are right when real timestamps are rounded as a player's browser does", async (context) => {
  const { renderer, play } = await profiledScene({ samples: 1 });
  if (!renderer.device.features.has('timestamp-query')) context.skip();
  await play(2);
  const truth = [];
  const { getMappedRange } = GPUBuffer.prototype;
  const spy = vi.spyOn(GPUBuffer.prototype, 'getMappedRange').mockImplementation(function () {
    const bytes = getMappedRange.call(this).slice(0);
    const stamps = new BigUint64Array(bytes, 0, 4);
    truth.push(Number(stamps[1] - stamps[0]) / 1e6);
    stamps.set(stamps.map((stamp) => stamp & ~0xffffn));
    return bytes;
  });
  onTestFinished(() => spy.mockRestore());
  const profiler = createProfiler(renderer);
  await play(40);
  const report = await profiler.report();
  expect(report.frames.filter(({ passes }) => passes.length === 2)).toHaveLength(truth.length);
  const { metrics, notes } = summarizeReport(report);
  expect(notes.join()).toContain('rounds GPU times to 0.066 ms');
  const { mean } = metrics.find(({ id }) => id === 'pass:cull').statistics;
  expect(Math.abs(mean - truth.reduce((sum, ms) => sum + ms) / truth.length)).toBeLessThan(0.033);
});
