// KHR_animation_pointer: clips that drive materials, visibility, lights, cameras and single morph weights.
import { query, removeEntity } from 'bitecs';
import { findNode, getMorphWeights, loadGltf, playClip, spawnModel, spawnModelCamera } from 'drawbridge-gpu/gltf';
import { loadWorld, saveWorld } from 'drawbridge-gpu/saving';
import { expect, inject, test } from 'vitest';
import { arm, corners, Gltf, image } from './gltf/build.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { BLUE, GREEN, RED, WHITE } from './picture.ts';

/** Adds a clip. Each channel is `[pointer, size, values, interpolation]`, with keys at 0 s and 1 s. */
function point(file, name, ...channels) {
  file.use('KHR_animation_pointer', true);
  const input = file.accessor([0, 1], 1);
  file.add('animations', {
    name,
    samplers: channels.map(([, size, values, interpolation]) => ({
      input,
      output: file.accessor(values, size),
      interpolation,
    })),
    channels: channels.map(([pointer], sampler) => ({
      sampler,
      target: { path: 'pointer', ...file.extension('KHR_animation_pointer', { pointer }) },
    })),
  });
}

const at = (clip, time) => ({ animation: { clip, time, speed: 0 } });

test('each copy has its own colour and place in one draw, and lets go of them', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const file = new Gltf();
  file.node({ mesh: file.mesh(file.strip(corners(0, 0, 8, 8), GREEN)) });
  const color = ['/materials/0/pbrMetallicRoughness/baseColorFactor', 4, [1, 0, 0, 1, 0, 0, 1, 1]];
  point(file, 'flush', color, ['/nodes/0/translation', 3, [-20, 0, 0, 20, 0, 0]]);
  const model = await stage.load(file);
  const before = stage.census();
  const roots = [0, 0.5, 1].map((time) => spawnModel(renderer, model, { ...at('flush', time), static: time === 1 }));
  const square = (x, color) => [x, 0, x + 8, 8, color];
  await stage.expectAt(0, square(-20, RED), square(0, [0.5, 0, 0.5]), square(20, BLUE));
  expect([renderer.stats.drawCalls, model.warnings]).toEqual([1, []]);

  // The materials that the copies have made for themselves need no names in a save.
  const schema = { resources: { model }, permanent: { camera: stage.camera } };
  const { ids } = await loadWorld(renderer, saveWorld(renderer, schema), schema, { replace: true });
  for (const [index, root] of roots.entries()) roots[index] = ids.get(root);
  await stage.expectAt(0, square(-20, RED), square(0, [0.5, 0, 0.5]), square(20, BLUE));

  playClip(renderer, roots[0], null, { fade: 1 });
  removeEntity(stage.world, roots[1]);
  await stage.expectAt(500, square(-10, [0.5, 0.5, 0]), square(20, BLUE));
  await stage.expectAt(2000, square(0, GREEN), square(20, BLUE));
  renderer.updateMaterial(model.materials[0].handle, { color: WHITE });
  (await stage.capture(2000)).expect(36, 28, WHITE);
  for (const root of [roots[0], roots[2]]) removeEntity(stage.world, root);
  expect(stage.census()).toEqual(before);
});

test('a texture transform, and emission with its strength', async () => {
  const stage = await createModelStage();
  const file = new Gltf();
  const source = file.add('images', {
    bufferView: file.view(
      await image([
        [255, 0, 0],
        [0, 0, 255],
        [255, 0, 0],
        [0, 0, 255],
      ]),
    ),
    mimeType: 'image/png',
  });
  const index = file.add('textures', { source, sampler: file.add('samplers', { magFilter: 9728 }) });
  const emissiveTexture = { index, ...file.extension('KHR_texture_transform', { scale: [0.25, 1] }) };
  const material = file.add('materials', { emissiveTexture, emissiveFactor: [0.25, 0.25, 0.25] });
  const TEXCOORD_0 = file.accessor([0, 0, 1, 0, 0, 1, 1, 1], 2);
  file.node({ mesh: file.mesh(file.strip(corners(0, 0, 8, 8), WHITE, { TEXCOORD_0 }, { material })) });
  point(
    file,
    'scroll',
    [`/materials/${material}/emissiveTexture/extensions/KHR_texture_transform/offset`, 2, [0, 0, 0.5, 0]],
    [`/materials/${material}/extensions/KHR_materials_emissive_strength/emissiveStrength`, 1, [2, 4]],
  );
  await stage.show(file, { animation: { clip: 'scroll', loop: false } });
  await stage.expectAt(0, [0, 0, 8, 8, [0.5, 0, 0]]);
  await stage.expectAt(1000, [0, 0, 8, 8, BLUE]);
});

