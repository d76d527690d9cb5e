// What a model's file says shows in its picture.
import { entityExists, removeEntity } from 'bitecs';
import { spawnLight } from 'drawbridge-gpu';
import { findNode, getModelParts, spawnModel, spawnModelCamera, unloadModel } from 'drawbridge-gpu/gltf';
import { expect, test } from 'vitest';
import { arm, corners, Gltf, image, moved, solidKtx2, turnZ } from './gltf/build.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { BLACK, BLUE, GREEN, RED, toLinear, WHITE, YELLOW } from './picture.ts';
import { expectError } from './stage.ts';

const UVS = [
  [0, 1],
  [1, 1],
  [0, 0],
  [1, 0],
];
const NEAREST = { magFilter: 9728, minFilter: 9728 };

test('all seven primitive modes join the same four points in their own ways', async () => {
  const stage = await createModelStage();
  // Pixel centres, counter-clockwise from the bottom left.
  const square = [
    [-9.5, -9.5, 0],
    [10.5, -9.5, 0],
    [10.5, 10.5, 0],
    [-9.5, 10.5, 0],
  ];
  const probes = { corner: [22, 41], bottom: [32, 41], right: [42, 31], left: [22, 31], low: [32, 38], high: [32, 24] };
  const expected = [
    { lit: ['corner'], dark: ['bottom', 'right', 'left', 'low'] },
    { lit: ['bottom'], dark: ['right', 'left', 'low'] },
    { lit: ['bottom', 'right', 'left'], dark: ['low'] },
    { lit: ['bottom', 'right'], dark: ['left', 'low'] },
    { lit: ['low'], dark: ['high'] },
    // The strip's second triangle faces away.
    { lit: ['low'], dark: ['high'], indices: [0, 1, 2, 3] },
    { lit: ['low', 'high'], dark: [] },
  ];
  for (const [mode, { lit, dark, indices }] of expected.entries()) {
    const file = new Gltf();
    file.node({
      mesh: file.mesh(
        file.strip(square, RED, {}, { mode, indices: indices && file.accessor(Uint16Array.from(indices), 1) }),
      ),
    });
    const root = await stage.show(file);
    const picture = await stage.capture();
    expect(
      [...lit, ...dark].filter((probe) => picture.is(...probes[probe], RED)),
      `mode ${mode}`,
    ).toEqual(lit);
    removeEntity(stage.world, root);
  }
});

test('sparse, interleaved, quantised and meshopt accessors give the vertices that they stand for', async () => {
  const stage = await createModelStage();
  const file = new Gltf();
  const add = (color, attributes, node) =>
    file.node({ mesh: file.mesh({ mode: 5, material: file.unlit(color), attributes }), ...node });
  const vectors = { componentType: 5126, type: 'VEC3', count: 4 };

  const sparse = {
    count: 2,
    indices: { bufferView: file.view(Uint8Array.of(2, 3)), componentType: 5121 },
    values: {
      bufferView: file.view([
        [-30, 20, 0],
        [-20, 20, 0],
      ]),
    },
  };
  add(RED, {
    POSITION: file.accessor([[7, 7, 7], ...corners(-30, 0, -20, 5)], 3, { byteOffset: 12, count: 4, sparse }),
  });

  const bufferView = file.view(
    corners(-15, 0, -5, 10).map((point) => [...point, ...GREEN]),
    { byteStride: 24 },
  );
  const [POSITION, COLOR_0] = [0, 12].map((byteOffset) =>
    file.add('accessors', { ...vectors, bufferView, byteOffset }),
  );
  add(WHITE, { POSITION, COLOR_0 });

  file.use('KHR_mesh_quantization', true);
  const shorts = Int16Array.from(corners(-32768, 0, 0, 32767).flat());
  add(
    BLUE,
    { POSITION: file.accessor(shorts, 3, { normalized: true }) },
    { translation: [10, 0, 0], scale: [10, 6, 1] },
  );

  add(YELLOW, { POSITION: await file.meshopt(corners(15, 0, 30, 8)) });

  const model = await stage.load(file);
  expect(model.bounds).toEqual({ min: [-30, 0, 0], max: [30, 20, 0] });
  spawnModel(stage.renderer, model);
  await stage.expectAt(0, [-30, 0, -20, 20, RED], [-15, 0, -5, 10, GREEN], [0, 0, 10, 6, BLUE], [15, 0, 30, 8, YELLOW]);
});

