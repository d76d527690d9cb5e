import { addComponent, addEntity, query, removeEntity, resetWorld } from 'bitecs';
import { getEntityLabel, setEntityLabel, spawnCamera, spawnGroup, spawnLight } from 'drawbridge-gpu';
import { loadGltf, spawnModel, spawnModelCamera } from 'drawbridge-gpu/gltf';
import { loadWorld, saveWorld } from 'drawbridge-gpu/saving';
import { expect, test } from 'vitest';
import example from '../fixtures/save-v1-labels.json?raw';
import { createStage, expectError } from './stage.ts';

test('a label lasts as long as its entity, and the next owner of the id has none', async () => {
  const { renderer, world, components } = await createStage();
  const camera = spawnCamera(renderer, { label: 'map' });
  const byHand = addEntity(world);
  for (const component of [components.Transform, components.Light]) addComponent(world, byHand, component);
  setEntityLabel(renderer, byHand, 'lamp');
  expect([camera, byHand].map((eid) => getEntityLabel(renderer, eid))).toEqual(['map', 'lamp']);

  removeEntity(world, camera);
  expect(spawnGroup(renderer)).toBe(camera);
  expect(getEntityLabel(renderer, camera)).toBeUndefined();
  setEntityLabel(renderer, camera, 'group');
  setEntityLabel(renderer, byHand, null);
  expect([camera, byHand].map((eid) => getEntityLabel(renderer, eid))).toEqual(['group', undefined]);
  resetWorld(world);
  expect(getEntityLabel(renderer, spawnGroup(renderer))).toBeUndefined();
});

test('a wrong label is refused before the entity is made', async () => {
  const { renderer } = await createStage();
  expectError(() => spawnCamera(renderer, { label: 7 }), 'invalid-option', /label is 7/);
  expectError(() => spawnLight(renderer, { label: null }), 'invalid-option', /label is null/);
  expectError(() => setEntityLabel(renderer, 1, 'nobody'), 'invalid-entity', /entity is 1/);
  expectError(() => setEntityLabel(renderer, spawnGroup(renderer)), 'invalid-option', /label is undefined/);
});

test('labels are saved with their entities, and follow them to new ids', async () => {
  const { renderer } = await createStage();
  expect(saveWorld(renderer)).not.toContain('entityLabels');
  const [sun, camera] = [spawnLight(renderer, { label: '"sun" <1>' }), spawnCamera(renderer, { label: 'left out' })];
  const save = saveWorld(renderer, {}, { entities: [sun] });
  const { ids } = await loadWorld(renderer, save);
  expect(ids.get(sun)).toBeGreaterThan(camera);
  expect(getEntityLabel(renderer, ids.get(sun))).toBe('"sun" <1>');
  expect(save).not.toContain('left out');
});

test('the checked-in save gives its labels, and is saved again with them', async () => {
  const { renderer } = await createStage();
  const { ids } = await loadWorld(renderer, example);
  const labels = [4, 9, 12].map((id) => getEntityLabel(renderer, ids.get(id)));
  expect(labels).toEqual(['gate', undefined, 'Zoë’s "cart"']);
  const renumbered = JSON.parse(example).sections.entityLabels.map((each) => ({
    ...each,
    entity: ids.get(each.entity),
  }));
  expect(JSON.parse(saveWorld(renderer)).sections.entityLabels).toEqual(renumbered);
});

test("a model's lights and cameras have the file's names", async () => {
  const { renderer, world, components } = await createStage();
  const file = {
    asset: { version: '2.0' },
    extensionsUsed: ['KHR_lights_punctual'],
    extensions: { KHR_lights_punctual: { lights: [{ type: 'directional', name: 'daylight' }] } },
    cameras: [{ type: 'perspective', perspective: { yfov: 1, znear: 0.1 } }],
    nodes: [{ extensions: { KHR_lights_punctual: { light: 0 } } }, { name: 'crane', camera: 0 }],
    scenes: [{ nodes: [0, 1] }],
  };
  const root = spawnModel(renderer, await loadGltf(renderer, new Blob([JSON.stringify(file)])));
  const entities = [...query(world, [components.Light]), spawnModelCamera(renderer, root, 'crane')];
  expect(entities.map((eid) => getEntityLabel(renderer, eid))).toEqual(['daylight', 'crane']);
});
