// What a stage emits must be drawn exactly as the same vertices are from an ordinary mesh.
import { addComponent } from 'bitecs';
import { plane, spawn, spawnLens, spawnLight } from 'drawbridge-gpu';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import {
  beginFeedback,
  createFeedback,
  createMeshStage,
  createPrimitiveStage,
  createTessellation,
  readOutput,
} from 'drawbridge-gpu/stages';
import { expect, test } from 'vitest';
import { BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage } from './stage.ts';
import { loseDevice } from './stage-output.ts';

/** A row of up to four squares of 8 pixels, 16 apart. */
const SQUARES = `fn mesh(group: vec3u, thread: u32) {
  if (f32(group.x) >= parameters.count) { return; }
  let corner = vec2f(f32(thread & 1), f32(thread >> 1));
  setVertex(thread, vertexAt(vec3f(corner * 8 + vec2f(f32(group.x) * 16 - 28, -4), 0)));
  if (thread < 2) { setTriangle(thread, thread, 1 + 2 * thread, 2); }
}`;
const squares = (renderer, count, more) =>
  createMeshStage(renderer, {
    ...more,
    workgroups: 4,
    workgroupSize: 4,
    maxPrimitives: 2,
    shader: { code: SQUARES, parameters: { count } },
  });
const row = (count, y, color) => Array.from({ length: count }, (_, i) => [[4 + i * 16, y, 8, 8], color]);

test.each([true, false])('many entities draw as much as the GPU counted, with bundles %s', async (bundles) => {
  const { renderer, flatCamera, unlit, capture } = await createStage({
    features: { bundles },
    samples: bundles ? 4 : 1,
  });
  flatCamera();
  const mesh = squares(renderer, 4);
  const [opaque, blended] = [unlit(RED), unlit([0, 0, 1, 1], { alphaMode: 'blend' })];
  for (const y of [24, 14, 4, -6]) spawn(renderer, { mesh, material: opaque, position: [0, y, 0] });
  for (const y of [-16, -26]) spawn(renderer, { mesh, material: blended, position: [0, y, 0] });
  // Fewer after more shows that stale primitives are not drawn.
  for (const count of [4, 1, 0, 3]) {
    renderer.setParameters(mesh, { count });
    const rows = [4, 14, 24, 34, 44, 54].flatMap((y) => row(count, y, y < 40 ? RED : BLUE));
    (await capture()).expectRects(rows);
  }
});

test('the last stage decides the class, which polygon mode, line width and point size then apply to', async () => {
  const { renderer, flatCamera, unlit, capture, Mesh, Pipeline } = await createStage();
  flatCamera();
  const positions = [-25, -20, 0, 22, -26, 0, -19, 24, 0, 27, 21, 0];
  const input = renderer.createMesh({ topology: 'patch-list', patchSize: 4, positions });
  const entity = spawn(renderer, {
    mesh: squares(renderer, 0),
    material: unlit(WHITE),
    pipeline: renderer.createPipeline(),
  });
  const wide = { lineWidth: 3, pointSize: 5 };
  const cases = [
    [
      {},
      [
        wide,
        { polygonMode: 'line' },
        { ...wide, polygonMode: 'line' },
        { ...wide, polygonMode: 'point' },
        { cullMode: 'front' },
      ],
    ],
    [{ domain: 'isoline' }, [wide, { ...wide, polygonMode: 'point' }]],
    [{ pointMode: true }, [{ ...wide, polygonMode: 'line' }]],
  ];
  for (const [options, pipelines] of cases) {
    const made = createTessellation(renderer, { input, levels: 3, capacity: 50, ...options });
    await capture();
    const { topology, positions } = await readOutput(renderer, made);
    const plain = renderer.createMesh({ topology, positions });
    for (const pipeline of pipelines) {
      Pipeline.id[entity] = renderer.createPipeline(pipeline);
      Mesh.id[entity] = plain;
      const expected = await capture();
      Mesh.id[entity] = made;
      expect(expected.covered > 20).toBe(pipeline.cullMode === undefined);
      expect((await capture()).differences(expected)).toBe(0);
    }
  }
});