test('a map follows its uv set, sampler and transform', async () => {
  const stage = await createModelStage();
  const file = new Gltf();
  const png = await image([RED, GREEN, BLUE, YELLOW].map((color) => color.map((part) => part * 255)));
  const source = file.add('images', { bufferView: file.view(png), mimeType: 'image/png' });
  const transform = (value) => file.extension('KHR_texture_transform', value);
  const cases = [
    [{}, {}, [RED, GREEN, BLUE, YELLOW]],
    [{ texCoord: 1 }, {}, [YELLOW, BLUE, GREEN, RED]],
    [transform({ offset: [0.5, 0] }), {}, [GREEN, RED, YELLOW, BLUE]],
    [transform({ offset: [0.5, 0] }), { wrapS: 33071 }, [GREEN, GREEN, YELLOW, YELLOW]],
    [transform({ offset: [0, 1] }), { wrapT: 33648 }, [BLUE, YELLOW, RED, GREEN]],
    // The uvs turn counter-clockwise, and so the image clockwise.
    [transform({ rotation: Math.PI / 2 }), {}, [BLUE, RED, YELLOW, GREEN]],
    [transform({ scale: [0.5, 1], texCoord: 1 }), {}, [BLUE, BLUE, RED, RED]],
  ];
  const uvs = { TEXCOORD_0: file.accessor(UVS, 2), TEXCOORD_1: file.accessor(UVS.toReversed(), 2) };
  const rects = cases.flatMap(([info, wraps, colors], i) => {
    const index = file.add('textures', { source, sampler: file.add('samplers', { ...NEAREST, ...wraps }) });
    const material = file.unlit(WHITE, { baseColorTexture: { index, ...info } });
    const left = i * 9 - 32;
    file.node({ mesh: file.mesh(file.strip(corners(left, -4, left + 8, 4), WHITE, uvs, { material })) });
    return colors.map((color, k) => [left + (k % 2) * 4, k < 2 ? 0 : -4, left + (k % 2) * 4 + 4, k < 2 ? 4 : 0, color]);
  });
  await stage.show(file);
  await stage.expectAt(0, ...rects);
  expect(stage.census().textureCount).toBe(1);
});

test.for([true, false])(
  'WebP and KTX2 replace a fallback that is never fetched (compressed formats: %s)',
  async (compressedTextures) => {
    const stage = await createModelStage({ features: { compressedTextures } });
    const file = new Gltf();
    const rgb = [200, 120, 40];
    const fallback = file.add('images', { uri: 'absent.png' });
    const images = { EXT_texture_webp: await image([rgb], 'image/webp'), KHR_texture_basisu: solidKtx2(rgb) };
    for (const [i, [name, bytes]] of Object.entries(images).entries()) {
      const source = file.add('images', { bufferView: file.view(bytes) });
      const index = file.add('textures', { source: fallback, ...file.extension(name, { source }) });
      const material = file.unlit(WHITE, { baseColorTexture: { index } });
      file.node({
        mesh: file.mesh(
          file.strip(corners(0, i * 10, 8, i * 10 + 8), WHITE, { TEXCOORD_0: file.accessor(UVS, 2) }, { material }),
        ),
      });
    }
    await stage.show(file);
    await stage.expectAt(0, [0, 0, 8, 8, rgb.map(toLinear)], [0, 10, 8, 18, rgb.map(toLinear)]);
    const { format } = stage.renderer.scene.resources.textures.registry.all()[1].shape;
    const canCompress = ['astc', 'bc'].some((family) =>
      stage.renderer.device.features.has(`texture-compression-${family}`),
    );
    expect(format).toMatch(canCompress ? /^(astc|bc7).*srgb$/ : /^rgba8unorm-srgb$/);
  },
);

