import { box, setOutline, spawn, spawnCamera, spawnLens, spawnLight } from 'drawbridge-gpu';
import { createProfiler, measure, parseReport } from 'drawbridge-gpu/profile';
import { afterEach, expect, test, vi } from 'vitest';
import { INSPECTOR } from '../../engine/frame/inspection.ts';
import { profiledScene } from './profile-scene.ts';
import { createStage } from './stage.ts';

afterEach(() => vi.restoreAllMocks());

function spin(ms) {
  const until = performance.now() + ms;
  while (performance.now() < until);
}

/** The live GPU objects that the profiler makes from now on. */
function watchProfilerObjects() {
  const live = new Set();
  for (const method of ['createBuffer', 'createQuerySet']) {
    const create = GPUDevice.prototype[method];
    vi.spyOn(GPUDevice.prototype, method).mockImplementation(function (descriptor) {
      const object = create.call(this, descriptor);
      if (!object.label.startsWith('profiler')) return object;
      const destroy = object.destroy.bind(object);
      live.add(object);
      return Object.assign(object, { destroy: () => live.delete(object) && destroy() });
    });
  }
  return live;
}

test.each([[{}], [{ packedDraws: false, bundles: false }]])(
  'counts before and after culling, with features %j',
  async (features) => {
    const { renderer, boxes, play } = await profiledScene({ features });
    const profiler = createProfiler(renderer);
    // One more box comes into view in each frame, so a reading that went to the wrong frame would show.
    await play(5, (i) => {
      renderer.components.Transform.z[boxes[2 + i]] = -10;
    });
    const report = await profiler.report();
    expect(report.frames.map(({ counts }) => counts)).toMatchObject(
      [3, 4, 5, 6, 7].map((ahead) => ({
        drawCalls: 2,
        instances: 12,
        triangles: 122,
        visibleInstances: ahead + 1,
        visibleTriangles: ahead * 12 + 1,
      })),
    );
    expect(report.draws).toMatchObject([
      { mesh: 'crate', instances: 10, visibleInstances: 7 },
      { mesh: '<b>sail</b>', instances: 2, visibleInstances: 1, splitReason: expect.stringMatching(/mesh/) },
    ]);
    expect(parseReport(JSON.stringify(report))).toEqual(report);
  },
);

test('counts follow blended entities, a second view and a growing list of draws', async () => {
  const { renderer, crate, material, play } = await profiledScene();
  const profiler = createProfiler(renderer);
  const glass = renderer.createMaterial({ color: [1, 1, 1, 0.5], alphaMode: 'blend' });
  const changes = [
    () => [-4, -6, 4].map((z) => spawn(renderer, { mesh: crate, material: glass, position: [0, 0, z] })),
    () =>
      spawnCamera(renderer, { rotation: [0, 1, 0, 0], order: 1, viewport: { x: 0, y: 0, width: 0.5, height: 0.5 } }),
    () => {
      for (let i = 0; i < 300; i++) {
        const mesh = renderer.createMesh({ positions: new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0]) });
        spawn(renderer, { mesh, material, position: [0, 0, -8] });
      }
    },
  ];
  await play(3, (i) => changes[i]());
  const { frames } = await profiler.report();
  expect(frames.map(({ counts }) => counts.visibleInstances)).toEqual([6, 15, 315]);
  expect(frames.map(({ counts }) => counts.instances)).toEqual([15, 30, 630]);
});

test('with all in sight, lenses and outlines count the same before culling as after', async () => {
  const { renderer } = await createStage();
  const mesh = renderer.createMesh(box());
  spawnCamera(renderer);
  setOutline(renderer, spawn(renderer, { mesh, position: [0, 0, -5] }), { width: 2 });
  spawnLens(renderer, { mesh, position: [0, 0, -3] });
  await renderer.capture();
  const profiler = createProfiler(renderer);
  renderer.render();
  const [{ counts }] = (await profiler.report()).frames;
  // The box alone, in two views, would be 24.
  expect(counts.triangles).toBeGreaterThan(24);
  expect([counts.visibleInstances, counts.visibleTriangles]).toEqual([counts.instances, counts.triangles]);
});

