// A copy's root: whose it is, what the parts take from it, and where its posed parts are sorted.
import {
  addComponent,
  addEntity,
  entityExists,
  getAllEntities,
  hasComponent,
  removeComponent,
  removeEntity,
  setComponent,
} from 'bitecs';
import { spawnGroup } from 'drawbridge-gpu';
import { findNode, getModelParts, getMorphWeights, loadGltf, spawnModel, unloadModel } from 'drawbridge-gpu/gltf';
import { expect, test } from 'vitest';
import { arm, corners, Gltf, moved } from './gltf/build.ts';
import { createModelStage, pixelsOf } from './gltf/model-stage.ts';
import { BLUE, GREEN, RED, WHITE } from './picture.ts';
import { expectError } from './stage.ts';

/** The attributes that give all four corners to one joint. */
const heldBy = (file, joint) => ({
  JOINTS_0: file.accessor(new Uint8Array(16).fill(joint), 4),
  WEIGHTS_0: file.accessor(Array(4).fill([1, 0, 0, 0]), 4),
});

/** Two white squares: a rigid one in a nested node on the left, and a skinned one on the right. */
function pair() {
  const file = new Gltf();
  const inner = file.node({ parent: file.node({}), translation: [-10, 0, 0] });
  file.node({ name: 'left', parent: inner, mesh: file.mesh(file.strip(corners(0, 0, 8, 8), WHITE)) });
  const skin = file.add('skins', { joints: [file.node({})] });
  file.node({ mesh: file.mesh(file.strip(corners(2, 0, 10, 8), WHITE, heldBy(file, 0))), skin });
  return file;
}
const both = (left, right = left) => [
  [-10, 0, -2, 8, left],
  [2, 0, 10, 8, right],
];

test.each([false, true])('a copy follows the Tint and layers of its root (static: %s)', async (isStatic) => {
  const stage = await createModelStage();
  const { world, renderer, Visibility } = stage;
  const model = await stage.load(pair());
  const root = spawnModel(renderer, model, { static: isStatic });
  spawnModel(renderer, model, { position: [0, -20, 0] });
  const other = both(WHITE).map(([left, , right]) => [left, -20, right, -12, WHITE]);
  const shows = (rects) => {
    if (isStatic) renderer.touch(root);
    return stage.expectAt(0, ...other, ...rects);
  };
  await shows(both(WHITE));
  const { Tint } = stage.components;
  addComponent(world, root, Tint);
  Tint.g[root] = Tint.b[root] = 0;
  await shows(both(RED));
  [Tint.r[root], Tint.b[root]] = [0, 1];
  await shows(both(BLUE));
  Visibility.layers[root] = 2;
  await shows([]);
  Visibility.layers[root] = 3;
  await shows(both(BLUE));
  removeComponent(world, root, Tint);
  await shows(both(WHITE));
});

test('the tint option is the root’s, and a part keeps what the game gave it', async () => {
  const stage = await createModelStage();
  const { world, renderer, Visibility } = stage;
  const { Tint } = stage.components;
  const root = await stage.show(pair(), { tint: RED, layers: 5 });
  const left = findNode(renderer, root, 'left');
  const paint = (eid, [r, g, b]) => setComponent(world, eid, Tint, { r, g, b });
  paint(left, GREEN);
  for (const color of [RED, BLUE, GREEN, WHITE]) {
    paint(root, color);
    await stage.expectAt(0, ...both(GREEN, color));
  }
  removeComponent(world, left, Tint);
  paint(root, BLUE);
  await stage.expectAt(0, ...both(BLUE));
  Visibility.layers[left] = 1;
  Visibility.layers[root] = 2;
  await stage.expectAt(0, both(BLUE)[0]);
  expect(getModelParts(renderer, root).map((eid) => Visibility.layers[eid])).toEqual([1, 2]);
});

