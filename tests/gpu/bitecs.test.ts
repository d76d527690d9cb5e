// The parts of bitecs that no query sees: resets, snapshots, `set` and prefabs.
import {
  addComponent,
  addEntity,
  addPrefab,
  getAllEntities,
  getComponent,
  IsA,
  observe,
  onSet,
  Prefab,
  removeComponent,
  removeEntity,
  resetWorld,
  set,
  setComponent,
} from 'bitecs';
import {
  createObserverDeserializer,
  createObserverSerializer,
  createSnapshotDeserializer,
  createSnapshotSerializer,
  createSoADeserializer,
  createSoASerializer,
} from 'bitecs/serialization';
import { plane, removeTree, setOutline, spawn, spawnGroup, spawnLens, spawnLight, spawnPortal } from 'drawbridge-gpu';
import { createCondition, setCondition } from 'drawbridge-gpu/conditional';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { createDebugLines } from 'drawbridge-gpu/debug';
import { spawnModel } from 'drawbridge-gpu/gltf';
import { spawnLabel } from 'drawbridge-gpu/sprites';
import { spawnTerrain } from 'drawbridge-gpu/terrain';
import { describe, expect, test } from 'vitest';
import { arm } from './gltf/build.ts';
import { createModelStage, pixelsOf } from './gltf/model-stage.ts';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage, expectError } from './stage.ts';

const REMOVED = 0xffffffff;
const buffer = () => new ArrayBuffer(1 << 16);
const around = (x, y = 0) => pixelsOf(x - 4, y - 4, x + 4, y + 4);

/** A stage with a camera, and what makes an entity a white square of 8 pixels. */
async function createSquareStage(options) {
  const stage = await createStage(options);
  const mesh = stage.renderer.createMesh(plane({ size: [8, 8] }));
  const material = stage.unlit(WHITE);
  const square = [stage.Transform, set(stage.Mesh, { id: mesh }), set(stage.Material, { id: material })];
  return { ...stage, camera: stage.flatCamera(), mesh, material, square };
}

describe('resetWorld', () => {
  test.each([true, false])('only the new world is drawn, from defaults (a frame between: %s)', async (between) => {
    const stage = await createSquareStage();
    const { world, renderer, mesh, material, Transform, Mesh, Material, components } = stage;
    const second = await createStage({ world });
    second.renderer.createMesh(plane({ size: [8, 8] }));
    second.unlit(WHITE);
    for (let round = 0; round < 2; round++) {
      const parent = spawnGroup(renderer, { position: [9, 9, 0], scale: 2, visible: round === 0 });
      for (let i = 0; i < 5; i++) spawn(renderer, { mesh, material, parent, tint: RED, static: true, layers: 3 });
      renderer.render();

      resetWorld(world);
      if (between) expect((await stage.capture()).covered).toBe(0);
      stage.flatCamera();
      const [plain, tinted] = [-10, 10].map((x) => {
        const eid = addEntity(world, Transform, Mesh, Material);
        [Mesh.id[eid], Material.id[eid], Transform.x[eid]] = [mesh, material, x];
        return eid;
      });
      addComponent(world, tinted, components.Tint);
      components.Tint.r[tinted] = 0;
      const cyan = [around(10), [0, 1, 1]];
      for (const each of [stage, second]) (await each.capture()).expectRects([[around(-10), WHITE], cyan]);
      removeEntity(world, plain);
      for (const each of [stage, second]) (await each.capture()).expectRects([cyan]);
    }
  });

  test('features let go of the old entities, and work in the new world', async () => {
    const canvas = Object.assign(document.createElement('canvas'), { width: 64, height: 64 });
    const stage = await createModelStage({ canvas });
    const { world, renderer } = stage;
    const model = await stage.load(arm());
    const mesh = renderer.createMesh(plane());
    const lines = createDebugLines(renderer, { lineWidth: 2 });
    const never = createCondition(renderer, { buffer: renderer.createBuffer({ data: Uint32Array.of(0) }) });
    const { meshCount } = stage.census();
    createOrbitControls(renderer, stage.camera);
    setCondition(renderer, spawnGroup(renderer), never);
    setOutline(renderer, spawnModel(renderer, model, { animation: 'lift' }));
    spawnTerrain(renderer, { heightmap: { width: 9, height: 9, heights: new Float32Array(81) } });
    spawnLabel(renderer, { text: 'old' });
    spawnLens(renderer, { mesh, scale: 30, inside: { clearColor: BLUE } });
    spawnLight(renderer, {});
    lines.line([0, 0, 0], [9, 9, 0]);
    renderer.render(0);

    resetWorld(world);
    // All labels share one empty mesh, which holds their shader.
    expect(stage.census()).toMatchObject({ meshCount: meshCount + 1, entities: 0 });
    stage.flatCamera();
    const rects = Array.from({ length: 12 }, (_, i) => [[i * 5, 2, 4, 4], GREEN]);
    for (const [pixels] of rects) stage.rect(pixels, GREEN);
    const root = spawnModel(renderer, model);
    lines.line([-10, -20, 0], [10, -20, 0]);
    const picture = await stage.capture(500);
    picture.expectRects([...rects, [pixelsOf(0, -2, 24, 2), RED], [pixelsOf(-10, -21, 10, -19), WHITE]]);
    expect(await renderer.pick(17, 4)).toMatchObject({ entity: 5 });
    expect(renderer.scene.membersOf('Light').size).toBe(0);
    removeEntity(world, root);
    (await stage.capture(600)).expectRects(rects);
  });
});

