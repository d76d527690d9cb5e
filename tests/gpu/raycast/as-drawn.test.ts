// Rays against the picture: a pixel shows an entity exactly where the ray through it hits one.
import { removeEntity, resetWorld } from 'bitecs';
import {
  box,
  loadTexture,
  plane,
  screenToRay,
  setTransform,
  spawn,
  spawnCamera,
  spawnClipPlane,
  spawnGroup,
} from 'drawbridge-gpu';
import { findNode, loadGltf, spawnModel } from 'drawbridge-gpu/gltf';
import {
  getTriangles,
  overlapBox,
  overlapScreenRect,
  overlapSphere,
  raycast,
  raycastAll,
} from 'drawbridge-gpu/raycast';
import { createSpriteSheet, spawnLabel, spawnSprite } from 'drawbridge-gpu/sprites';
import { heightAt, spawnTerrain, writeHeights } from 'drawbridge-gpu/terrain';
import { vec3 } from 'gl-matrix';
import { expect, test, vi } from 'vitest';
import explorerUrl from '../../../assets/explorer.glb?url';
import dracoUrl from '../../../assets/explorer-draco.glb?url';
import { indexOf } from '../../../engine/features/raycast/entity-index.ts';
import { seeded } from '../../random.ts';
import { arm, corners, Gltf, turnZ } from '../gltf/build.ts';
import { expectNear } from '../gltf/figure.ts';
import { createStage, expectError } from '../stage.ts';
import { heightmapOf } from '../terrain-stage.ts';
import { cornersOf, nearestHit, normalOf } from './brute-force.ts';

const down = (x, y) => ({ origin: [x, y, 40], direction: [0, 0, -2] });

async function expectAsDrawn({ renderer }, camera, time = 0, least = 40, options = {}) {
  const { data } = await renderer.capture(time);
  let [shown, wrong] = [0, 0];
  for (let i = 0; i < 64 * 64; i++) {
    const isShown = data[i * 4] + data[i * 4 + 1] + data[i * 4 + 2] > 0;
    const hit = raycast(renderer, screenToRay(renderer, camera, (i % 64) + 0.5, (i >> 6) + 0.5), options);
    shown += Number(isShown);
    wrong += Number(isShown !== Boolean(hit));
  }
  expect(shown).toBeGreaterThan(least);
  // The rasteriser snaps vertices, so a centre that lies on an edge may go either way.
  expect(wrong).toBeLessThanOrEqual(2 + shown / 50);
}

const black = { clearColor: [0, 0, 0, 1] };

test('every triangle topology, with restarts, ranges and a scale of 0', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const camera = stage.flatCamera(black);
  const random = seeded(5);
  const material = stage.unlit([1, 1, 1]);
  const positions = Array.from({ length: 48 }, () => random.range(-30, 30));
  const indices = [3, 0, 7, 2, 9, 4, 11, 0xffffffff, 1, 5, 8, 6, 10, 12];
  for (const geometry of [
    { topology: 'triangle-list', firstVertex: 2, vertexCount: 13 },
    { topology: 'triangle-strip', indices, vertexOffset: 2 },
    { topology: 'triangle-fan', indices, firstIndex: 1 },
    { topology: 'triangle-list-adjacency' },
    { topology: 'triangle-strip-adjacency' },
  ]) {
    const eid = spawn(renderer, { mesh: renderer.createMesh({ positions, ...geometry }), material });
    await expectAsDrawn(stage, camera, 0, -1);
    setTransform(renderer, eid, { scale: [-1, 1, 0] });
    await expectAsDrawn(stage, camera, 0, -1);
    expect(getTriangles(renderer, eid).indices.length).toBeGreaterThan(0);
    removeEntity(stage.world, eid);
  }
});

test('sprites face the camera, turned, offset, mirrored and in pixels; labels are hit', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const camera = spawnCamera(renderer, { ...black, position: [6, 5, 8], lookAt: [0, 0, 0] });
  const texture = renderer.createTexture({ width: 2, height: 1, data: new Uint8Array(8).fill(255) });
  const sheet = createSpriteSheet(renderer, { texture, anchor: [0.2, 1], alphaMode: 'opaque' });
  for (const options of [
    { scale: 2, angle: 0.5, offset: [0.3, -0.4] },
    { scale: [-2, 3, 1], facing: 'upright', rotation: turnZ(1) },
    { scale: 3, facing: 'fixed', rotation: turnZ(1) },
    { scale: 11, units: 'pixels', angle: 0.3, position: [-3, -4, -20] },
  ]) {
    const eid = spawnSprite(renderer, { sheet, ...options });
    await expectAsDrawn(stage, camera);
    expect(overlapScreenRect(renderer, camera, { x: 0, y: 0, width: 64, height: 64 })).toEqual([eid]);
    expect(getTriangles(renderer, eid).indices.length).toBe(options.facing === 'fixed' ? 6 : 0);
    removeEntity(stage.world, eid);
  }
  const label = spawnLabel(renderer, { text: 'H', size: 4 });
  renderer.render();
  expect(raycast(renderer, screenToRay(renderer, camera, 32, 32))?.entity).toBe(label);
  expect(raycast(renderer, screenToRay(renderer, camera, 2, 32))).toBeUndefined();
});

