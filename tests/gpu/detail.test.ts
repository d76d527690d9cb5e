import { box, plane, spawn, spawnGroup, spawnLens, spawnLight, sphere } from 'drawbridge-gpu';
import { countDrawn } from 'drawbridge-gpu/culling';
import { generateDetailLevels, setDetailLevels, setPixelError } from 'drawbridge-gpu/detail';
import { getModelParts, loadGltf, spawnModel } from 'drawbridge-gpu/gltf';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import { expect, test } from 'vitest';
import explorerUrl from '../../assets/explorer.glb?url';
import { seeded } from '../random.ts';
import {
  expectSamePictures,
  eyeCamera,
  fillYard,
  randomRotation,
  settledCounts,
  walkWithCuts,
} from './culling-world.ts';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage, expectError } from './stage.ts';

const painted = (shape, color) => ({
  ...shape,
  colors: Array.from({ length: shape.positions.length / 3 }, () => [...color, 1]).flat(),
});

/** A square whose levels differ in colour: red, then green, then blue, then nothing. */
function signalMesh({ renderer }, errors) {
  const [mesh, ...coarser] = [RED, GREEN, BLUE].map((color) => renderer.createMesh(painted(plane(), color)));
  setDetailLevels(
    renderer,
    mesh,
    errors.map((error, i) => ({ error, mesh: coarser[i] })),
  );
  for (const level of coarser) renderer.destroyMesh(level);
  return mesh;
}

test('each entity takes the coarsest level whose error the CPU finds under the threshold', async () => {
  const stage = await createStage({ width: 96, height: 64 });
  const { renderer } = stage;
  const errors = [0.05, 0.2, 0.9];
  const mesh = signalMesh(stage, errors);
  const random = seeded(1);
  const material = stage.unlit(WHITE);
  const fovY = 1.2;
  eyeCamera(stage, { fovY });
  const parent = spawnGroup(renderer, { scale: 2 });
  const entities = Array.from({ length: 300 }, () => {
    const depth = random.range(2, 45);
    const position = [random.range(-0.5, 0.5) * depth, random.range(-0.5, 0.5) * depth, -depth];
    const scale = [random.range(0.2, 2), random.range(-2, 2), random.range(0.2, 2)];
    spawn(renderer, { mesh, material, parent, position, scale, rotation: randomRotation(random) });
    const stretch = 2 * Math.max(...scale.map(Math.abs));
    return { stretch, distance: 2 * Math.hypot(...position) - Math.SQRT1_2 * stretch };
  });

  for (const pixels of [1, 2.5, 0]) {
    setPixelError(renderer, pixels);
    const levels = [0, 0, 0, 0];
    for (const { stretch, distance } of entities) {
      levels[errors.filter((error) => (error * stretch * 32) / Math.tan(fovY / 2) < pixels * distance).length]++;
    }
    if (pixels === 1) expect(Math.min(...levels)).toBeGreaterThan(5);
    expect(await settledCounts(stage)).toMatchObject({ inFrustum: 300, levels: [...levels.slice(0, 3), 0] });
  }
});

test('each view chooses for itself, and a pick sees what the camera does', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const mesh = signalMesh(stage, [0.04, 0.08, 0.2]);
  const material = stage.unlit(WHITE);
  const square = (x, y, size) => spawn(renderer, { mesh, material, position: stage.at(x, y), scale: size });
  stage.flatCamera();
  square(16, 16, 28);
  const green = square(44, 12, 20);
  square(8, 40, 8);
  square(8, 56, 4);
  square(44, 44, 8);
  spawnLens(renderer, { ...stage.over([28, 28 + 4, 32, 24], 10), inside: { magnification: 2 } });
  (await stage.capture()).expectRects([
    [[2, 2, 28, 28], RED],
    [[34, 2, 20, 20], GREEN],
    [[4, 36, 8, 8], BLUE],
    [[36, 36, 16, 16], GREEN],
  ]);
  expect(await renderer.pick(44, 12)).toMatchObject({ entity: green });
  expect(await renderer.pick(8, 56)).toBeUndefined();
});

