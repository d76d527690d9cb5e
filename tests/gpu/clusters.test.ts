import {
  plane,
  spawn,
  spawnClipPlane,
  spawnGroup,
  spawnLens,
  spawnLight,
  spawnMirror,
  sphere,
  torus,
} from 'drawbridge-gpu';
import { disableClusterCulling, enableClusterCulling } from 'drawbridge-gpu/clusters';
import { generateDetailLevels } from 'drawbridge-gpu/detail';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import { describe, expect, test } from 'vitest';
import { seeded } from '../random.ts';
import {
  expectSamePictures,
  eyeCamera,
  fillYard,
  randomColor,
  randomRotation,
  settledCounts,
  walkWithCuts,
} from './culling-world.ts';
import { GREEN, RED, WHITE } from './picture.ts';
import { readWords } from './read-words.ts';
import { createStage } from './stage.ts';

/** The triangles in the index buffer that the GPU wrote for the first view's first draw, as "a,b,c". */
async function drawnTriangles({ renderer }) {
  const { triangles } = await settledCounts({ renderer });
  const [{ indices }] = renderer.frame.views.active[0].binned.segments[0].draws;
  const words = await readWords(renderer.device, indices.buffer);
  return Array.from({ length: triangles }, (_, i) => words.subarray(i * 3, i * 3 + 3).join());
}

function trianglesOf({ positions, indices }) {
  return Array.from({ length: indices.length / 3 }, (_, i) => {
    const corners = [...indices.slice(i * 3, i * 3 + 3)];
    return { name: corners.join(), points: corners.map((corner) => [...positions.slice(corner * 3, corner * 3 + 3)]) };
  });
}

/** Checks that each needed triangle is drawn, none twice, and none that is far from being needed. */
async function expectDrawn(stage, shape, isNeeded, isFarFromNeeded) {
  const drawn = await drawnTriangles(stage);
  const [all, names] = [trianglesOf(shape), new Set(drawn)];
  expect(names.size).toBe(drawn.length);
  expect(all.filter(({ name }) => names.has(name))).toHaveLength(drawn.length);
  const [needed, unwanted] = [isNeeded, isFarFromNeeded].map((rule) => all.filter(({ points }) => rule(points)));
  expect(Math.min(needed.length, unwanted.length)).toBeGreaterThan(100);
  expect(needed.filter(({ name }) => !names.has(name))).toEqual([]);
  expect(unwanted.filter(({ name }) => names.has(name))).toEqual([]);
}