/** A half-clear red card at z = -3, which the clip `come` brings to z = 3. Another part of its skin stays far behind. */
function card(how) {
  const file = new Gltf();
  const at = (z, ...rect) => corners(...rect).map(([x, y]) => [x, y, z]);
  const glass = (more, attributes) => {
    const strip = file.strip(at(-3, -10, -10, 10, 10), RED, attributes, more);
    const material = file.json.materials[strip.material];
    material.alphaMode = 'BLEND';
    material.pbrMetallicRoughness.baseColorFactor[3] = 0.5;
    return strip;
  };
  const come = (node) => file.clip('come', [node, 'translation', [0, 1], [0, 0, 0, 0, 0, 6]]);
  if (how === 'morph') {
    const targets = [{ POSITION: file.accessor(Array(4).fill([0, 0, 6]), 3) }];
    file.clip('come', [file.node({ name: 'card', mesh: file.mesh(glass({ targets })) }), 'weights', [0, 1], [0, 1]]);
  } else if (how === 'node') {
    come(file.node({ name: 'card', mesh: file.mesh(glass()) }));
  } else {
    const joints = [file.node({ name: 'card' }), file.node({})];
    const skin = file.add('skins', { joints, inverseBindMatrices: file.accessor([moved(0, 0), moved(0, 0)], 16) });
    const behind = how === 'part of a skin' ? [file.strip(at(-40, 20, 20, 24, 24), GREEN, heldBy(file, 1))] : [];
    file.node({ mesh: file.mesh(glass({}, heldBy(file, 0)), ...behind), skin });
    come(joints[0]);
  }
  return file;
}

test.each(['skin', 'skin on the CPU', 'part of a skin', 'morph', 'node'])(
  'a blended %s is sorted by its pose',
  async (how) => {
    const stage = await createModelStage();
    const root = await stage.show(card(how), { animation: { clip: 'come', speed: 0 } });
    if (how === 'skin on the CPU') findNode(stage.renderer, root, 'card');
    if (how === 'morph') getMorphWeights(stage.renderer, root, 'card');
    stage.rect(pixelsOf(-10, -10, 10, 10), [0, 0, 1, 0.5]);
    for (const time of [0, 0.45, 0.55, 1, 0.2]) {
      stage.components.Animation.time[root] = time;
      (await stage.capture(0)).expect(32, 32, time > 0.5 ? [0.5, 0, 0.25] : [0.25, 0, 0.5]);
    }
  },
);

test("one of the game's entities can be the root, and outlives the model", async () => {
  const stage = await createModelStage();
  const { renderer, world, components, Transform } = stage;
  const model = await stage.load(arm());
  const bar = (y) => [0, y - 2, 24, y + 2, RED];
  const bare = addEntity(world);
  expectError(() => spawnModel(renderer, model, { entity: bare, material: 999 }), 'unknown-handle', /material/);
  expectError(() => spawnModel(renderer, model, { entity: bare, position: [1] }), 'invalid-option', /position/);
  expect([hasComponent(world, bare, Transform), getAllEntities(world).length]).toEqual([false, 2]);
  expect(spawnModel(renderer, model, { entity: bare, position: [0, -20, 0], animation: 'lift' })).toBe(bare);

  const player = spawnGroup(renderer, { position: [0, 10, 0] });
  addComponent(world, player, components.Tint);
  components.Tint.r[player] = 0.5;
  spawnModel(renderer, model, { entity: player });
  await stage.expectAt(0, bar(-20), [0, 8, 24, 12, [0.5, 0, 0]]);
  for (const entity of [player, getModelParts(renderer, player)[0], 4000, '1'])
    expectError(() => spawnModel(renderer, model, { entity }), 'invalid-entity', /entity/);
  removeEntity(world, player);
  await stage.expectAt(500, bar(-10));
  unloadModel(renderer, model);
  expect([entityExists(world, bare), getAllEntities(world).length]).toEqual([true, 2]);
  spawnModel(renderer, await loadGltf(renderer, arm().glb()), { entity: bare });
  await stage.expectAt(900, bar(-20));
});