test('a level may be indices, a strip, or larger than the mesh, and is culled by its own bounds', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const material = stage.unlit(GREEN, { doubleSided: true });
  const corners = (left, right) => [left, 0, 0, right, 0, 0, left, 8, 0, right, 8, 0];
  const quad = [0, 1, 2, 2, 1, 3];
  const positions = [9, 9, 9, ...corners(0, 8), ...corners(8, 16)];
  const mesh = renderer.createMesh({ positions, indices: quad, vertexOffset: 1 });
  const strip = renderer.createMesh({ positions: corners(100, 104), topology: 'triangle-strip' });
  setDetailLevels(renderer, mesh, [
    { error: 2, indices: quad.map((index) => index + 4) },
    { error: 4, mesh: strip },
  ]);
  spawn(renderer, { mesh, material, position: stage.at(0, 8), static: true });
  spawn(renderer, { mesh, material, position: stage.at(-80, 24), static: true });
  for (const [pixels, rect] of [
    [1, [0, 0, 8, 8]],
    [3, [8, 0, 8, 8]],
    [5, [20, 16, 4, 8]],
  ]) {
    setPixelError(renderer, pixels);
    (await stage.capture()).expectRects([[rect, GREEN]]);
  }
  setDetailLevels(renderer, mesh, []);
  (await stage.capture()).expectRects([[[0, 0, 8, 8], GREEN]]);
});

test('generated levels get coarser, and keep the outline within two pixels', async () => {
  const stage = await createStage({ width: 128, height: 64 });
  const { renderer } = stage;
  const mesh = renderer.createMesh(sphere({ radius: 1, segments: 64, rings: 32 }));
  const levels = await generateDetailLevels(renderer, mesh);
  expect(levels).toHaveLength(6);
  for (const [i, { triangles, error }] of levels.entries()) {
    expect(triangles).toBeLessThanOrEqual(4096 / 2 ** (i + 1));
    expect(error).toBeGreaterThan(levels[i - 1]?.error ?? 0);
  }
  stage.flatCamera();
  const balls = [
    [32, 30],
    [80, 14],
    [104, 7],
    [120, 3],
  ];
  for (const [x, scale] of balls)
    spawn(renderer, { mesh, material: stage.unlit(WHITE), position: stage.at(x, 32), scale });
  (await stage.capture()).expectEverywhere((x, y) => {
    const outside = Math.min(...balls.map(([centre, radius]) => Math.hypot(x + 0.5 - centre, y + 0.5 - 32) - radius));
    if (outside > 0) return BLACK;
    return outside < -2 ? WHITE : undefined;
  });
  const [counts] = await countDrawn(renderer);
  expect(counts.levels.filter((count) => count > 0).length).toBeGreaterThan(2);
  expect(counts.triangles).toBeLessThan(4096 / 2);
});

test('a faceted mesh without indices is simplified too, and lockBorder keeps an open edge', async () => {
  const { renderer } = await createStage();
  const { positions, indices } = sphere({ segments: 24, rings: 12 });
  const soup = [...indices].flatMap((index) => [...positions.slice(index * 3, index * 3 + 3)]);
  const normals = soup.map((_, i) => 2 * soup[Math.floor(i / 9) * 9 + (i % 3)]);
  const faceted = await generateDetailLevels(renderer, renderer.createMesh({ positions: soup, normals }), {
    levels: 3,
  });
  expect(faceted).toHaveLength(3);

  const sheet = renderer.createMesh(plane({ segments: [16, 16] }));
  const fewest = async (options) => (await generateDetailLevels(renderer, sheet, options)).at(-1).triangles;
  // A polygon of 64 corners takes 62 triangles.
  expect(await fewest({ lockBorder: true })).toBeGreaterThanOrEqual(62);
  expect(await fewest({})).toBeLessThan(10);
});

test("a skinned model's levels follow its pose", async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera({ clearColor: BLUE });
  const model = await loadGltf(renderer, explorerUrl);
  const animation = { clip: 'cheer', time: 0.5, speed: 0 };
  const hero = spawnModel(renderer, model, { position: [0, -28, 0], scale: 26, animation });
  const full = await stage.capture(0);
  const { triangles } = await settledCounts(stage);
  for (const part of getModelParts(renderer, hero)) await generateDetailLevels(renderer, stage.Mesh.id[part]);
  // The model is spare already: its first level strays by a twentieth of a unit, which is more than a pixel here.
  setPixelError(renderer, 2);
  const coarse = await stage.capture(0);
  expect((await settledCounts(stage)).triangles).toBeLessThan(triangles * 0.6);
  const isDeepInside = (x, y) => [-1, 0, 1].every((dx) => [-1, 0, 1].every((dy) => !full.is(x + dx, y + dy, BLUE)));
  const inside = [...full.pixels()].filter(([x, y]) => isDeepInside(x, y));
  expect(inside.length).toBeGreaterThan(100);
  expect(inside.filter(([x, y]) => coarse.is(x, y, BLUE))).toEqual([]);
});

test('a level casts from the sides that its material has', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  enableLighting(renderer);
  stage.flatCamera();
  spawnLight(renderer, { direction: [0, 0, -1], shadows: { size: 128, cascades: 1 } });
  spawn(renderer, stage.over([0, 0, 64, 64]));
  const lit = await stage.capture();
  // Its back is to the sun and the camera alike.
  spawn(renderer, { mesh: signalMesh(stage, [1e-6]), position: [0, 0, 10], rotation: [0, 1, 0, 0], scale: 20 });
  expect((await stage.capture()).differences(lit, 1)).toBe(0);
});