test('with cutouts it passes clear texels and what clip planes take away', async () => {
  const stage = await createStage();
  const { renderer, world, unlit } = stage;
  const camera = stage.flatCamera({ ...black, layers: 3 });
  const expectCut = async (...entities) => {
    await expectAsDrawn(stage, camera, 0, 200, { cutouts: true });
    expect(raycast(renderer, down(1, 1))).toBeDefined();
    for (const eid of entities) removeEntity(world, eid);
  };
  const random = seeded(9);
  const data = Uint8ClampedArray.from({ length: 64 }, (_, i) => (i % 4 < 3 ? 255 : random.pick([0, 255])));
  const bytes = renderer.createTexture({ width: 4, height: 4, data });
  const canvas = new OffscreenCanvas(4, 4);
  canvas.getContext('2d').putImageData(new ImageData(data, 4), 0, 0);
  const image = await loadTexture(renderer, await canvas.convertToBlob(), { flipY: true });
  const mirrored = { addressModeU: 'mirror-repeat', addressModeV: 'clamp-to-edge' };
  const mesh = renderer.createMesh(plane());
  for (const [colorMap, alpha] of [
    [bytes, 1],
    [{ texture: image, scale: [2, 1.5], offset: [-0.7, 0.1], rotation: 0.4, sampler: mirrored }, 0.7],
  ]) {
    const material = unlit([1, 1, 1], { colorMap, alphaCutoff: 0.43 });
    await expectCut(spawn(renderer, { mesh, material, scale: [-60, 60, 1], tint: [1, 1, 1, alpha] }));
  }
  const texture = renderer.createTexture({ width: 4, height: 4, data, sampler: { magFilter: 'nearest' } });
  const sheet = createSpriteSheet(renderer, { texture, columns: 2 });
  await expectCut(spawnSprite(renderer, { sheet, frame: 1, scale: 60 }));

  const material = unlit([1, 1, 1], { doubleSided: true });
  const crate = spawn(renderer, { mesh: renderer.createMesh(box()), material, scale: 30 });
  const uncut = spawn(renderer, { mesh, material, position: [24, 0, 0], scale: 12, layers: 2 });
  const knife = spawnClipPlane(renderer, { normal: [-2, 0, -1] });
  await expectAsDrawn(stage, camera, 0, 200, { cutouts: true });
  expect(raycast(renderer, down(1, 1), { cutouts: true })).toMatchObject({ entity: crate, distance: 55 });
  removeEntity(world, knife);
  await expectCut(crate, uncut);
});

test('skins are hit in their pose, with what hangs from their joints', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const camera = stage.flatCamera(black);
  const model = await loadGltf(renderer, arm().glb());
  const root = spawnModel(renderer, model, { animation: 'bend' });
  spawnModel(renderer, model, { animation: 'lift', position: [-3, -25, 0], scale: [-1, 1, 1] });
  const parent = findNode(renderer, root, 'elbow');
  const mesh = renderer.createMesh(plane());
  const held = spawn(renderer, { mesh, material: stage.unlit([0, 1, 0]), parent, position: [18, 0, 0], scale: 5 });
  for (const time of [0, 200, 400, 600, 990]) await expectAsDrawn(stage, camera, time);
  expect(raycast(renderer, down(12, 9))).toMatchObject({ entity: root, distance: 40, normal: [0, 0, 1] });
  expect(raycast(renderer, down(12, 18))?.entity).toBe(held);
  expect(raycast(renderer, down(12, 18), { ignore: root })).toBeUndefined();
  expect(overlapSphere(renderer, { center: [20, 0, 0], radius: 3 })).toEqual([]);
  expect(overlapSphere(renderer, { center: [12, 13, 0], radius: 3 })).toEqual([root, held]);
  expect(nearestHit(cornersOf(getTriangles(renderer, root)), { ...down(12, 9), direction: [0, 0, -1] })).toBeDefined();
  const resting = [...corners(0, -2, 12, 2), ...corners(12, -2, 24, 2)].flat();
  expectNear(getTriangles(renderer, model).positions, resting, 1e-5);
});