test('faces without normals are flat, a normal map needs no tangents, and emission has its strength', async () => {
  const stage = await createModelStage();
  const file = new Gltf();
  const matte = { metallicFactor: 0, baseColorFactor: [0.5, 0.5, 0.5, 1] };
  const plain = file.add('materials', { pbrMetallicRoughness: matte });
  // Leans 45° towards +u.
  const source = file.add('images', { bufferView: file.view(await image([[218, 128, 218]])) });
  const bumped = file.add('materials', {
    pbrMetallicRoughness: matte,
    normalTexture: { index: file.add('textures', { source }) },
  });
  const glowing = file.add('materials', {
    pbrMetallicRoughness: { baseColorFactor: [0, 0, 0, 1] },
    emissiveFactor: [0.1, 0.2, 0],
    ...file.extension('KHR_materials_emissive_strength', { emissiveStrength: 4 }),
  });
  const add = (x, material, attributes, rotation) =>
    file.node({
      translation: [x, 0, 0],
      rotation,
      mesh: file.mesh(file.strip(corners(-4, -4, 4, 4), WHITE, attributes, { material })),
    });
  add(-24, plain, { NORMAL: file.accessor(Array(4).fill([Math.SQRT1_2, 0, Math.SQRT1_2]), 3) });
  add(-12, plain, {}, [0, Math.sin(Math.PI / 8), 0, Math.cos(Math.PI / 8)]);
  add(0, bumped, { TEXCOORD_0: file.accessor(UVS, 2) });
  add(12, plain);
  add(24, glowing);
  await stage.show(file);
  spawnLight(stage.renderer, { direction: [-1, 0, -0.2] });

  const picture = await stage.capture();
  const leaning = picture.bytes(8, 32).map(toLinear);
  picture.expect(20, 32, leaning);
  picture.expect(32, 32, leaning);
  expect(toLinear(picture.bytes(44, 32)[0])).toBeLessThan(leaning[0] / 3);
  picture.expect(56, 32, [0.4, 0.8, 0]);
});

test('a point light falls off with the square of the distance, and can be left out', async () => {
  const stage = await createModelStage();
  const file = new Gltf();
  const material = file.add('materials', { pbrMetallicRoughness: { metallicFactor: 0 } });
  file.node({ mesh: file.mesh(file.strip(corners(-32, -32, 32, 32), WHITE, {}, { material })) });
  const lights = [{ type: 'point', color: [0, 1, 0], intensity: 50 * Math.PI }];
  Object.assign(file.json, file.extension('KHR_lights_punctual', { lights }));
  file.node({ name: 'lamp', translation: [0.5, -0.5, 10], ...file.extension('KHR_lights_punctual', { light: 0 }) });
  const root = await stage.show(file);
  // Head on, a rough white dielectric gives back 0.96 diffusely and 0.01 as a highlight.
  (await stage.capture()).expect(32, 32, [0, 0.97 * 0.5, 0], 3);
  stage.Transform.z[findNode(stage.renderer, root, 'lamp')] = 20;
  (await stage.capture()).expect(32, 32, [0, 0.97 * 0.125, 0], 3);

  removeEntity(stage.world, root);
  spawnLight(stage.renderer, { type: 'ambient', color: RED, intensity: 1 });
  await stage.show(file, { lights: false });
  expect((await stage.capture()).bytes(32, 32)[1]).toBe(0);
});

test('scenes, instances, matrices and cameras', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const file = new Gltf();
  const mesh = file.mesh(file.strip(corners(0, 0, 4, 2), RED), file.strip(corners(0, 2, 4, 4), GREEN));
  const attributes = {
    TRANSLATION: file.accessor(
      [
        [0, 0, 0],
        [10, 0, 0],
        [20, 0, 0],
      ],
      3,
    ),
    ROTATION: file.accessor([turnZ(0), turnZ(Math.PI), turnZ(0)], 4),
    SCALE: file.accessor(
      [
        [1, 1, 1],
        [1, 1, 1],
        [-1, 2, 1],
      ],
      3,
    ),
  };
  file.node({ mesh, matrix: moved(0, 10), ...file.extension('EXT_mesh_gpu_instancing', { attributes }) });
  const orthographic = file.add('cameras', {
    type: 'orthographic',
    orthographic: { xmag: 16, ymag: 8, znear: 0, zfar: 9 },
  });
  const endless = file.add('cameras', {
    type: 'perspective',
    perspective: { yfov: 2 * Math.atan(32 / 5000), znear: 100 },
  });
  const nodes = [
    { mesh },
    { name: 'near', camera: orthographic, translation: [4, 0, 5] },
    { name: 'far', camera: endless, translation: [0, 0, 5000] },
  ];
  file.json.scene = file.add('scenes', { name: 'studio', nodes: nodes.map((node) => file.add('nodes', node)) });

  const model = await stage.load(file);
  expect(model.scenes.map(({ bounds }) => bounds.max.map(Math.round))).toEqual([
    [20, 18, 0],
    [4, 4, 0],
  ]);
  const first = spawnModel(renderer, model, { scene: model.scenes[0] });
  await stage.expectAt(
    0,
    [0, 10, 4, 12, RED],
    [0, 12, 4, 14, GREEN],
    [6, 8, 10, 10, RED],
    [6, 6, 10, 8, GREEN],
    [16, 10, 20, 14, RED],
    [16, 14, 20, 18, GREEN],
  );
  expectError(
    () => findNode(renderer, first, 'near'),
    'invalid-option',
    /^findNode: node is "near", which the data does not have/,
  );
  removeEntity(stage.world, first);

  const studio = spawnModel(renderer, model);
  removeEntity(stage.world, stage.camera);
  const far = spawnModelCamera(renderer, studio, 'far');
  await stage.expectAt(0, [0, 0, 4, 2, RED], [0, 2, 4, 4, GREEN]);
  spawnModelCamera(renderer, studio, 'near', { order: 1, clearColor: BLUE });
  await stage.expectAt(0, [-32, -32, 32, 32, BLUE], [-8, 0, 0, 8, RED], [-8, 8, 0, 16, GREEN]);
  removeEntity(stage.world, studio);
  expect(entityExists(stage.world, far)).toBe(false);
});