test('a shadow is cast by the level that the camera sees', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  enableLighting(renderer);
  const mesh = signalMesh(stage, [0.02, 0.1]);
  eyeCamera(stage);
  for (const depth of [1.5, 4, 5, 12, 13, 14]) spawn(renderer, { mesh, position: [0, 0, -depth] });
  spawnLight(renderer, { direction: [0, -0.1, -1], shadows: { size: 1024, cascades: 1, distance: 20 } });
  await stage.capture();
  const counts = await countDrawn(renderer);
  expect(counts.map(({ levels }) => levels)).toEqual([
    [1, 2, 3],
    [1, 2, 3],
  ]);
});

test('occlusion culling changes nothing in a picture with levels, in wireframe too', async () => {
  const stage = await createStage({ width: 101, height: 67 });
  const { renderer } = stage;
  const { walls, ball } = fillYard(stage, 3, {
    kinds: [{}, { pipeline: renderer.createPipeline({ polygonMode: 'line' }) }],
  });
  setDetailLevels(renderer, ball, [{ error: 0.2, mesh: renderer.createMesh(box({ size: [1.4, 1.4, 1.4] })) }]);
  const path = walkWithCuts(stage, 3, { cameras: [eyeCamera(stage)], walls });
  const kept = await expectSamePictures(stage, path, () => enableOcclusionCulling(renderer));
  expect(kept()).toBeLessThan(0.9);
});

test('levels outlast a lost device, end with their mesh, and leave no memory behind', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const entity = spawn(renderer, { mesh: signalMesh(stage, [0.01]), material: stage.unlit(WHITE), scale: 32 });
  (await stage.capture()).expect(32, 32, GREEN);
  renderer.device.destroy();
  await renderer.device.lost;
  (await stage.capture()).expect(32, 32, GREEN);
  renderer.updateMesh(stage.Mesh.id[entity], painted(plane(), BLUE));
  (await stage.capture()).expect(32, 32, BLUE);

  const usage = [];
  for (let round = 0; round < 40; round++) {
    renderer.destroyMesh(stage.Mesh.id[entity]);
    const mesh = renderer.createMesh(sphere({ segments: 30 + (round % 2), rings: 16 }));
    setDetailLevels(renderer, mesh, [{ error: 0.001, mesh }]);
    stage.Mesh.id[entity] = mesh;
    renderer.render();
    usage.push(renderer.stats.gpuBytes);
  }
  expect(usage[39]).toBe(usage[9]);
});

test('bad input is refused by name, and leaves the levels as they were', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const mesh = signalMesh(stage, [0.01]);
  const refuses = (levels, code, pattern) => expectError(() => setDetailLevels(renderer, mesh, levels), code, pattern);
  refuses({ error: 1 }, 'invalid-option', /levels is an object; give an array/);
  refuses([{ error: 2 }, { error: 1 }], 'invalid-option', /levels\[1\].error is 1; give a finite number from 2/);
  refuses([{ distance: 5 }], 'invalid-option', /"distance" is unknown in levels\[0\]/);
  refuses([{ error: 1, mesh: 999 }], 'unknown-handle', /levels\[0\].mesh is 999/);
  refuses([{ error: 1, indices: [0, 1, 4] }], 'index-out-of-range', /levels\[0\]: indices\[2\] is 4/);
  refuses([{ error: 1, mesh, indices: [] }], 'unsupported-combination', /both mesh and indices/);
  refuses([{ error: 1, mesh: renderer.createMesh(box()) }], 'invalid-geometry', /give it .*colors/);
  refuses(new Array(9).fill({ error: 1 }), 'limit-exceeded', /at most 8/);
  expectError(() => setPixelError(renderer, -1), 'invalid-option', /pixels is -1/);
  await expect(generateDetailLevels(renderer, mesh, { ratio: 1 })).rejects.toThrow(/ratio is 1/);
  const lines = renderer.createMesh({ positions: [0, 0, 0, 1, 1, 1], topology: 'line-list' });
  await expect(generateDetailLevels(renderer, lines)).rejects.toThrow(/is a line-list; give a mesh of triangles/);
  const pending = generateDetailLevels(renderer, lines);
  renderer.destroyMesh(lines);
  await expect(pending).rejects.toMatchObject({ code: 'unknown-handle' });

  stage.flatCamera();
  spawn(renderer, { mesh, material: stage.unlit(WHITE), scale: 32 });
  (await stage.capture()).expect(32, 32, GREEN);
});
