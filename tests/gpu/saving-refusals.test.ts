// What cannot be saved or loaded is refused by name, and leaves the world as it was.
import { addComponent, addEntity, getAllEntities, observe, onAdd } from 'bitecs';
import { box, spawn } from 'drawbridge-gpu';
import { inspectSave, loadWorld, saveWorld } from 'drawbridge-gpu/saving';
import { expect, test } from 'vitest';
import example from '../fixtures/save-v1.json?raw';
import { seeded } from '../random.ts';
import { makeSchema } from './saving/example-world.ts';
import { createStage, expectError } from './stage.ts';

/** A world that holds the example. `expectRefused` tries to replace it. */
async function createLoadedStage() {
  const stage = await createStage();
  const { renderer, world } = stage;
  const schema = await makeSchema(stage);
  await loadWorld(renderer, example, schema);
  const { meshes, materials } = renderer.scene.resources;
  const state = () => [
    saveWorld(renderer, schema),
    getAllEntities(world).length,
    [meshes, materials].map(({ registry }) => registry.all().length),
  ];
  async function expectRefused(save, code, pattern, given = schema) {
    const before = state();
    const error = await loadWorld(renderer, save, given, { replace: true }).catch((error) => error);
    expect(error).toMatchObject({ name: 'DrawbridgeError', code, message: expect.stringMatching(pattern) });
    expect(state()).toEqual(before);
  }
  return { ...stage, schema, state, expectRefused };
}

function edited(edit) {
  const { checksum: _, ...file } = JSON.parse(example);
  edit(file);
  return JSON.stringify(file);
}

test('missing resources, and files that are no whole save', async () => {
  const { renderer, schema, expectRefused } = await createLoadedStage();
  const { cube, gestures: _, ...rest } = schema.resources;
  const having = (resources) => ({ ...schema, resources });
  await expectRefused(example, 'unknown-handle', /needs "cube", "gestures\/clips\/droop", which/, having(rest));
  const swapped = having({ ...schema.resources, green: cube });
  await expectRefused(example, 'unknown-handle', /needs "green" to be a material, and it is a mesh/, swapped);
  const Aim = { at: new Uint32Array(4), shot: new Uint32Array(4) };
  const cramped = { resources: schema.resources, components: { ...schema.components, Aim } };
  await expectRefused(example, 'too-many-entities', /Aim.at has 4 places/, cramped);

  await expectRefused(
    new File([example.slice(0, 900)], 'slot1.json'),
    'invalid-file',
    /"slot1.json" is damaged: it is cut short/,
  );
  await expectRefused(example.replace('-70', '-71'), 'invalid-file', /checksum is wrong/);
  await expectRefused(
    Uint8Array.from(example, (char) => char.charCodeAt(0)),
    'invalid-file',
    /neither UTF-8/,
  );
  await expectRefused('', 'invalid-file', /is empty/);
  await expectRefused('saves/one.json', 'invalid-file', /no saved world.*URL/);
  await expectRefused('<!doctype html>', 'invalid-file', /begins "<!doctype html>"/);
  await expectRefused(null, 'invalid-option', /save is null/);
  await expectRefused(
    edited((file) => file.version++),
    'invalid-file',
    /has version 2, and this release reads up to 1/,
  );
  await expectRefused(
    edited((file) => Object.assign(file.sections, { weather: [] })),
    'invalid-file',
    /section "weather"/,
  );
  await expectRefused(
    `{"format":"drawbridge-save","version":1,"data":${'['.repeat(500)}${']'.repeat(500)}}`,
    'invalid-file',
    /nested/,
  );

  const stopped = loadWorld(renderer, example, schema, { signal: AbortSignal.abort('stop') });
  await expect(stopped).rejects.toBe('stop');
});