test('copies share resources and a draw, have nodes of their own, and leave nothing when unloaded', async () => {
  const stage = await createModelStage();
  const { renderer, Transform, Visibility } = stage;
  const file = new Gltf();
  const cart = file.node({
    name: 'cart',
    mesh: file.mesh(file.strip(corners(0, 0, 8, 4), WHITE)),
    extras: { mass: 3 },
  });
  file.node({ name: '車輪', parent: cart, mesh: file.mesh(file.strip(corners(0, -2, 2, 0), GREEN)) });
  const empty = stage.census();
  const model = await stage.load(file);
  const [a, b, c] = [-20, 0, 20].map((x) =>
    spawnModel(renderer, model, { position: [x, 0, 0], tint: x === 0 ? YELLOW : undefined }),
  );
  expect(stage.census().meshCount).toBe(2);
  expect(model.nodes[0].extras).toEqual({ mass: 3 });

  Transform.x[findNode(renderer, a, '車輪')] = 6;
  Visibility.visible[findNode(renderer, b, '車輪')] = 0;
  removeEntity(stage.world, findNode(renderer, c, 'cart'));
  await stage.expectAt(0, [-20, 0, -12, 4, WHITE], [-14, -2, -12, 0, GREEN], [0, 0, 8, 4, YELLOW]);
  expect([renderer.stats.batches, getModelParts(renderer, a).length, getModelParts(renderer, c).length]).toEqual([
    1, 2, 0,
  ]);

  const byNode = spawnModel(renderer, model, { position: [0, 20, 0], pick: 'node' });
  expect((await renderer.pick(19, 33)).entity).toBe(a);
  expect((await renderer.pick(33, 13)).entity).toBe(findNode(renderer, byNode, '車輪'));

  unloadModel(renderer, model);
  expect((await stage.capture()).count(BLACK)).toBe(64 * 64);
  expect(stage.census()).toEqual(empty);
  expectError(() => spawnModel(renderer, model), 'unknown-handle', /has not been unloaded/);
});

test('a refused spawn leaves the world as it was', async () => {
  const stage = await createModelStage({ maxEntities: 6 });
  const model = await stage.load(arm());
  const before = stage.census();
  const refusals = [
    [{ animation: 'wave' }, 'invalid-option', /clip is "wave".*choose from "bend", "lift"/],
    [{ animation: { clip: 'bend', sped: 2 } }, 'invalid-option', /"sped" is unknown in animation/],
    [{ scene: 'attic' }, 'invalid-option', /scene is "attic"/],
    [{ tint: 'red' }, 'invalid-option', /^spawnModel: tint is "red"/],
    [{ material: 12345 }, 'unknown-handle', /^spawnModel: material is 12345/],
    [{ positon: [0, 0, 0] }, 'invalid-option', /"positon" is unknown/],
  ];
  for (const [options, ...error] of refusals) expectError(() => spawnModel(stage.renderer, model, options), ...error);
  expect(stage.census()).toEqual(before);
  for (let i = 0; i < 2; i++) spawnModel(stage.renderer, model);
  expectError(() => spawnModel(stage.renderer, model), 'too-many-entities', /^spawnModel: .*maxEntities/);
  expect(stage.census().entities).toBe(5);
  await stage.expectAt(0, [0, -2, 24, 2, RED]);
});
