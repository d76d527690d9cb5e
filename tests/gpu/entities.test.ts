import { addComponent, addEntity, createWorld, removeComponent, removeEntity } from 'bitecs';
import { createSoADeserializer, createSoASerializer } from 'bitecs/serialization';
import { getWorldMatrix, plane, removeTree, spawn, spawnGroup, spawnLight } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage } from './stage.ts';

const QUARTER_TURN = [0, 0, Math.SQRT1_2, Math.SQRT1_2];

test('a direct write to any core field shows in the next frame', async () => {
  const { renderer, flatCamera, rect, unlit, capture, Transform, Mesh, Material, Pipeline } = await createStage();
  flatCamera();
  const eid = rect([8, 8, 16, 8], RED);
  (await capture()).expectRects([[[8, 8, 16, 8], RED]]);

  Transform.x[eid] += 20;
  Transform.y[eid] -= 10;
  (await capture()).expectRects([[[28, 18, 16, 8], RED]]);
  [Transform.qx[eid], Transform.qy[eid], Transform.qz[eid], Transform.qw[eid]] = QUARTER_TURN;
  (await capture()).expectRects([[[32, 14, 8, 16], RED]]);
  Transform.sy[eid] = 4;
  Material.id[eid] = unlit(GREEN);
  (await capture()).expectRects([[[34, 14, 4, 16], GREEN]]);
  Mesh.id[eid] = renderer.createMesh(plane({ size: [0.5, 2], segments: [2, 2] }));
  (await capture()).expectRects([[[32, 18, 8, 8], GREEN]]);
  Pipeline.id[eid] = renderer.createPipeline({ cullMode: 'front' });
  (await capture()).expectRects([]);
});

test("addComponent and array writes draw a game's own entity, and removing a component ends that", async () => {
  const { world, flatCamera, over, unlit, capture, Transform, Mesh, Material } = await createStage();
  flatCamera();
  const eid = addEntity(world);
  for (const component of [Transform, Mesh, Material]) addComponent(world, eid, component);
  Mesh.id[eid] = over([0, 0, 1, 1]).mesh;
  Material.id[eid] = unlit(BLUE);
  Transform.sx[eid] = Transform.sy[eid] = 8;
  (await capture()).expectRects([[[28, 28, 8, 8], BLUE]]);
  removeComponent(world, eid, Mesh);
  (await capture()).expectRects([]);
});

test('a renderer draws the entities that were there before it', async () => {
  const world = createWorld();
  const first = await createStage({ world });
  first.flatCamera();
  const eid = first.rect([4, 4, 8, 8], RED);
  first.renderer.destroy();

  const { over, unlit, capture, Mesh, Material } = await createStage({ world });
  Mesh.id[eid] = over([0, 0, 1, 1]).mesh;
  Material.id[eid] = unlit(GREEN);
  (await capture()).expectRects([[[4, 4, 8, 8], GREEN]]);
});

test('nothing remains of entities that were removed between two renderers', async () => {
  const first = await createStage();
  const { world } = first;
  const parent = spawnGroup(first.renderer, { visible: false });
  const child = first.rect([0, 0, 8, 8], RED, { parent, layers: 2 });
  const camera = first.flatCamera({ viewport: { x: 0.5 } });
  first.renderer.destroy();
  for (const eid of [parent, child, camera]) removeEntity(world, eid);

  const { flatCamera, rect, capture } = await createStage({ world });
  expect([flatCamera(), rect([4, 4, 8, 8], GREEN), rect([20, 4, 8, 8], BLUE)]).toEqual([camera, child, parent]);
  (await capture()).expectRects([
    [[4, 4, 8, 8], GREEN],
    [[20, 4, 8, 8], BLUE],
  ]);
});

test("children follow their parents' place, turn, scale and visibility", async () => {
  const { renderer, flatCamera, over, unlit, capture, Transform, Parent, Visibility } = await createStage();
  flatCamera();
  const root = spawnGroup(renderer, { position: [10, 0, 0], rotation: QUARTER_TURN });
  const arm = spawnGroup(renderer, { parent: root, position: [10, 0, 0], scale: 2 });
  const { mesh } = over([0, 0, 1, 1]);
  const hand = spawn(renderer, { mesh, material: unlit(RED), parent: arm, position: [3, 0, 0], scale: [4, 2, 1] });
  // Its centre is 10 right and 16 up; it is 8 long, and turned upright.
  (await capture()).expectRects([[[40, 12, 4, 8], RED]]);
  expect([...getWorldMatrix(renderer, hand).slice(12, 14)].map(Math.round)).toEqual([10, 16]);

  Transform.x[root] = -10;
  (await capture()).expectRects([[[20, 12, 4, 8], RED]]);
  Visibility.visible[root] = 0;
  (await capture()).expectRects([]);
  Parent.id[arm] = 0;
  (await capture()).expectRects([[[44, 30, 8, 4], RED]]);
  removeTree(renderer, arm);
  (await capture()).expectRects([]);
});

test('a camera draws the layers that it shares, and a tint multiplies the colour without a new draw', async () => {
  const { renderer, components, flatCamera, rect, capture, Visibility } = await createStage();
  const camera = flatCamera({ layers: 1 | (1 << 31) });
  const tinted = rect([0, 0, 8, 8], [1, 0.5, 1], { tint: [0.5, 1, 0] });
  const second = rect([8, 0, 8, 8], GREEN, { layers: 2 });
  rect([16, 0, 8, 8], BLUE, { layers: 1 << 31 });
  (await capture()).expectRects([
    [
      [0, 0, 8, 8],
      [0.5, 0.5, 0],
    ],
    [[16, 0, 8, 8], BLUE],
  ]);
  expect(renderer.stats.drawCalls).toBe(1);

  components.Camera.layers[camera] = 1;
  Visibility.layers[second] = 3;
  components.Tint.b[tinted] = 1;
  (await capture()).expectRects([
    [
      [0, 0, 8, 8],
      [0.5, 0.5, 1],
    ],
    [[8, 0, 8, 8], GREEN],
  ]);
});