describe('serialisers', () => {
  test.each([true, false])('a snapshot gives the same picture under other ids (reversed: %s)', async (reversed) => {
    const stage = await createSquareStage();
    const { world, renderer, mesh, material } = stage;
    const parent = spawn(renderer, { mesh, material, position: [-20, 0, 0], tint: RED });
    const child = spawn(renderer, { mesh, material, parent, position: [0, 12, 0], static: true });
    const outer = spawnLens(renderer, { mesh, position: [10, 0, 1], scale: 2, inside: { clearColor: BLUE } });
    spawnLens(renderer, { mesh, position: [10, 0, 0], within: outer, inside: { clearColor: GREEN } });
    const before = await stage.capture();
    for (const [x, y, color] of [
      [12, 32, RED],
      [12, 20, WHITE],
      [36, 32, BLUE],
      [42, 32, GREEN],
    ])
      before.expect(x, y, color);

    const order = (list) => (reversed ? [...list].reverse() : list);
    const all = order(Object.values(stage.components));
    const saved = createSnapshotSerializer(world, all, buffer())(order(getAllEntities(world)));
    for (const eid of getAllEntities(world)) removeEntity(world, eid);
    for (let i = 0; i < 3; i++) spawnGroup(renderer, { position: [50, 0, 0] });
    const ids = createSnapshotDeserializer(world, all)(saved);
    expect(ids.get(parent)).not.toBe(parent);
    expect((await stage.capture()).differences(before)).toBe(0);

    resetWorld(world);
    const again = createSnapshotDeserializer(world, all)(saved);
    // No frame has seen these yet.
    removeTree(renderer, again.get(parent));
    expect(getAllEntities(world)).not.toContain(again.get(child));
    (await stage.capture()).expect(12, 20, BLACK);
  });

  test('fields that name an entity are remapped, and none and removed stay as they are', async () => {
    const { world, renderer, mesh, camera, components } = await createSquareStage();
    const { Transform, Parent, Lens } = components;
    const [exit, gone] = [spawnGroup(renderer), spawnGroup(renderer)];
    const portals = [exit, gone].map((exit) => spawnPortal(renderer, { mesh, exit, parent: exit }));
    Lens.camera[portals[0]] = camera;
    removeEntity(world, gone);
    const all = [Lens, Parent, Transform];
    const ids = createSnapshotDeserializer(world, all)(createSnapshotSerializer(world, all, buffer())());
    const named = (eid) => [Parent.id, Lens.exit, Lens.camera, Lens.within].map((field) => field[ids.get(eid)]);
    expect(named(portals[0])).toEqual([ids.get(exit), ids.get(exit), ids.get(camera), 0]);
    expect(named(portals[1])).toEqual([REMOVED, REMOVED, 0, 0]);
  });

  test('the observer and SoA serialisers keep a second world in step', async () => {
    const [server, client] = [await createSquareStage(), await createSquareStage()];
    const Networked = {};
    const shared = ({ Transform, Parent, Mesh, Material }) => [Transform, Parent, Mesh, Material];
    const changes = createObserverSerializer(server.world, Networked, shared(server), { buffer: buffer() });
    const values = createSoASerializer(shared(server), { buffer: buffer() });
    spawnGroup(client.renderer, { position: [0, 20, 0] });
    const parent = addEntity(server.world, Networked, set(server.Transform, { x: 10 }));
    const child = addEntity(server.world, Networked, ...server.square, set(server.Parent, { id: parent }));
    const ids = createObserverDeserializer(client.world, Networked, shared(client))(changes());
    createSoADeserializer(shared(client))(values([parent, child]), ids);
    (await client.capture()).expectRects([[around(10), WHITE]]);
  });
});