describe('the indices that the GPU writes', () => {
  test('leave out what lies outside the frustum, by its new bounds once the mesh is edited', async () => {
    const stage = await createStage();
    const shape = plane({ size: [256, 256], segments: [64, 64] });
    const mesh = stage.renderer.createMesh(shape);
    stage.flatCamera();
    spawn(stage.renderer, { mesh, material: stage.unlit(WHITE) });
    await enableClusterCulling(stage.renderer, mesh, { triangles: 16 });
    const within = (reach) => (points) => points.some(([x, y]) => Math.abs(x) < reach && Math.abs(y) < reach);
    await expectDrawn(stage, shape, within(32), (points) => !within(64)(points));

    const positions = shape.positions.map((value, i) => (i % 3 === 0 ? value + 90 : value));
    stage.renderer.updateMeshVertices(mesh, { positions });
    await expectDrawn(stage, { ...shape, positions }, within(32), (points) => !within(64)(points));
    expect((await stage.capture()).count(WHITE)).toBe(64 * 64);
  });

  test.each([
    ['back', 1],
    ['front', -1],
  ])('leave out the %s of a ball, which the rasteriser would drop', async (cullMode, side) => {
    const stage = await createStage();
    const { renderer } = stage;
    const shape = sphere({ radius: 1, segments: 96, rings: 48 });
    const mesh = renderer.createMesh(shape);
    eyeCamera(stage, { position: [0, 0, 4] });
    spawn(renderer, { mesh, material: stage.unlit(WHITE), pipeline: renderer.createPipeline({ cullMode }) });
    await enableClusterCulling(renderer, mesh, { triangles: 16 });
    // Seen from 4 away, the horizon of a unit ball lies at z = 1/4.
    const beyond = (margin) => (points) => points.some(([, , z]) => (z - 0.25) * side > margin);
    await expectDrawn(stage, shape, beyond(0.05), (points) => !beyond(-0.7)(points));
  });

  test('leave out what a wall hides, once occlusion culling is on', async () => {
    const stage = await createStage({ width: 128, height: 128 });
    const { renderer } = stage;
    const mesh = renderer.createMesh(plane({ size: [128, 128], segments: [64, 64] }));
    stage.flatCamera();
    spawn(renderer, { mesh, material: stage.unlit(GREEN) });
    const wall = stage.rect([0, 0, 96, 128], RED, { z: 5 });
    await enableClusterCulling(renderer, mesh, { triangles: 16 });
    expect((await settledCounts(stage)).triangles).toBe(8192 + 2);
    enableOcclusionCulling(renderer);
    const { triangles, entities } = await settledCounts(stage);
    expect(entities).toBe(2);
    expect(triangles).toBeGreaterThan(8192 / 4);
    expect(triangles).toBeLessThan(8192 * 0.35);
    stage.Transform.x[wall] += 32;
    (await stage.capture()).expectRects([[[32, 0, 96, 128], RED]], GREEN);
  });
});

describe('the picture equals the one without it, in every frame and after camera cuts', () => {
  /** Large rings of many colours, some mirrored and some sheared. */
  function addRings({ renderer }, seed, kinds) {
    const random = seeded(seed);
    const shape = torus({ radius: 1, tube: 0.4, segments: 48, tubeSegments: 24 });
    const colors = Array.from({ length: shape.positions.length / 3 }, () => [...randomColor(random), 1]).flat();
    const mesh = renderer.createMesh({ ...shape, colors });
    for (let i = 0; i < 12; i++) {
      const position = [random.range(-16, 16), 2, random.range(-16, 16)];
      const parent = spawnGroup(renderer, { position, scale: [random.range(2, 5), 2, i % 3 === 0 ? -3 : 3] });
      spawn(renderer, { mesh, parent, rotation: randomRotation(random), ...kinds[i % kinds.length] });
    }
    return mesh;
  }

  test('under each pipeline state, in a mirror, a wireframe lens and an orthographic camera', async () => {
    const stage = await createStage({ width: 128, height: 64 });
    const { renderer } = stage;
    const material = stage.unlit(WHITE);
    const states = [{}, { frontFace: 'cw' }, { cullMode: 'none', flatShading: true }, { provokingVertex: 'last' }];
    const mesh = addRings(
      stage,
      1,
      states.map((state) => ({ material, pipeline: renderer.createPipeline(state) })),
    );
    const camera = eyeCamera(stage, { viewport: { width: 0.7 } });
    const flat = eyeCamera(stage, {
      viewport: { x: 0.7, width: 0.3 },
      fovY: undefined,
      projection: 'orthographic',
      height: 12,
    });
    const pane = { mesh: renderer.createMesh(plane()), parent: camera, scale: 0.5 };
    spawnMirror(renderer, { ...pane, position: [0.4, 0, -1], rotation: [0, -0.6, 0, 1] });
    spawnLens(renderer, {
      ...pane,
      position: [-0.4, 0, -1],
      inside: { pipeline: renderer.createPipeline({ polygonMode: 'point' }), material: stage.unlit(RED) },
    });
    const path = walkWithCuts(stage, 1, { cameras: [camera, flat], frames: 8 });
    // On a two-sided outline, front and back meet at the very same depth, and the order of the triangles decides.
    const kept = await expectSamePictures(
      stage,
      path,
      () => enableClusterCulling(renderer, mesh, { triangles: 24 }),
      3,
    );
    for (const view of [`camera ${camera}$`, `camera ${flat}$`, 'lens'])
      expect(kept(new RegExp(view))).toBeLessThan(0.85);
  });

  test('with occlusion culling, detail levels, shadows, a clip plane, and more entities than the capacity', async () => {
    const stage = await createStage({ width: 101, height: 67, samples: 4 });
    const { renderer } = stage;
    enableLighting(renderer);
    const mesh = addRings(stage, 2, [{}]);
    const { walls } = fillYard(stage, 2, { count: 0 });
    await generateDetailLevels(renderer, mesh, { levels: 1, ratio: 0.05 });
    spawnLight(renderer, { direction: [1, -0.5, 0.4], shadows: { size: 256, cascades: 1, distance: 20 } });
    spawnClipPlane(renderer, { position: [0, 0, -10] });
    const path = walkWithCuts(stage, 2, { cameras: [eyeCamera(stage)], walls, frames: 8 });
    const kept = await expectSamePictures(stage, path, () => {
      enableOcclusionCulling(renderer, { shadows: true });
      return enableClusterCulling(renderer, mesh, { triangles: 32, capacity: 3 });
    });
    expect(kept(/camera/)).toBeLessThan(0.8);
    expect(kept(/shadow/)).toBeLessThan(1);
  });
});