test('morphs, blended joints and instances', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const camera = stage.flatCamera(black);
  const file = new Gltf();
  const joints = [file.node({}), file.node({ translation: [0, 8, 0] })];
  const attributes = {
    JOINTS_0: file.accessor(Uint8Array.from(Array(4).fill([0, 1, 0, 0]).flat()), 4),
    WEIGHTS_0: file.accessor(
      [0.1, 0.3, 0.6, 0.9].map((weight) => [1 - weight, weight, 0, 0]),
      4,
    ),
  };
  const targets = [{ POSITION: file.accessor(corners(-9, 0, 5, 7), 3) }];
  const mesh = file.mesh(file.strip(corners(0, 0, 10, 10), [1, 0, 0], attributes, { targets }));
  const body = file.node({ mesh, skin: file.add('skins', { joints }) });
  file.clip('go', [body, 'weights', [0, 1], [0, 1]], [joints[1], 'rotation', [0, 1], [turnZ(0), turnZ(1)]]);
  const TRANSLATION = file.accessor([0, 0, 0, 10, 0, 0], 3);
  const tile = file.mesh(file.strip(corners(0, 0, 6, 6), [0, 1, 0]));
  const instancing = file.extension('EXT_mesh_gpu_instancing', { attributes: { TRANSLATION } });
  file.node({ mesh: tile, translation: [-8, -20, 0], scale: [-1, 1, 1], ...instancing });
  const model = await loadGltf(renderer, file.glb());

  const root = spawnModel(renderer, model, { position: [1, 2, 3], rotation: turnZ(2) });
  const sorted = (triangles) => cornersOf(triangles).sort((a, b) => a[0][0] + 99 * a[0][1] - b[0][0] - 99 * b[0][1]);
  const resting = sorted(getTriangles(renderer, model));
  expect(resting.map((triangle) => normalOf(triangle)[2])).toEqual(Array(6).fill(1));
  expectNear(sorted(getTriangles(renderer, root, { space: 'local' })).flat(2), resting.flat(2), 1e-4);
  renderer.components.Visibility.layers[root] = 4;
  expect(getTriangles(renderer, root, { layers: 4 }).indices.length).toBe(18);
  removeEntity(stage.world, root);
  spawnModel(renderer, model, { animation: 'go' });
  for (const time of [0, 450, 900]) await expectAsDrawn(stage, camera, time);
});

test('a Draco model, and one with detail levels, have the surface of the plain one', async () => {
  const { renderer } = await createStage();
  const surfaces = [];
  for (const [x, [url, options]] of [[explorerUrl], [dracoUrl], [explorerUrl, { detail: true }]].entries()) {
    const root = spawnModel(renderer, await loadGltf(renderer, url, options), {
      animation: 'run',
      position: [5 * x, 0, 0],
    });
    const triangles = cornersOf(getTriangles(renderer, root, { space: 'local' }));
    const area = triangles.reduce(
      (sum, [a, b, c]) => sum + vec3.length(vec3.cross([], vec3.sub([], b, a), vec3.sub([], c, a))),
      0,
    );
    renderer.render(0);
    surfaces.push([triangles.length / 100, area, raycast(renderer, down(5 * x, 0.8)).distance]);
  }
  for (const surface of surfaces) expectNear(surface, surfaces[0], 0.02);
});

test('a question measures only what has changed since the last', async () => {
  const { renderer, Transform } = await createStage();
  const mesh = renderer.createMesh(box());
  const boxes = Array.from({ length: 3000 }, (_, i) => spawn(renderer, { mesh, position: [2 * i, 0, 0] }));
  renderer.render();
  raycast(renderer, down(0, 0));
  const place = vi.spyOn(indexOf(renderer).tree, 'place');
  for (const eid of [boxes[7], boxes[2900], boxes[7]]) {
    Transform.y[eid] += 10;
    renderer.render();
  }
  expect(raycast(renderer, down(14, 20))?.entity).toBe(boxes[7]);
  expect(place).toHaveBeenCalledTimes(2);
});