describe('set', () => {
  test('writes the given fields, keeps the others, and has a Static entity read again', async () => {
    const stage = await createSquareStage();
    const { world, square, Transform, Static, Visibility, components } = stage;
    const eid = addEntity(world, ...square, Static, set(components.Tint, { r: 0, b: 0 }));
    (await stage.capture()).expectRects([[around(0), GREEN]]);
    setComponent(world, eid, Transform, { x: 10 });
    setComponent(world, eid, components.Tint, { g: 0, b: 1 });
    (await stage.capture()).expectRects([[around(10), BLUE]]);
    expect(getComponent(world, eid, components.Tint)).toEqual({ r: 0, g: 0, b: 1, a: 1 });
    setComponent(world, eid, Visibility, { visible: false });
    expect((await stage.capture()).covered).toBe(0);
  });

  test('works on every field of every component', async () => {
    const { world, components } = await createStage();
    for (const component of Object.values(components)) {
      const values = Object.fromEntries(Object.keys(component).map((field, i) => [field, i + 20]));
      const eid = addEntity(world, set(component, values));
      expect(getComponent(world, eid, component)).toEqual(values);
      for (const field in values) expect(component[field][eid]).toBe(values[field]);
      removeEntity(world, eid);
      const next = addEntity(world, component);
      for (const field in values) expect(component[field][next], 'a reused id starts clean').not.toBe(values[field]);
    }
  });

  test('refuses bad values and writes none of them, unless the game observes them itself', async () => {
    const { world, Transform, Mesh } = await createStage();
    const eid = addEntity(world, Transform, Mesh);
    const refuses = (component, values, pattern) =>
      expectError(() => setComponent(world, eid, component, values), 'invalid-option', pattern);
    refuses(Transform, { x: 1, position: [1, 2, 3] }, /^set\(Transform\): "position" is unknown.*choose from x, y, z/);
    refuses(Transform, { x: 1, y: NaN }, /y is NaN/);
    refuses(Mesh, { id: 'box' }, /^set\(Mesh\): id is "box"/);
    refuses(Mesh, 3, /give an object/);
    expect(Transform.x[eid]).toBe(0);
    observe(world, onSet(Transform), (eid, { position }) => {
      Transform.x[eid] = position[0];
    });
    setComponent(world, eid, Transform, { position: [7, 0, 0] });
    expect(Transform.x[eid]).toBe(7);
  });
});

