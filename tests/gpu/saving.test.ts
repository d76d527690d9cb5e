// A saved world comes back in a fresh renderer, and goes on as the first does.
import { addComponent, getAllEntities, getRelationTargets, hasComponent, query, removeEntity } from 'bitecs';
import { spawnCamera, spawnLight } from 'drawbridge-gpu';
import {
  findNode,
  getModelParts,
  loadGltf,
  playClip,
  readAnimationEvents,
  spawnModel,
  unloadModel,
} from 'drawbridge-gpu/gltf';
import { inspectSave, loadWorld, saveWorld } from 'drawbridge-gpu/saving';
import { updateLabel } from 'drawbridge-gpu/sprites';
import { readHeights, spawnTerrain } from 'drawbridge-gpu/terrain';
import { expect, test } from 'vitest';
import { SECTIONS } from '../../engine/features/saving/sections.ts';
import example from '../fixtures/save-v1.json?raw';
import { arm, corners, Gltf } from './gltf/build.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { explorerUrl } from './outdoor-scene.ts';
import { BLACK, BLUE, GREEN, RED, WHITE, YELLOW } from './picture.ts';
import { makeSchema, populate, SIZE } from './saving/example-world.ts';
import { createStage } from './stage.ts';

test('a world, and the checked-in save of it, load to the same picture and play on alike', async () => {
  const first = await createStage(SIZE);
  const firstSchema = await makeSchema(first);
  const named = await populate(first, firstSchema);
  const fresh = saveWorld(first.renderer, firstSchema, { data: named });
  const times = [500, 800, 1700];
  const pictures = [];
  for (const time of times) pictures.push(await first.capture(time));

  const second = await createStage(SIZE);
  const { renderer, world } = second;
  const schema = await makeSchema(second, (list) => list.toReversed());
  expect(schema.resources.square).not.toBe(firstSchema.resources.square);
  for (const [round, save] of [example, fresh].entries()) {
    const { ids, data } = await loadWorld(renderer, save, schema, { replace: true });
    const now = Object.fromEntries(Object.entries(data).map(([name, id]) => [name, ids.get(id)]));
    for (const [index, time] of times.entries()) {
      const picture = await second.capture(time + round * 4000);
      expect(picture.differences(pictures[index], 1), `round ${round}, at ${time}`).toBe(0);
      // The wheel, the hidden cards, the lens, and the shop's variant, raised blind and missing door.
      for (const [x, y, color] of [
        [12, 12, RED],
        [45, 10, BLACK],
        [58, 10, GREEN],
        [62, 10, YELLOW],
      ])
        picture.expect(x, y, color);
      for (const [x, y, color] of [
        [38, 138, BLUE],
        [42, 134, GREEN],
        [42, 138, BLACK],
        [46, 138, BLACK],
      ])
        picture.expect(x, y, color);
    }

    const { Unit, Aim, Hero, Owes } = schema.components;
    const { hero } = now;
    expect([...query(world, [Hero])]).toEqual([hero]);
    expect([Unit.health[hero], Unit.name[hero], Unit.home[hero]]).toEqual([Math.fround(0.1), 'Zoë', now.cart]);
    expect(Unit.bag[hero]).toEqual([{ item: 'rope', length: Infinity }]);
    expect([Aim.at[hero], Aim.shot[hero]]).toEqual([findNode(renderer, hero, 'elbow'), schema.resources.cube]);
    expect(getRelationTargets(world, hero, Owes)).toEqual([now.bank]);
    expect(Owes(now.bank).gold[hero]).toBe(12);
    expect(second.Parent.id[now.torch]).toBe(now.elbow);
    expect(readHeights(renderer, now.ground, { x: 3, y: 4, width: 2, height: 1 }).heights).toEqual(
      Float32Array.of(1, 6),
    );
    updateLabel(renderer, now.label, { text: 'still a label' });
    expect(getAllEntities(world).length).toBe(getAllEntities(first.world).length);
    if (round === 0) continue;

    // The game's own calls find the layers as it left them, and so start no fade.
    const { CrossFade } = renderer.components;
    playClip(renderer, now.layered, schema.resources.moves);
    expect(CrossFade.weight[now.layered]).toBe(0);
    unloadModel(renderer, schema.resources.arm);
    removeEntity(world, now.shop);
    expect([hero, now.layered, now.target].map((eid) => getAllEntities(world).includes(eid))).toEqual([
      true,
      false,
      false,
    ]);
    expect(query(world, [renderer.components.Light]).length).toBe(1);
  }
  const { resources } = await inspectSave(example);
  expect(resources).toContainEqual({ name: 'gestures/clips/droop', kind: 'clip' });
  expect(resources).toContainEqual({ name: 'slimes/frames/1', kind: 'mesh' });
});

test('every section of the format is in a checked-in save', () => {
  const saves = Object.values(import.meta.glob('../fixtures/save-v1*.json', { eager: true, import: 'default' }));
  const shown = saves.flatMap(({ sections }) => Object.keys(sections));
  expect(SECTIONS.map(({ name }) => name).filter((name) => !shown.includes(name))).toEqual([]);
});