test('a Static entity is read once, and again after touch or the loss of its tag', async () => {
  const { world, renderer, flatCamera, rect, capture, Transform, Static } = await createStage();
  flatCamera();
  const eid = rect([0, 0, 8, 8], RED, { static: true });
  Transform.x[eid] += 8;
  (await capture()).expectRects([[[8, 0, 8, 8], RED]]);
  Transform.x[eid] += 8;
  (await capture()).expectRects([[[8, 0, 8, 8], RED]]);
  renderer.touch(eid);
  (await capture()).expectRects([[[16, 0, 8, 8], RED]]);
  removeComponent(world, eid, Static);
  await capture();
  Transform.x[eid] += 8;
  (await capture()).expectRects([[[24, 0, 8, 8], RED]]);
});

test('movers that alternate with Static entities move, with their children, and the others stay', async () => {
  const [width, height] = [256, 160];
  const { renderer, Transform, flatCamera, capture, over, unlit } = await createStage({
    width,
    height,
    maxEntities: 32768,
  });
  flatCamera();
  const [red, green] = [unlit(RED), unlit(GREEN)];
  const still = [];
  const movers = [];
  for (let y = 0; y < height; y += 2) {
    for (let x = 0; x < width; x += 2) {
      still.push(spawn(renderer, { ...over([x, y, 1, 1]), material: red, static: true }));
      const { mesh, position } = over([x, y + 1, 1, 1]);
      movers.push(spawnGroup(renderer, { position }));
      spawn(renderer, { mesh, material: green, parent: movers.at(-1), static: true });
    }
  }
  const shows = (columnOf) => (x, y) => (x % 2 !== (y % 2 ? columnOf(x, y) : 0) ? BLACK : y % 2 ? GREEN : RED);
  await capture();
  for (const eid of movers) Transform.x[eid]++;
  (await capture()).expectEverywhere(shows(() => 1));

  // The last mover alone, behind writes that are not to be read.
  for (const eid of still.slice(-50)) Transform.y[eid] += 100;
  Transform.x[movers.at(-1)]--;
  (await capture()).expectEverywhere(shows((x, y) => (y === height - 1 && x >= width - 2 ? 0 : 1)));
});

test('nothing of a removed entity remains when its id is reused within the frame', async () => {
  const stage = await createStage();
  const { world, renderer, flatCamera, over, rect, unlit, capture, Transform, Mesh, Material } = stage;
  flatCamera();
  const parent = spawnGroup(renderer, { position: [9, 9, 0] });
  const pipeline = renderer.createPipeline({ polygonMode: 'line' });
  const old = rect([0, 0, 8, 8], RED, { parent, pipeline, tint: [0, 0, 0.5], layers: 3, static: true });
  await capture();

  removeEntity(world, old);
  const eid = addEntity(world);
  expect(eid).toBe(old);
  for (const component of [Transform, Mesh, Material]) addComponent(world, eid, component);
  Mesh.id[eid] = over([0, 0, 1, 1]).mesh;
  Material.id[eid] = unlit(WHITE);
  Transform.sx[eid] = Transform.sy[eid] = 4;
  (await capture()).expectRects([[[30, 30, 4, 4], WHITE]]);
  Transform.x[eid] = 8;
  (await capture()).expectRects([[[38, 30, 4, 4], WHITE]]);
});

test('spawn starts clean on the id of an entity that lost its Transform first', async () => {
  const { world, flatCamera, rect, capture, Transform, Visibility } = await createStage();
  flatCamera();
  const old = rect([0, 0, 8, 8], RED);
  Visibility.visible[old] = 0;
  removeComponent(world, old, Transform);
  removeEntity(world, old);
  expect(rect([8, 8, 8, 8], GREEN)).toBe(old);
  (await capture()).expectRects([[[8, 8, 8, 8], GREEN]]);
});

test('a negative scale, also inherited or set later, keeps the faces and normals right', async () => {
  const { renderer, flatCamera, over, capture, Transform } = await createStage();
  flatCamera();
  spawnLight(renderer, { direction: [0, 0, -1] });
  const material = renderer.createMaterial({ color: [0.5, 0.5, 0.5], roughness: 1 });
  const parent = spawnGroup(renderer);
  const eid = spawn(renderer, { ...over([16, 16, 32, 32]), material, parent });
  const upright = await capture();
  expect(upright.covered).toBe(32 * 32);

  Transform.sx[eid] *= -1;
  expect((await capture()).differences(upright, 1)).toBe(0);
  Transform.sy[parent] = -1;
  expect((await capture()).differences(upright, 1)).toBe(0);
  Transform.sx[eid] *= -1;
  expect((await capture()).differences(upright, 1)).toBe(0);
  // Mirrored through its own plane, it faces away.
  Transform.sz[parent] = -1;
  expect((await capture()).covered).toBe(0);
});

test("bitecs's serialisation works on the components", async () => {
  const { flatCamera, rect, capture, Transform } = await createStage();
  flatCamera();
  const eid = rect([4, 4, 8, 8], RED);
  const saved = createSoASerializer([Transform])([eid]);
  Transform.x[eid] = 100;
  (await capture()).expectRects([]);
  createSoADeserializer([Transform])(saved);
  (await capture()).expectRects([[[4, 4, 8, 8], RED]]);
});
