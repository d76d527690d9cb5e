// Material variants, and nodes that a file hides.
import { findNode, getModelParts, setVariant, spawnModel, spawnModelCamera, unloadModel } from 'drawbridge-gpu/gltf';
import { expect, inject, test } from 'vitest';
import { arm, corners, Gltf } from './gltf/build.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { BLACK, BLUE, GREEN, RED, WHITE, YELLOW } from './picture.ts';
import { expectError } from './stage.ts';

const VARIANTS = 'KHR_materials_variants';
const corpus = inject('corpus');

/** Three squares in a row: one that both variants change, one that only the second does, and one that neither does. */
function wardrobe() {
  const file = new Gltf();
  file.use(VARIANTS, true);
  Object.assign(file.json, file.extension(VARIANTS, { variants: [{ name: 'spring' }, { name: 'winter' }] }));
  const mapped = (...mappings) =>
    file.extension(VARIANTS, {
      mappings: mappings.map(([color, variant]) => ({ material: file.unlit(color), variants: [variant] })),
    });
  const extensions = [mapped([GREEN, 0], [BLUE, 1]), mapped([WHITE, 1]), {}];
  file.node({
    mesh: file.mesh(...extensions.map((more, i) => file.strip(corners(i * 4, 0, i * 4 + 4, 4), RED, {}, more))),
  });
  return file;
}

const row = (y, ...colors) => colors.map((color, i) => [i * 4, y, i * 4 + 4, y + 4, color]);

test('each copy wears its own variant', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const before = stage.census();
  const model = await stage.load(wardrobe());
  expect(model.variants).toEqual([{ name: 'spring' }, { name: 'winter' }]);
  const plain = spawnModel(renderer, model);
  const still = spawnModel(renderer, model, { position: [0, 8, 0], variant: 'winter', static: true });
  await stage.expectAt(0, ...row(0, RED, RED, RED), ...row(8, BLUE, WHITE, RED));

  const own = stage.unlit(YELLOW);
  stage.Material.id[getModelParts(renderer, plain)[1]] = own;
  setVariant(renderer, plain, model.variants[1]);
  setVariant(renderer, still, 'spring');
  await stage.expectAt(0, ...row(0, BLUE, YELLOW, RED), ...row(8, GREEN, RED, RED));
  setVariant(renderer, still, null);
  await stage.expectAt(0, ...row(0, BLUE, YELLOW, RED), ...row(8, RED, RED, RED));

  expectError(() => setVariant(renderer, plain, 'summer'), 'invalid-option', /variant is "summer".*"winter"/);
  expectError(() => setVariant(renderer, stage.camera, null), 'invalid-entity', /root/);
  expectError(
    () => spawnModel(renderer, model, { variant: 'winter', material: own }),
    'unsupported-combination',
    /variant/,
  );
  unloadModel(renderer, model);
  renderer.destroyMaterial(own);
  expect(stage.census()).toEqual(before);

  const faulty = wardrobe();
  faulty.json.extensions[VARIANTS].variants.pop();
  await expect(stage.load(faulty)).rejects.toThrow(/mappings\[1\].variants\[0\] is 1, but the file has 1 variants/);
});

test('a hidden node hides the meshes, skins and lights below it, until the game shows it', async () => {
  const stage = await createModelStage();
  const { renderer, Visibility } = stage;
  const file = arm();
  const flag = (visible) => file.extension('KHR_node_visibility', { visible });
  Object.assign(file.json.nodes[file.rig], flag(false));
  const square = (x, color, more) =>
    file.node({ mesh: file.mesh(file.strip(corners(x, 8, x + 4, 12), color)), ...more });
  square(0, GREEN, { name: 'below', parent: file.rig, ...flag(true) });
  square(4, BLUE, { name: 'lamp', parent: file.rig, ...flag(false) });
  square(8, WHITE, flag(undefined));
  Object.assign(file.json, file.extension('KHR_lights_punctual', { lights: [{ type: 'directional', intensity: 99 }] }));
  file.node({ parent: file.rig, ...file.extension('KHR_lights_punctual', { light: 0 }) });
  const lit = file.add('materials', { pbrMetallicRoughness: { baseColorFactor: [1, 1, 0, 1] } });
  file.node({ mesh: file.mesh(file.strip(corners(12, 8, 16, 12), WHITE, {}, { material: lit })) });
  const root = await stage.show(file);
  const always = [8, 8, 12, 12, WHITE];
  await stage.expectAt(0, always, [12, 8, 16, 12, BLACK]);

  Visibility.visible[findNode(renderer, root, 'rig')] = 1;
  await stage.expectAt(0, always, [0, -2, 24, 2, RED], [0, 8, 4, 12, GREEN], [12, 8, 16, 12, YELLOW]);
  Visibility.visible[findNode(renderer, root, 'rig')] = 0;
  Visibility.visible[findNode(renderer, root, 'lamp')] = 1;
  await stage.expectAt(0, always);
});

test('a hidden node leaves the cameras below it on, and a hidden copy does not', async () => {
  const stage = await createModelStage();
  const { renderer, Visibility } = stage;
  const file = new Gltf();
  const orthographic = { xmag: 32, ymag: 32, znear: 1, zfar: 9 };
  const camera = file.add('cameras', { type: 'orthographic', orthographic });
  const parent = file.node(file.extension('KHR_node_visibility', { visible: false }));
  file.node({ name: 'eye', parent, camera, translation: [4, 0, 5] });
  const root = await stage.show(file);
  const square = new Gltf();
  square.node({ mesh: square.mesh(square.strip(corners(0, 0, 4, 4), RED)) });
  await stage.show(square);
  spawnModelCamera(renderer, root, 'eye', { order: 1, clearColor: BLACK });
  await stage.expectAt(0, [-4, 0, 0, 4, RED]);
  Visibility.visible[root] = 0;
  await stage.expectAt(0, [0, 0, 4, 4, RED]);
});

test.skipIf(!corpus)("Khronos's cubes are hidden, and a public file's variants are listed", async () => {
  const stage = await createModelStage();
  const load = (name) => stage.load(`/@fs${corpus}/materials/${name}/${name}.gltf`, { onWarning: () => {} });
  spawnModel(stage.renderer, await load('CubeVisibility'));
  await stage.capture(0);
  expect(stage.renderer.stats.entities).toBe(2);
  expect((await load('18_variants')).variants.map(({ name }) => name)).toEqual(['Variant_Red', 'Variant_Blue']);
});
