// Which entities a save holds, what becomes of their ids, and the game's own values.
import { addComponent, addEntity, addPrefab, entityExists, getAllEntities, observe, onAdd, removeEntity } from 'bitecs';
import { array, ref } from 'bitecs/serialization';
import { spawnGroup } from 'drawbridge-gpu';
import { createDebugLines } from 'drawbridge-gpu/debug';
import { inspectSave, loadWorld, saveWorld } from 'drawbridge-gpu/saving';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { BLUE, GREEN, RED } from './picture.ts';
import { createStage, expectError } from './stage.ts';

test('a part of a world is loaded as often as the game likes, beside what is there', async () => {
  const stage = await createStage();
  const { renderer, world, Transform } = stage;
  const [camera, level] = [stage.flatCamera(), spawnGroup(renderer)];
  const cart = spawnGroup(renderer, { parent: level });
  const load = stage.rect([0, 0, 8, 8], RED, { parent: cart });
  const bystander = stage.rect([40, 40, 8, 8], BLUE);
  const Cart = { driver: ref([]), passengers: array(ref) };
  addComponent(world, cart, Cart);
  Cart.driver[cart] = bystander;
  Cart.passengers[cart] = [load, camera];
  const resources = { card: stage.Mesh.id[load], paints: new Map([['red', stage.Material.id[load]]]) };
  const schema = { resources, components: { Cart }, permanent: { fixed: [camera, level] } };
  const saveCart = (given) => saveWorld(renderer, given, { entities: [cart] });
  expectError(() => saveCart({ resources }), 'invalid-entity', /Parent.id of entity 3 is entity 2, which is not saved/);
  const save = saveCart(schema);

  const copies = [];
  for (const x of [10, 20]) {
    const { ids } = await loadWorld(renderer, save, schema);
    const copy = ids.get(cart);
    Transform.x[copy] = x;
    expect([stage.Parent.id[copy], Cart.driver[copy], Cart.passengers[copy]]).toEqual([
      level,
      0,
      [ids.get(load), camera],
    ]);
    copies.push(copy);
  }
  const expectCarts = async (...lefts) =>
    (await stage.capture()).expectRects([[[40, 40, 8, 8], BLUE], ...lefts.map((x) => [[x, 0, 8, 8], RED])]);
  await expectCarts(0, 10, 20);
  await loadWorld(renderer, save, schema, { replace: copies });
  await expectCarts(0);
});

test('replacing spares permanent entities, prefabs and debug lines, and keeps the order that breaks ties', async () => {
  const stage = await createStage({ maxEntities: 8 });
  const { renderer, world } = stage;
  const permanent = { camera: stage.flatCamera() };
  const prefab = addPrefab(world);
  const lines = createDebugLines(renderer);
  const cards = [RED, BLUE, RED, BLUE, GREEN].map((color) => stage.rect([0, 0, 8, 8], color));
  const resources = { card: stage.Mesh.id[cards[0]], paints: cards.map((eid) => stage.Material.id[eid]) };
  const before = await stage.capture();
  const save = saveWorld(renderer, { resources, permanent });
  await expect(loadWorld(renderer, save, { resources, permanent })).rejects.toMatchObject({
    code: 'too-many-entities',
  });

  for (const index of [1, 4]) removeEntity(world, cards[index]);
  const { ids } = await loadWorld(renderer, save, { resources, permanent }, { replace: true });
  expect(cards.map((eid) => ids.get(eid))).toEqual(cards);
  expect([entityExists(world, prefab), getAllEntities(world).length]).toEqual([true, 8]);
  expect((await stage.capture()).differences(before)).toBe(0);
  lines.line(stage.at(0, 20.5), stage.at(64, 20.5), GREEN);
  (await stage.capture()).expect(30, 20, GREEN);
});

test("every float, and each shape of the game's values, comes back as it was", async () => {
  const { renderer, world, Transform } = await createStage();
  const random = seeded(17);
  const bits = Uint32Array.from({ length: 3000 }, () => random.int(2 ** 16) * 2 ** 16 + random.int(2 ** 16));
  const floats = [...new Float32Array(bits.buffer), 0.1, 1e-45, 3.4028234e38, -Infinity, 16_777_215].map(Math.fround);
  const entities = floats.map(() => spawnGroup(renderer));
  for (const [index, eid] of entities.entries()) Transform.x[eid] = floats[index];

  const backing = new Float32Array(12);
  const components = {
    Inventory: [],
    Body: {
      velocity: [0, 1, 2, 3].map((eid) => backing.subarray(eid * 3, eid * 3 + 3)),
      seed: { low: new BigInt64Array(4) },
    },
  };
  const { Inventory, Body } = components;
  const data = {
    fog: Uint8Array.of(0, 255, 7, 9).subarray(1),
    seen: new Set([1, 'two']),
    when: new Date(5e11),
    holes: [undefined, null, Number.NaN],
    scores: new Map([[2n, { $: 'not a tag', ['__proto__']: 1 }]]),
    text: '\ud800 </script> \u2028',
  };
  for (const component of [Inventory, Body]) addComponent(world, 2, component);
  Inventory[2] = data;
  Body.velocity[2].set([1, 2, 3]);
  Body.seed.low[2] = -(2n ** 62n);
  const save = saveWorld(renderer, { components }, { data });
  expect(save).toContain(',0.1,');
  Inventory.length = 0;
  backing.fill(0);
  Body.seed.low.fill(0n);

  const loaded = await loadWorld(renderer, save, { components }, { replace: true });
  expect(entities.map((eid) => Transform.x[loaded.ids.get(eid)])).toEqual(floats);
  expect([loaded.data, Inventory[2], (await inspectSave(new Blob([save]))).data]).toEqual([data, data, data]);
  expect([...backing.subarray(6, 9), Body.seed.low[2]]).toEqual([1, 2, 3, -(2n ** 62n)]);
});

test('an older save meets newer components', async () => {
  const { renderer, world } = await createStage();
  const Old = { hp: new Uint8Array(9), luck: new Uint8Array(9) };
  const unit = addEntity(world, Old);
  Old.hp[unit] = 7;
  const save = saveWorld(renderer, { components: { Unit: Old } });

  const Unit = { health: new Uint8Array(9), mana: new Uint8Array(9).fill(99), speed: new Uint8Array(9) };
  observe(world, onAdd(Unit), (eid) => Unit.speed.fill(3, eid, eid + 1));
  const schema = { components: { Unit } };
  await expect(loadWorld(renderer, save)).rejects.toThrow(/has "Unit", which the schema's components does not have/);
  await expect(loadWorld(renderer, save, schema)).rejects.toThrow(
    /has the field "hp" in Unit, which that lacks.*upgrade/,
  );
  async function upgrade({ gameComponents: { Unit } }) {
    await new Promise((resume) => setTimeout(resume, 50));
    Unit.fields = { health: Unit.fields.hp };
  }
  const eid = (await loadWorld(renderer, save, schema, { upgrade })).ids.get(unit);
  expect([Unit.health[eid], Unit.mana[eid], Unit.speed[eid]]).toEqual([7, 0, 3]);
});