test('stages follow each other, and scopes nest, pass results and errors on, and may contain render()', async () => {
  const { renderer } = await profiledScene();
  expect(measure(renderer, 'with no profiler', () => 7)).toBe(7);
  const profiler = createProfiler(renderer);
  expect(() => measure(renderer, 'throws', () => JSON.parse('{'))).toThrow(SyntaxError);
  measure(renderer, 'game', () => {
    measure(renderer, 'physics', () => spin(3));
    renderer.render();
    spin(2);
  });
  renderer.render();

  const [first, second] = profiler.frames();
  const [, game, physics] = first.scopes;
  expect(first.scopes.map(({ name }) => name)).toEqual(['throws', 'game', 'physics']);
  expect(physics.durationMs).toBeGreaterThan(2.8);
  expect(game.durationMs).toBeGreaterThan(physics.durationMs + first.renderMs + 1.8);
  expect(first.mainMs).toBeGreaterThan(physics.durationMs + first.renderMs + 1.8);
  expect(second).toMatchObject({ frame: first.frame + 1, scopes: [] });
  expect(second.startMs).toBeCloseTo(first.startMs + first.frameMs, 3);

  const { stages } = second;
  expect([...new Set(stages.map(({ name }) => name))].sort()).toEqual([
    'bin',
    'cull',
    'encode',
    'profiler',
    'submit',
    'sync',
    'update',
  ]);
  for (let i = 1; i < stages.length; i++)
    expect(stages[i].startMs).toBeCloseTo(stages[i - 1].startMs + stages[i - 1].durationMs, 3);
});

test('each pass has a GPU time, which fits in the time that the frame really took', async (context) => {
  const { renderer, play } = await profiledScene();
  if (!renderer.device.features.has('timestamp-query')) context.skip();
  const profiler = createProfiler(renderer);
  const passes = ['beginRenderPass', 'beginComputePass'].map((method) => vi.spyOn(GPUCommandEncoder.prototype, method));
  const start = performance.now();
  await play(1);
  const elapsed = performance.now() - start;
  const labels = passes.flatMap((spy) => spy.mock.calls.map(([{ label }]) => label));
  const [frame] = (await profiler.report()).frames;
  expect(frame.passes.map(({ name }) => name).sort()).toEqual(labels.sort());
  expect(frame.gpuMs).toBeGreaterThan(0);
  expect(frame.gpuMs).toBeLessThan(elapsed + 1);
});

test('without timestamp queries GPU time is unavailable, and the counts still come', async () => {
  const { renderer, play } = await profiledScene({ features: { timestamps: false } });
  const profiler = createProfiler(renderer);
  await play(1);
  const { frames, environment } = await profiler.report();
  expect(environment.gpuTiming).toBe(false);
  expect(frames).toMatchObject([{ gpuMs: null, passes: [], counts: { visibleInstances: 4 } }]);
});

test('memory is bounded however long it runs and however far the GPU lags, and stop() frees it', async () => {
  const { renderer, play } = await profiledScene();
  const live = watchProfilerObjects();
  const profiler = createProfiler(renderer, { frames: 25 });
  for (let burst = 0; burst < 10; burst++) {
    // No reading can arrive during a burst. The profiler must skip, not wait or allocate.
    for (let i = 0; i < 20; i++) renderer.render();
    await profiler.report();
    expect(live.size).toBeLessThanOrEqual(10);
  }
  expect(profiler.frames().map(({ frame }) => frame)).toEqual(Array.from({ length: 25 }, (_, i) => 176 + i));
  expect(
    profiler
      .frames()
      .slice(5)
      .map(({ counts }) => counts.visibleInstances),
  ).toEqual([...Array(8).fill(4), ...Array(12).fill(null)]);

  for (let i = 0; i < 10_000; i++) measure(renderer, `scope ${i}`, () => {});
  renderer.render();
  profiler.stop();
  const last = (await profiler.report()).frames.at(-1);
  expect([last.scopes.length, last.droppedScopes, last.counts.visibleInstances]).toEqual([256, 9744, 4]);
  expect(live.size).toBe(0);
  expect(renderer[INSPECTOR].probes.size).toBe(0);

  await play(2);
  profiler.clear();
  profiler.start();
  await play(1);
  expect(profiler.frames().map(({ frame }) => frame)).toEqual([204]);
});