test('visibility hides what is below a node, skinned parts too', async () => {
  const stage = await createModelStage();
  const file = arm();
  Object.assign(file.json.nodes[file.rig], file.extension('KHR_node_visibility', { visible: false }));
  file.node({ parent: file.elbow, mesh: file.mesh(file.strip(corners(0, 8, 4, 12), GREEN)) });
  point(file, 'blink', [`/nodes/${file.rig}/extensions/KHR_node_visibility/visible`, 1, Uint8Array.of(255, 0), 'STEP']);
  const root = await stage.show(file, { animation: { clip: 'blink', loop: false } });
  const both = [
    [0, -2, 24, 2, RED],
    [12, 8, 16, 12, GREEN],
  ];
  await stage.expectAt(0, ...both);
  await stage.expectAt(1000);
  playClip(stage.renderer, root, 'blink', { time: 0, fade: 0 });
  await stage.expectAt(1500, ...both);
  playClip(stage.renderer, root, null, { fade: 0 });
  await stage.expectAt(1500);
});

test('lights, cameras and single morph weights; and pointers that lead nowhere', async () => {
  const stage = await createModelStage();
  const { renderer, components } = stage;
  const file = new Gltf();
  Object.assign(file.json, file.extension('KHR_lights_punctual', { lights: [{ type: 'directional', intensity: 2 }] }));
  file.node(file.extension('KHR_lights_punctual', { light: 0 }));
  const lens = { type: 'orthographic', orthographic: { xmag: 4, ymag: 1, znear: 0, zfar: 9 } };
  file.node({ name: 'eye', camera: file.add('cameras', lens) });
  const targets = [0, 1, 2].map(() => ({ POSITION: file.accessor(Array(4).fill([1, 0, 0]), 3) }));
  file.node({
    name: 'face',
    weights: [0, 0.25, 0],
    mesh: file.mesh(file.strip(corners(0, 0, 4, 4), RED, {}, { targets })),
  });
  point(
    file,
    'all',
    ['/extensions/KHR_lights_punctual/lights/0/color', 3, [1, 0, 0, 0, 0, 1]],
    ['/cameras/0/orthographic/ymag', 1, [1, 3]],
    ['/nodes/2/weights/0', 1, [0, 1]],
    ['/nodes/2/weights/2', 1, [1, 2]],
    ['/nodes/2/constructor', 1, [0, 1]],
    ['/scenes/0/name', 1, [0, 1]],
  );
  const model = await stage.load(file, { onWarning: () => {} });
  expect(model.warnings).toEqual(
    ['/scenes/0/name', '/nodes/2/constructor'].map((text) => expect.stringContaining(text)),
  );
  const root = spawnModel(renderer, model, at('all', 0.5));
  const camera = spawnModelCamera(renderer, root, 'eye');
  const { Light, Camera } = components;
  const [light] = query(stage.world, [Light]);
  expect([Light.r[light], Light.g[light], Light.b[light], Light.intensity[light]]).toEqual([0.5, 0, 0.5, 2]);
  expect([Camera.height[camera], Camera.aspect[camera]]).toEqual([4, 2]);
  expect([...getMorphWeights(renderer, root, 'face')]).toEqual([0.5, 0.25, 1.5]);

  point(file, 'lost', ['/materials/7/alphaCutoff', 1, [0, 1]]);
  await expect(stage.load(file)).rejects.toMatchObject({
    code: 'invalid-file',
    message: expect.stringMatching(/materials\/7/),
  });
});

const corpus = inject('corpus');
test.skipIf(!corpus)('the public samples change colour and blink', async () => {
  const stage = await createModelStage();
  const { renderer, Visibility } = stage;
  const [colors, blinking] = await Promise.all(
    ['AnimatedColorsCube', 'CubeVisibility'].map((name) =>
      loadGltf(renderer, `/@fs${corpus}/materials/${name}/${name}.gltf`),
    ),
  );
  expect([...colors.warnings, ...blinking.warnings]).toEqual([]);
  const cubes = spawnModel(renderer, colors, { animation: colors.clips[0] });
  const root = spawnModel(renderer, blinking, { animation: blinking.clips[0] });
  const [top, blinker] = [findNode(renderer, cubes, 'TestCube'), findNode(renderer, root, 'AnimatedVisibility')];
  const [strongest, visible] = [[], []];
  for (let time = 0; time < 3000; time += 250) {
    renderer.render(time);
    const { color } = renderer.scene.resources.materials.registry.get(stage.Material.id[top]).values;
    strongest.push(color.indexOf(Math.max(...color.slice(0, 3))));
    visible.push(Visibility.visible[blinker]);
  }
  expect([...new Set(strongest)]).toEqual([0, 1, 2]);
  expect([...new Set(visible)]).toEqual([1, 0]);
});
