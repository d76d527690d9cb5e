import { removeEntity } from 'bitecs';
import { box, plane, spawn, spawnLight, sphere } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, toByte, toLinear, WHITE, YELLOW } from './picture.ts';
import { createStage } from './stage.ts';

const shifted = (shape, by) => ({ ...shape, positions: shape.positions.map((v, i) => (i % 3 === 0 ? v + by : v)) });
const texels = (...colors) => new Uint8Array(colors.flatMap(([r, g, b, a = 1]) => [r, g, b, a].map((v) => v * 255)));
const NEAREST = { magFilter: 'nearest', minFilter: 'nearest' };

test('a mesh that is edited or swapped is culled by its new bounds', async () => {
  const { renderer, flatCamera, unlit, capture, Mesh } = await createStage();
  flatCamera();
  const square = plane({ size: [8, 8] });
  const mesh = renderer.createMesh(square);
  const place = { mesh, material: unlit(RED), position: [500, 0, 0] };
  const moving = spawn(renderer, place);
  spawn(renderer, { ...place, position: [500, 16, 0], static: true });
  (await capture()).expectRects([]);

  renderer.updateMesh(mesh, shifted(square, -500));
  (await capture()).expectRects([
    [[28, 28, 8, 8], RED],
    [[28, 12, 8, 8], RED],
  ]);
  renderer.updateMeshVertices(mesh, { positions: shifted(square, 500).positions });
  (await capture()).expectRects([]);
  renderer.updateMeshVertices(mesh, { positions: shifted(square, -492).positions });
  Mesh.id[moving] = renderer.createMesh(shifted(plane({ size: [4, 4], segments: [3, 3] }), -510));
  (await capture()).expectRects([
    [[20, 30, 4, 4], RED],
    [[36, 12, 8, 8], RED],
  ]);
});

test("a box's faces come apart when their coinciding vertices are moved", async () => {
  const { renderer, flatCamera, unlit, capture } = await createStage();
  flatCamera();
  const { positions, normals, indices } = box({ size: [8, 8, 8] });
  const [edited, untouched] = [0, 1].map(() => renderer.createMesh({ positions, indices }));
  spawn(renderer, { mesh: edited, material: unlit(RED) });
  spawn(renderer, { mesh: untouched, material: unlit(GREEN), position: [0, 16, 0] });
  const other = [[28, 12, 8, 8], GREEN];
  (await capture()).expectRects([[[28, 28, 8, 8], RED], other]);
  const frontMoved = positions.map((v, i) => (i % 3 === 0 && normals[i + 2] === 1 ? v + 16 : v));
  renderer.updateMeshVertices(edited, { positions: frontMoved });
  (await capture()).expectRects([[[44, 28, 8, 8], RED], other]);
});

test('the mesh arena grows under living meshes, and reuses the space of destroyed ones', async () => {
  const { world, renderer, flatCamera, rect, unlit, capture } = await createStage();
  flatCamera();
  rect([0, 0, 8, 8], GREEN);
  const material = unlit(RED);
  const bytes = [];
  for (let round = 0; round < 12; round++) {
    const meshes = [90, 40, 60].map((rings) => renderer.createMesh(sphere({ radius: 8, rings: rings + (round % 3) })));
    const eid = spawn(renderer, { mesh: meshes[round % 3], material });
    const picture = await capture();
    expect(picture.count(GREEN)).toBe(64);
    expect(Math.abs(picture.count(RED) - Math.PI * 64)).toBeLessThan(10);
    removeEntity(world, eid);
    for (const mesh of meshes) renderer.destroyMesh(mesh);
    bytes.push(renderer.stats.gpuBytes);
  }
  expect(bytes.at(-1)).toBe(bytes[3]);
});

test('an updated material shows at once, also where it changes the batch', async () => {
  const { renderer, flatCamera, over, rect, unlit, capture } = await createStage();
  flatCamera();
  rect([0, 0, 64, 64], BLUE, { z: -1 });
  const material = unlit(RED);
  spawn(renderer, { ...over([0, 0, 8, 8]), material, static: true });
  await capture();
  renderer.updateMaterial(material, { color: GREEN });
  (await capture()).expectRects([[[0, 0, 8, 8], GREEN]], BLUE);
  renderer.updateMaterial(material, { color: [0, 1, 0, 0.25] });
  (await capture()).expectRects(
    [
      [
        [0, 0, 8, 8],
        [0, 0.25, 0.75],
      ],
    ],
    BLUE,
  );
  renderer.updateMaterial(material, { alphaMode: 'mask' });
  (await capture()).expectRects([], BLUE);
});

test('vertex colours are interpolated, and multiply the material', async () => {
  const { renderer, flatCamera, unlit, capture } = await createStage();
  flatCamera();
  const shape = plane({ size: [64, 64] });
  const colors = [0, 1, 2, 3].flatMap((i) => [shape.uvs[2 * i], shape.uvs[2 * i + 1], 1, 1]);
  spawn(renderer, { mesh: renderer.createMesh({ ...shape, colors }), material: unlit([1, 1, 0.5]) });
  (await capture()).expectEverywhere((x, y) => [(x + 0.5) / 64, (y + 0.5) / 64, 0.5]);
});