test("a character keeps its merged parts, its parts' own tints, and what it picks as", async () => {
  const stage = await createStage({ width: 96 });
  const { renderer, world, components } = stage;
  const hero = await loadGltf(renderer, explorerUrl);
  const camera = spawnCamera(renderer, { position: [0, 0.8, 2.5] });
  const schema = { resources: { hero }, permanent: { camera, sun: spawnLight(renderer) } };
  const roots = [{}, { tint: RED, castShadows: false }, { pick: 'node' }].map((more, i) =>
    spawnModel(renderer, hero, { position: [i - 1, 0, 0], animation: { clip: 'run', time: i / 7 }, ...more }),
  );
  const [part] = getModelParts(renderer, roots[1]);
  components.Tint.g[part] = components.Tint.b[part] = 1;
  const before = await stage.capture(0);
  const [count, draws] = [getAllEntities(world).length, renderer.stats.drawCalls];

  const { ids } = await loadWorld(renderer, saveWorld(renderer, schema), schema, { replace: true });
  expect((await stage.capture(0)).differences(before)).toBe(0);
  expect([getAllEntities(world).length, renderer.stats.drawCalls]).toEqual([count, draws]);
  components.Tint.r[ids.get(roots[1])] = 0.5;
  await stage.capture(0);
  expect(components.Tint.r[ids.get(part)]).toBe(1);
  expect(getModelParts(renderer, ids.get(roots[1])).length).toBe(getModelParts(renderer, ids.get(roots[0])).length);
  expect((await renderer.pick(26, 30)).entity).toBe(ids.get(roots[0]));
  expect((await renderer.pick(70, 30)).entity).not.toBe(ids.get(roots[2]));
});

test('a clip that has ended does not end again, and one that has yet to does', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const schema = { resources: { arm: await stage.load(arm()) } };
  const [, late] = [0.9, 0].map((time) =>
    spawnModel(renderer, schema.resources.arm, { animation: { clip: 'bend', loop: false, time } }),
  );
  for (const time of [0, 200, 400]) renderer.render(time);
  expect(readAnimationEvents(renderer).count).toBe(1);
  const { ids } = await loadWorld(renderer, saveWorld(renderer, schema), schema, { replace: true });
  for (const time of [400, 900, 1100, 1200]) renderer.render(time);
  const events = readAnimationEvents(renderer);
  expect([events.count, events.entity[0], events.name[0]]).toEqual([1, ids.get(late), 'end']);
});

test('a save follows a model that an artist has changed, and names what it has lost', async () => {
  const house = (...names) => {
    const file = new Gltf();
    for (const [name, x, color] of names)
      file.node({ name, translation: [x, 0, 0], mesh: file.mesh(file.strip(corners(0, 0, 4, 4), color)) });
    return file;
  };
  const stage = await createModelStage();
  const { renderer } = stage;
  const schemaOf = async (file) => ({ resources: { house: await stage.load(file) }, permanent: { eye: stage.camera } });
  const old = await schemaOf(house(['wall', 0, RED], ['door', 4, GREEN]));
  stage.Transform.y[findNode(renderer, spawnModel(renderer, old.resources.house), 'door')] = 8;
  const save = saveWorld(renderer, old);

  const newer = await schemaOf(house(['porch', -8, BLUE], ['door', 4, WHITE], ['wall', 12, RED]));
  await loadWorld(renderer, save, newer, { replace: true });
  const picture = [
    [-8, 0, -4, 4, BLUE],
    [4, 8, 8, 12, WHITE],
    [12, 0, 16, 4, RED],
  ];
  await stage.expectAt(0, ...picture);
  const refusal = loadWorld(renderer, save, await schemaOf(house(['wall', 0, RED])), { replace: true });
  await expect(refusal).rejects.toThrow(/needs the node "door", which .* does not have/);
  await stage.expectAt(0, ...picture);
});

test('a terrain takes little room once its heightmap has a name, and its chunks take none', async () => {
  const stage = await createStage();
  const { renderer, world, components } = stage;
  const heightmap = { width: 65, height: 65, heights: Float32Array.from({ length: 65 * 65 }, (_, i) => Math.sin(i)) };
  const clay = stage.unlit(GREEN);
  const ground = spawnTerrain(renderer, { heightmap, material: clay, chunkSize: 8 });
  addComponent(world, ground, components.Shadow);
  spawnCamera(renderer, { position: [0, 9, 40] });
  const before = await stage.capture();

  const whole = saveWorld(renderer, { resources: { clay } });
  const brief = saveWorld(renderer, { resources: { clay, heightmap } });
  expect(JSON.parse(brief).entities.length).toBe(2);
  expect(whole.length - brief.length).toBeGreaterThan(65 * 65 * 4);
  for (const save of [whole, brief]) {
    const { ids } = await loadWorld(renderer, save, { resources: { clay, heightmap } }, { replace: true });
    expect(readHeights(renderer, ids.get(ground))).toEqual(heightmap);
    expect(hasComponent(world, ids.get(ground), components.Shadow)).toBe(true);
    expect((await stage.capture()).differences(before)).toBe(0);
  }
  const other = { resources: { clay, heightmap: { width: 2, height: 2, heights: [0, 0, 0, 0] } } };
  await expect(loadWorld(renderer, brief, other)).rejects.toThrow(/needs a heightmap of 65 × 65/);
});