test('terrain is hit by its finest triangles, from above', async () => {
  const { renderer } = await createStage();
  const random = seeded(7);
  const heightmap = heightmapOf(13, 10, () => random.range(0, 4));
  const placed = { position: [3, -1, 2], rotation: [0, 0.6, 0, 0.8], layers: 3 };
  const terrain = spawnTerrain(renderer, { heightmap, size: [30, 20], chunkSize: 4, ...placed });
  const triangles = cornersOf(getTriangles(renderer, terrain));
  expect(triangles).toHaveLength(12 * 9 * 2);
  for (const [[x, y, z]] of triangles) expect(y).toBeCloseTo(heightAt(renderer, terrain, x, z), 3);
  renderer.render();
  let hits = 0;
  for (let i = 0; i < 100; i++) {
    const angle = random.range(0, 7);
    const direction = [0.96 * Math.cos(angle), random.pick([-0.28, 0.28]), 0.96 * Math.sin(angle)];
    const ray = { origin: [random.range(-9, 9), random.range(-2, 5), random.range(-9, 9)], direction };
    const [hit, expected] = [raycast(renderer, ray), nearestHit(triangles, ray)];
    expect(hit?.entity).toBe(expected && terrain);
    if (hit) expectNear([...hit.point, ...hit.normal], [...expected.point, ...expected.normal], 1e-3);
    hits += Number(Boolean(hit));
  }
  expect(hits).toBeGreaterThan(20);
  writeHeights(renderer, terrain, { x: 0, y: 0, width: 13, height: 10, heights: new Float32Array(130).fill(6) });
  const falling = { origin: [0, 9, 0], direction: [0, -1, 0] };
  expect(raycastAll(renderer, falling)).toMatchObject([{ entity: terrain, distance: expect.closeTo(4) }]);
  expect(raycast(renderer, falling, { layers: 4 })).toBeUndefined();
  expect(overlapSphere(renderer, { center: [0, 6, 0], radius: 1.01 })).toEqual([terrain]);
  expect(overlapBox(renderer, { center: [0, 6, 0], size: [9, 1.9, 9] })).toEqual([]);
});

test.each(['perspective', 'orthographic'])('a rectangle of a %s camera holds what shows in it', async (projection) => {
  const stage = await createStage();
  const { renderer } = stage;
  const lens = projection === 'orthographic' ? { projection, height: 14 } : {};
  const viewport = { x: 0.25, y: 0, width: 0.75, height: 1 };
  const camera = spawnCamera(renderer, { ...black, ...lens, viewport, position: [4, 6, 9], lookAt: [0, 0, 0] });
  const [mesh, material] = [renderer.createMesh(box()), stage.unlit([1, 1, 1])];
  const eid = spawn(renderer, { mesh, material, position: [1, 1, 0], scale: [5, 1, 2], rotation: turnZ(0.7) });
  spawn(renderer, { mesh, position: [8, 12, 18] });
  spawn(renderer, { mesh, layers: 2 });
  const { data } = await renderer.capture();
  const shows = (left, top, side) =>
    data.some(
      (value, i) =>
        i % 4 === 0 && value > 0 && [((i >> 2) % 64) - left, (i >> 8) - top].every((at) => at >= 0 && at < side),
    );
  for (let y = 2; y < 58; y += 7) {
    for (let x = 2; x < 58; x += 7) {
      const found = overlapScreenRect(renderer, camera, { x: x + 6, y, width: -6, height: 6 });
      if (shows(x, y, 6)) expect(found).toEqual([eid]);
      if (!shows(x - 2, y - 2, 10)) expect(found).toEqual([]);
    }
  }
});

test('writes count from the next frame, and removals at once', async () => {
  const { renderer, world, Transform } = await createStage();
  const mesh = renderer.createMesh(box());
  const [first, second] = [0, 5].map((x) => spawn(renderer, { mesh, position: [x, 0, 0] }));
  renderer.render();
  expect(renderer.frame.features.list.map(({ name }) => name)).not.toContain('raycast');
  Transform.x[first] = 9;
  removeEntity(world, second);
  expect(spawnGroup(renderer)).toBe(second);
  expect([0, 5, 9].map((x) => raycast(renderer, down(x, 0))?.entity)).toEqual([first, undefined, undefined]);
  await renderer.compile();
  expect(raycast(renderer, down(9, 0))).toEqual({
    entity: first,
    part: first,
    distance: 39.5,
    point: [9, 0, 0.5],
    normal: [0, 0, 1],
  });
  resetWorld(world);
  spawn(renderer, { mesh });
  expect(raycast(renderer, down(9, 0))).toBeUndefined();
});

test('bad input is refused by name', async () => {
  const { renderer } = await createStage();
  expectError(() => raycast(renderer, { origin: [0, 0, 0], direction: [0, 0, 0] }), 'invalid-option', /not zero/);
  expectError(() => raycast(renderer, undefined), 'invalid-option', /raycast: ray.origin/);
  expectError(() => raycastAll(renderer, down(0, 0), { far: 1 }), 'invalid-option', /"far" is unknown/);
  expectError(() => raycast(renderer, down(0, 0), { ignore: 'me' }), 'invalid-option', /ignore/);
  expectError(() => overlapSphere(renderer, { center: [0, 0, 0], radius: -1 }), 'invalid-option', /radius/);
  expectError(() => overlapScreenRect(renderer, 7, {}), 'invalid-entity', /camera/);
  expectError(() => getTriangles(renderer, 7), 'invalid-entity', /entity is 7/);
  expectError(() => getTriangles(renderer, {}), 'unknown-handle', /model/);
});