describe('prefabs', () => {
  test('instances inherit through a chain and override, and no prefab is drawn', async () => {
    const stage = await createSquareStage();
    const { world, square, Transform } = stage;
    const { Tint } = stage.components;
    const base = addPrefab(world);
    for (const component of [...square, Tint]) addComponent(world, base, component);
    // A direct write, over the defaults.
    Tint.b[base] = 0;
    const green = addPrefab(world);
    addComponent(world, green, IsA(base));
    setComponent(world, green, Tint, { r: 0 });
    setComponent(world, green, Transform, { y: 10 });
    addEntity(world, IsA(base), set(Transform, { x: -20 }));
    addEntity(world, IsA(green), set(Transform, { x: 20 }));
    addEntity(world, set(Tint, { g: 0, b: 0 }), IsA(green), set(Transform, { x: -10 }));
    (await stage.capture()).expectRects([
      [around(-20), [1, 1, 0]],
      [around(20, 10), GREEN],
      [around(-10, 10), RED],
    ]);
  });

  test('a prefab is no camera or light, also when it is tagged late, and its instances are', async () => {
    const stage = await createSquareStage();
    const { world, renderer, mesh, camera, Transform, components } = stage;
    const lit = spawn(renderer, { mesh });
    spawn(renderer, { mesh, material: stage.material, parent: lit, position: [0, 20, 0] });
    const dark = await stage.capture();
    const sun = addPrefab(world);
    for (const component of [Transform, components.Light]) addComponent(world, sun, component);
    expect((await stage.capture()).differences(dark)).toBe(0);
    addComponent(world, camera, Prefab);
    expect((await stage.capture()).covered).toBe(0);
    addEntity(world, IsA(camera));
    expect((await stage.capture()).differences(dark)).toBe(0);
    setComponent(world, sun, components.Light, { g: 0, b: 0 });
    addEntity(world, IsA(sun));
    const [red, green] = (await stage.capture()).bytes(32, 32);
    expect(red - green).toBeGreaterThan(100);
    addComponent(world, lit, Prefab);
    expect((await stage.capture()).covered).toBe(0);
  });

  test('a prefab leaves nothing to the next owner of its id', async () => {
    const stage = await createSquareStage();
    const { world, square, Transform, components } = stage;
    const prefab = addPrefab(world);
    setComponent(world, prefab, components.Tint, { g: 0 });
    removeComponent(world, prefab, components.Tint);
    addComponent(world, prefab, set(components.Tint, { r: 0 }));
    expect(components.Tint.g[prefab]).toBe(1);
    setComponent(world, prefab, Transform, { x: 20 });
    removeEntity(world, prefab);
    expect(addEntity(world, ...square, components.Tint)).toBe(prefab);
    (await stage.capture()).expectRects([[around(0), WHITE]]);
  });
});

test('a problem that many entities have in one frame is one error with a count', async () => {
  const stage = await createSquareStage();
  const { world, renderer, mesh, Transform, Mesh } = stage;
  const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));
  const parents = many(300, () => spawnGroup(renderer));
  for (const parent of parents) spawn(renderer, { mesh, parent });
  renderer.render();
  for (const eid of many(20, () => spawn(renderer, { mesh }))) Transform.x[eid] = NaN;
  for (const eid of many(30, () => spawn(renderer, { mesh }))) Mesh.id[eid] = 900 + (eid % 3);
  for (const parent of parents) removeEntity(world, parent);
  await stage.capture();
  const messages = stage.takeErrors().map(({ message }) => message);
  expect(messages).toHaveLength(3);
  for (const pattern of [/parent that was removed.* 300 entities/, /NaN.* 20 entities/, /Mesh\.id.* 30 entities/])
    expect(messages).toContainEqual(expect.stringMatching(pattern));

  Transform.x[spawn(renderer, { mesh })] = NaN;
  renderer.render();
  expect(stage.takeErrors().map(({ message }) => message)).toEqual([expect.stringMatching(/finite numbers\.$/)]);
});