test('it shows in lenses and several views, is outlined, and is picked', async () => {
  const { world, renderer, flatCamera, over, unlit, capture, components } = await createStage();
  const mesh = squares(renderer, 4);
  const entity = spawn(renderer, { mesh, material: unlit(RED), position: [0, 24, 0] });
  flatCamera();
  flatCamera({ viewport: { y: 0.5 }, order: 1 });
  spawnLens(renderer, { ...over([16, 0, 16, 16], 10), inside: { material: unlit(GREEN) } });
  await capture();
  renderer.setParameters(mesh, { count: 3 });
  const painted = [4, 36].map((y) => [[20, y, 8, 8], GREEN]);
  (await capture()).expectRects([...row(3, 4, RED), ...row(3, 36, RED), ...painted]);
  expect(await renderer.pick(40, 8)).toMatchObject({ entity });
  expect(await renderer.pick(56, 8)).toBeUndefined();

  addComponent(world, entity, components.Outline);
  const picture = await capture();
  expect([picture.is(34, 8, WHITE), picture.is(50, 8, WHITE)]).toEqual([true, false]);
});

test('under occlusion culling both phases draw what the GPU counted, and no more', async () => {
  const { renderer, flatCamera, rect, unlit, capture, Transform } = await createStage();
  enableOcclusionCulling(renderer);
  flatCamera();
  const mesh = squares(renderer, 4, { bounds: { min: [-28, -4, 0], max: [28, 4, 0] } });
  spawn(renderer, { mesh, material: unlit(RED), position: [0, 0, -40] });
  const wall = rect([-64, -64, 192, 192], BLUE, { z: 20 });
  await capture();
  (await capture()).expectRects([], BLUE);
  renderer.setParameters(mesh, { count: 2 });
  Transform.x[wall] = 500;
  (await capture()).expectRects(row(2, 28, RED));
  renderer.setParameters(mesh, { count: 1 });
  (await capture()).expectRects(row(1, 28, RED));
});

test('it casts the shadow of what it emits', async () => {
  const { renderer, flatCamera, capture } = await createStage();
  enableLighting(renderer);
  flatCamera();
  spawnLight(renderer, { direction: [0, -1, -1], shadows: { size: 256, cascades: 1 } });
  spawn(renderer, { mesh: renderer.createMesh(plane({ size: [64, 64] })) });
  const mesh = squares(renderer, 4);
  spawn(renderer, { mesh, material: renderer.createMaterial({ doubleSided: true }), position: [0, 20, 20] });
  await capture();
  renderer.setParameters(mesh, { count: 2 });
  const picture = await capture();
  expect([8, 24, 40, 56].map((x) => picture.bytes(x, 32)[0] < 60)).toEqual([true, true, false, false]);
});

test('a lost device: paused stages, chains and captures come back', async () => {
  const { renderer, flatCamera, unlit, capture } = await createStage();
  flatCamera();
  const code = 'fn primitive(input: Primitive) { for (var i = 0; i < 3; i++) { emitVertex(input.vertices[i]); } }';
  const kept = createFeedback(renderer, { topology: 'triangle-list', capacity: 8 });
  const copy = createPrimitiveStage(renderer, { input: kept, shader: { code }, paused: true });
  beginFeedback(renderer, kept, squares(renderer, 3), { once: true });
  spawn(renderer, { mesh: copy, material: unlit(GREEN) });
  await capture();
  (await capture()).expectRects(row(3, 28, GREEN));
  await loseDevice(renderer);
  await capture();
  (await capture()).expectRects(row(3, 28, GREEN));
});

test('destroying the meshes frees all that stages and feedback took', async () => {
  const { renderer, capture } = await createStage();
  const input = renderer.createMesh({ topology: 'patch-list', patchSize: 3, positions: new Float32Array(9) });
  const cycle = async () => {
    const made = [squares(renderer, 1), createTessellation(renderer, { input })];
    const feedback = createFeedback(renderer, { topology: 'triangle-list', capacity: 200 });
    beginFeedback(renderer, feedback, made);
    await capture();
    expect((await readOutput(renderer, feedback)).primitives).toBe(2 + 96);
    for (const mesh of [...made, feedback]) {
      renderer.destroyMesh(mesh);
      await capture();
    }
    return [renderer.stats.gpuObjects, renderer.stats.gpuBytes];
  };
  expect(await cycle()).toEqual(await cycle());
});