test('recording goes on across a lost device', async () => {
  const { renderer, play } = await profiledScene();
  const profiler = createProfiler(renderer);
  const lost = renderer.device;
  renderer.render();
  lost.destroy();
  renderer.render();
  await profiler.report();
  await expect.poll(() => renderer.device !== lost, { timeout: 30_000 }).toBe(true);
  await play(2);
  const { frames, environment } = await profiler.report();
  expect(frames[0]).toMatchObject({ gpuMs: null, counts: { visibleInstances: null } });
  expect(frames.at(-1).counts.visibleInstances).toBe(4);
  expect(frames.at(-1).gpuMs !== null).toBe(environment.gpuTiming);
});

test('two profilers both get the readings, and the picture stays the same', async () => {
  const { renderer, play } = await profiledScene();
  const plain = await renderer.capture();
  const [first, second] = [createProfiler(renderer), createProfiler(renderer)];
  expect((await renderer.capture()).data).toEqual(plain.data);
  expect((await second.report()).frames).toEqual((await first.report()).frames);
  first.stop();
  await play(1);
  expect(first.frames()).toHaveLength(1);
  expect((await second.report()).frames.map(({ counts }) => counts.visibleInstances)).toEqual([4, 4]);
});

test('every GPU object has a label', async () => {
  const methods = Object.getOwnPropertyNames(GPUDevice.prototype).filter((name) => name.startsWith('create'));
  const spies = [
    ...methods.map((name) => [name, vi.spyOn(GPUDevice.prototype, name)]),
    ['createView', vi.spyOn(GPUTexture.prototype, 'createView')],
    ...['beginRenderPass', 'beginComputePass', 'finish'].map((name) => [
      name,
      vi.spyOn(GPUCommandEncoder.prototype, name),
    ]),
    ['finish a bundle', vi.spyOn(GPURenderBundleEncoder.prototype, 'finish')],
  ];
  const { renderer, crate, play } = await profiledScene({ samples: 4 });
  spawnLight(renderer, { type: 'directional' });
  spawn(renderer, { mesh: crate, material: renderer.createMaterial({}), position: [0, 0, -3] });
  createProfiler(renderer);
  await play(3);
  await renderer.capture();
  const calls = spies.flatMap(([name, spy]) =>
    spy.mock.calls.map(([descriptor]) => ({ name, label: descriptor?.label })),
  );
  expect(calls.length).toBeGreaterThan(30);
  expect(new Set(calls.filter(({ label }) => !label).map(({ name }) => name))).toEqual(new Set());
});

test('wrong calls are refused by name', async () => {
  const { renderer } = await profiledScene();
  expect(() => createProfiler(Promise.resolve(renderer))).toThrow(/createProfiler: renderer is.*await createRenderer/s);
  expect(() => createProfiler(renderer, { frames: Infinity })).toThrow(/frames is Infinity/);
  expect(() => createProfiler(renderer, { history: 5 })).toThrow(/"history" is unknown/);
  expect(() => measure(renderer, 'physics')).toThrow(/work is undefined/);
  const profiler = createProfiler(renderer);
  await expect(profiler.report()).rejects.toThrow(/no frame is recorded/);
  renderer.render();
  renderer.destroy();
  expect(profiler.recording).toBe(false);
  expect((await profiler.report()).frames).toHaveLength(1);
  expect(() => createProfiler(renderer)).toThrow(expect.objectContaining({ code: 'renderer-destroyed' }));
});