test('a texture lies with its first row on top, and an alpha mask cuts by it', async () => {
  const { renderer, flatCamera, over, rect, unlit, capture } = await createStage();
  flatCamera();
  rect([0, 0, 64, 64], YELLOW, { z: -1 });
  const data = texels(RED, GREEN, BLUE, [1, 1, 1, 0.4]);
  const colorMap = renderer.createTexture({ width: 2, height: 2, data, sampler: NEAREST });
  spawn(renderer, { ...over([0, 0, 16, 16]), material: unlit(WHITE, { colorMap, alphaCutoff: 0.5 }) });
  spawn(renderer, { ...over([32, 0, 16, 16]), material: unlit(WHITE, { colorMap, alphaCutoff: 0.3 }) });
  const three = (x) => [
    [[x, 0, 8, 8], RED],
    [[x + 8, 0, 8, 8], GREEN],
    [[x, 8, 8, 8], BLUE],
  ];
  (await capture()).expectRects([...three(0), ...three(32), [[40, 8, 8, 8], WHITE]], YELLOW);
});

test('mipmaps average in linear light', async () => {
  const { renderer, flatCamera, over, unlit, capture } = await createStage();
  flatCamera();
  // One column in four is white. Without mipmaps, a pixel would fall between two black ones.
  const data = texels(...Array.from({ length: 64 * 64 }, (_, i) => (i % 4 === 1 ? WHITE : BLACK)));
  for (const [x, mipmaps] of [
    [0, true],
    [16, false],
  ]) {
    const colorMap = renderer.createTexture({ width: 64, height: 64, data, mipmaps });
    spawn(renderer, { ...over([x, 0, 8, 8]), material: unlit(WHITE, { colorMap }) });
  }
  (await capture()).expectRects([
    [
      [0, 0, 8, 8],
      [0.25, 0.25, 0.25],
    ],
  ]);
});

test('a texture that is replaced or destroyed while in use leaves no stale binding', async () => {
  const { renderer, flatCamera, over, unlit, capture, takeErrors } = await createStage();
  flatCamera();
  const colorMap = renderer.createTexture({ width: 1, height: 1, data: texels(RED), sampler: NEAREST });
  spawn(renderer, { ...over([0, 0, 16, 8]), material: unlit(WHITE, { colorMap }), static: true });
  (await capture()).expectRects([[[0, 0, 16, 8], RED]]);
  renderer.updateTexture(colorMap, { width: 2, height: 1, data: texels(GREEN, BLUE) });
  (await capture()).expectRects([
    [[0, 0, 8, 8], GREEN],
    [[8, 0, 8, 8], BLUE],
  ]);
  renderer.updateTextureRegion(colorMap, { x: 1, width: 1, height: 1, data: texels(RED) });
  (await capture()).expectRects([
    [[0, 0, 8, 8], GREEN],
    [[8, 0, 8, 8], RED],
  ]);
  renderer.updateTexture(colorMap, { source: new ImageData(new Uint8ClampedArray(texels(YELLOW)), 1, 1) });
  (await capture()).expectRects([[[0, 0, 16, 8], YELLOW]]);

  renderer.destroyTexture(colorMap);
  (await capture()).expectRects([[[0, 0, 16, 8], WHITE]]);
  await capture();
  expect(takeErrors().map(({ code }) => code)).toEqual(['unknown-handle']);
});

test("a rough surface follows Lambert's cosine under a directional light, plus the ambient light", async () => {
  const { renderer, flatCamera, over, capture } = await createStage();
  flatCamera();
  spawn(renderer, {
    ...over([0, 0, 64, 64]),
    material: renderer.createMaterial({ color: [0.8, 0.4, 0.2], roughness: 1 }),
  });
  spawnLight(renderer, { direction: [Math.sin(1), 0, -Math.cos(1)] });
  spawnLight(renderer, { type: 'ambient', intensity: 0.25 });
  const shown = (await capture()).bytes(32, 32).map(toLinear);
  // The specular lobe takes and gives a few hundredths.
  for (const [i, albedo] of [0.8, 0.4, 0.2].entries()) {
    expect(Math.abs(shown[i] - albedo * (Math.cos(1) + 0.25))).toBeLessThan(0.025);
  }
});

test('4 samples smooth an edge, and leave colours as they are', async () => {
  const edges = [];
  for (const samples of [1, 4]) {
    const { flatCamera, rect, capture } = await createStage({ samples });
    flatCamera();
    rect([0, 0, 8.75, 8], WHITE);
    rect([16, 0, 8, 8], [0.5, 0.2, 0.05]);
    const picture = await capture();
    picture.expect(20, 4, [0.5, 0.2, 0.05]);
    edges.push(picture.bytes(8, 4)[0]);
  }
  expect(edges[0]).toBe(255);
  // Three samples of four are covered. A GPU averages their light, and SwiftShader their bytes.
  expect([toByte(0.75), 191].some((mean) => Math.abs(edges[1] - mean) <= 1)).toBe(true);
});