test("a save survives editors' encodings, and members in another order", async () => {
  const reversed = (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
  const text = `\ufeff${JSON.stringify(JSON.parse(example), reversed, '\t').replaceAll('\n', '\r\n')}\r\n`;
  const utf16 = Uint16Array.from({ length: text.length }, (_, i) => text.charCodeAt(i));
  const expected = await inspectSave(example);
  for (const source of [text, new TextEncoder().encode(text), utf16, new URL(URL.createObjectURL(new Blob([text])))])
    expect(await inspectSave(source)).toEqual(expected);
});

test('a save with any one value spoilt is loaded, or refused with the world untouched', async () => {
  const { renderer, schema, state } = await createLoadedStage();
  const random = seeded(3);
  const paths = [];
  const collect = (value, path) => {
    if (path.length > 0) paths.push(path);
    const keys = typeof value === 'object' && value ? Object.keys(value) : [];
    // Long columns would crowd out the records, which have more to get wrong.
    for (const key of typeof value?.[0] === 'number' ? keys.slice(0, 1) : keys) collect(value[key], [...path, key]);
  };
  collect(JSON.parse(example), []);
  let refusals = 0;
  let before = state();
  for (let round = 0; round < 600; round++) {
    const path = random.pick(paths);
    const value = random.pick([undefined, null, -1, 0, 1, 2, 1.5, 1e9, 'x', true, [], [1], {}, { $: 'x' }]);
    const save = edited((file) => {
      path.slice(0, -1).reduce((at, key) => at[key], file)[path.at(-1)] = value;
    });
    const error = await loadWorld(renderer, save, schema, { replace: true }).then(
      () => undefined,
      (error) => error,
    );
    const about = `${path.join('.')} = ${JSON.stringify(value)}: ${error?.stack}`;
    if (error) {
      refusals++;
      expect(error.name, about).toBe('DrawbridgeError');
      expect(state(), about).toEqual(before);
    } else {
      await loadWorld(renderer, example, schema, { replace: true });
      before = state();
    }
  }
  expect(refusals).toBeGreaterThan(300);
});

test('what a schema lacks or gets wrong is refused on saving', async () => {
  const { renderer, world, components } = await createStage();
  const mesh = renderer.createMesh({ ...box(), label: 'crate' });
  const crate = spawn(renderer, { mesh });
  const refused = (schema, code, pattern, options) =>
    expectError(() => saveWorld(renderer, { resources: { mesh }, ...schema }, options), code, pattern);
  refused({ resources: {} }, 'unknown-handle', /Mesh.id of entity 1 is a mesh \("crate"\) that has no name/);
  refused({ resources: { mesh, trees: [mesh, undefined] } }, 'unknown-handle', /resources\["trees\/1"\] is undefined/);
  refused({ resources: { mesh, late: Promise.resolve() } }, 'unknown-handle', /resources\["late"\]/);
  refused({ permanent: { camera: 99 } }, 'invalid-entity', /permanent\["camera"\] is 99/);
  refused({ components: { Place: components.Transform } }, 'invalid-option', /Place is the renderer's/);
  refused({ components: { Names: new Map() } }, 'invalid-option', /components.Names/);
  refused({ entityFields: [[]] }, 'invalid-option', /entityFields\[0\]/);
  refused({ resource: {} }, 'invalid-option', /"resource" is unknown/);
  refused({}, 'invalid-option', /data holds a Function/, { data: { tick() {} } });
  refused({}, 'invalid-entity', /entities\[1\] is 7/, { entities: [crate, 7] });
  const loop = {};
  refused({}, 'invalid-option', /data holds itself/, { data: Object.assign(loop, { loop }) });

  // An observer of the game's that throws takes the half-made entities with it.
  const Cursed = {};
  addComponent(world, addEntity(world), Cursed);
  const schema = { resources: { mesh }, components: { Cursed } };
  const save = saveWorld(renderer, schema);
  observe(world, onAdd(Cursed), () => JSON.parse('no'));
  await expect(loadWorld(renderer, save, schema)).rejects.toThrow(SyntaxError);
  expect(getAllEntities(world).length).toBe(2);
});