test('a strip is split too, outlasts a lost device, follows a growing crowd, and gives its memory back', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const positions = Array.from({ length: 514 }, (_, i) => [i >> 1, i & 1 ? 0 : 4, 0]).flat();
  const mesh = renderer.createMesh({ positions, topology: 'triangle-strip' });
  const material = stage.unlit(GREEN);
  const addBand = (row) => spawn(renderer, { mesh, material, position: stage.at(-100, 8 * row + 4) });
  stage.flatCamera();
  addBand(0);
  await enableClusterCulling(renderer, mesh, { triangles: 16 });
  for (const bands of [2, 3, 4, 5]) {
    addBand(bands - 1);
    if (bands === 4) {
      renderer.device.destroy();
      await renderer.device.lost;
    }
    (await stage.capture()).expectRects(Array.from({ length: bands }, (_, row) => [[0, 8 * row, 64, 4], GREEN]));
    const { entities, triangles } = await settledCounts(stage);
    expect(entities).toBe(bands);
    expect(triangles).toBeLessThan(bands * 170);
  }
  disableClusterCulling(renderer, mesh);
  expect((await settledCounts(stage)).triangles).toBe(5 * 512);
  const labels = [...renderer.frame.gpu.allocations.keys()].map(({ label }) => label);
  expect(labels.filter((label) => /meshlet|indices|phase|LOD groups/.test(label))).toEqual([]);
});

test('bad input is refused by name', async () => {
  const { renderer } = await createStage();
  const mesh = renderer.createMesh(sphere());
  const refuses = (handle, options, code, pattern) =>
    expect(enableClusterCulling(renderer, handle, options)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(pattern),
    });
  await refuses(999, {}, 'unknown-handle', /enableClusterCulling: mesh is 999/);
  await refuses(mesh, { size: 64 }, 'invalid-option', /"size" is unknown/);
  await refuses(mesh, { triangles: 1000 }, 'invalid-option', /from 8 to 512/);
  await refuses(mesh, { capacity: 1e9 }, 'limit-exceeded', /capacity is 1000000000; give at most \d+/);
  await refuses(
    renderer.createMesh({ positions: [0, 0, 0], topology: 'point-list' }),
    {},
    'unsupported-combination',
    /point-list/,
  );
  await refuses(renderer.createMesh({ positions: [] }), {}, 'invalid-geometry', /no triangles/);
  const shader = { code: 'fn deform(vertex: Vertex) -> Vertex { return vertex; }' };
  await refuses(renderer.createMesh({ ...sphere(), shader }), {}, 'unsupported-combination', /moves its vertices/);
});
