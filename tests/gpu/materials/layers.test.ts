import { box, plane, spawn, spawnLight, sphere } from 'drawbridge-gpu';
import { loadGltf, spawnModel } from 'drawbridge-gpu/gltf';
import { enableLighting, setEnvironment } from 'drawbridge-gpu/lighting';
import { expect, onTestFinished, test, vi } from 'vitest';
import { corners, Gltf, image } from '../gltf/build.ts';
import {
  add,
  clamp,
  createPanorama,
  dot,
  expectRule,
  grey,
  length,
  look,
  onGround,
  scale,
  sub,
  times,
  UP,
  unit,
} from '../lighting/optics.ts';
import { toLinear, WHITE } from '../picture.ts';
import { createStage, expectError } from '../stage.ts';
import * as formulas from './formulas.ts';

const FACING = [0, 0, 1];
const texel = (renderer, bytes) =>
  renderer.createTexture({ width: 1, height: 1, data: Uint8Array.from(bytes), format: 'rgba8unorm' });

test('each layer follows its specification under a sun, a point light and a spot light', async () => {
  const stage = await createStage({ width: 40, height: 28 });
  const { renderer, Material } = stage;
  enableLighting(renderer);
  const toSun = unit([0.3, 0.5, -1]);
  const lamps = [
    { type: 'point', position: [-1, 1, -2], intensity: 1, range: 100 },
    { type: 'spot', position: [1, -1.5, -2], direction: UP, outerConeAngle: 0.8, intensity: 4, range: 100 },
    { type: 'spot', position: [2, 2, -3], direction: [0, -1, 0], outerConeAngle: 0.8, intensity: 3, range: 100 },
  ];
  spawnLight(renderer, { direction: scale(toSun, -1), intensity: 0.7 });
  for (const lamp of lamps) spawnLight(renderer, lamp);
  const ground = spawn(renderer, {
    mesh: renderer.createMesh(plane({ size: [60, 60], facing: 'y', segments: [8, 8] })),
  });
  const rays = look(stage, { position: [0, 2, 0], lookAt: [0, 0, -2.5] });

  const paint = { color: [0.5, 0.2, 0.05], metallic: 0, roughness: 0.4 };
  const turn = 0.6;
  const cases = [
    [formulas.clearcoat, { ...paint, roughness: 0.8, clearcoat: 0.8, clearcoatRoughness: 0.3 }],
    [formulas.specular, { ...paint, ior: 1.9, specularColor: [0.3, 1, 2], specularIntensity: 0.7 }],
    [formulas.sheen, { color: [0, 0, 0], specularIntensity: 0, sheenColor: [1, 0.5, 0.2], sheenRoughness: 0.6 }],
    [
      formulas.anisotropy,
      { color: [0.1, 0.15, 0.05], roughness: 0.3, metallic: 1, anisotropy: 0.7, anisotropyRotation: turn },
    ],
    [formulas.diffuseTransmission, { ...paint, diffuseTransmission: 0.6, diffuseTransmissionColor: [0.2, 0.9, 0.4] }],
  ];
  // On the ground, u grows along +X, and the bitangent is -Z.
  const direction = [Math.cos(turn), 0, -Math.sin(turn)];
  for (const [formula, material] of cases) {
    Material.id[ground] = renderer.createMaterial(material);
    const rule = (x, y) => {
      const point = onGround(rays(x, y));
      const brdf = (toLight) => formula(material, UP, toLight, scale(rays(x, y).direction, -1), direction);
      const fromLamps = lamps.map(({ position, intensity, direction, outerConeAngle }) => {
        const offset = sub(position, point);
        const edge = Math.cos(outerConeAngle);
        const cone = direction ? clamp((-dot(direction, unit(offset)) - edge) / (1 - edge)) ** 2 : 1;
        return scale(brdf(unit(offset)), (intensity * cone) / length(offset) ** 2);
      });
      return fromLamps.reduce(add, scale(brdf(toSun), 0.7));
    };
    expectRule(await stage.capture(), rule, 1000, 3);
  }
});

test('a film a quarter of a wavelength thick cancels the reflection, and one of half a wavelength keeps it', async () => {
  const stage = await createStage({ width: 8, height: 4 });
  const { renderer } = stage;
  stage.flatCamera();
  const iridescenceIor = Math.sqrt(1.5);
  for (const [place, quarters] of [1, 2].entries()) {
    const iridescenceThicknessMaximum = (quarters * 545) / 4 / iridescenceIor;
    const film = { iridescence: 1, iridescenceIor, iridescenceThicknessMaximum };
    const material = renderer.createMaterial({ color: [0, 0, 0], roughness: 0.3, ...film });
    spawn(renderer, { ...stage.over([4 * place, 0, 4, 4]), material });
  }
  // Each makes bare glass, which reflects 4%, give 0.5. The sun's highlight is 1 / (4π roughness⁴) of its intensity.
  const lights = [
    { type: 'ambient', intensity: 12.5 },
    { direction: [0, 0, -1], intensity: 12.5 * 4 * Math.PI * 0.3 ** 4 },
  ];
  for (const light of lights) {
    const eid = spawnLight(renderer, light);
    const picture = await stage.capture();
    expect(toLinear(picture.bytes(1, 1)[1])).toBeLessThan(0.03);
    expect(toLinear(picture.bytes(5, 1)[1])).toBeCloseTo(0.5, 1);
    stage.components.Light.intensity[eid] = 0;
  }
});

const EACH_LAYER = [
  { clearcoat: 1 },
  { sheenColor: WHITE },
  { ior: 2.2, specularIntensity: 0.8 },
  { iridescence: 1 },
  { anisotropy: 1, metallic: 1 },
  { diffuseTransmission: 0.7 },
  { transmission: 1 },
  { transmission: 0.8, thickness: 0.5, dispersion: 5 },
];
const ALL_LAYERS = Object.assign({}, ...EACH_LAYER, { metallic: 0.3 });

/** A row of balls for each material, from smooth to rough. */
async function furnace(materials) {
  const stage = await createStage({ width: 36, height: 12 * materials.length, exposure: 0.5 });
  const { renderer } = stage;
  stage.flatCamera({ clearColor: grey(0.5) });
  const mesh = renderer.createMesh(sphere());
  for (const [row, layers] of materials.entries()) {
    for (const [column, roughness] of [0, 0.45, 1].entries()) {
      const finish = { roughness, clearcoatRoughness: roughness, sheenRoughness: roughness };
      const material = renderer.createMaterial({ ...layers, ...finish });
      spawn(renderer, { mesh, material, position: stage.at(6 + 12 * column, 6 + 12 * row), scale: 11 });
    }
  }
  return stage;
}

test('a white ball with any layer is invisible in an even environment', async () => {
  const { renderer, capture } = await furnace(EACH_LAYER);
  setEnvironment(renderer, { map: createPanorama(renderer, () => WHITE) });
  (await capture()).expectEverywhere(() => grey(0.5), 1);
  setEnvironment(renderer, { map: createPanorama(renderer, () => grey(0.5)) });
  expect((await capture()).count(grey(0.25), 1)).toBeGreaterThan(6 * 3 * 80);
});

test('so is one with all layers in ambient light', async () => {
  const { renderer, capture } = await furnace([ALL_LAYERS]);
  const light = spawnLight(renderer, { type: 'ambient', intensity: 1 });
  (await capture()).expectEverywhere(() => grey(0.5), 1);
  renderer.components.Light.intensity[light] = 0;
  expect((await capture()).count(grey(0.5), 8)).toBeLessThan(36 * 12 - 3 * 80);
});

test('each map multiplies its option by its own channel, through its own transform and uv set', async () => {
  const stage = await createStage({ width: 48, height: 24 });
  const { renderer } = stage;
  stage.flatCamera({ clearColor: [0.9, 0.6, 0.3] });
  spawnLight(renderer, { direction: [-0.3, -0.4, -1], intensity: 1.5 });
  spawnLight(renderer, { direction: [0.2, 0.1, 1], intensity: 1.5 });
  const shape = sphere();
  // The first set would read past the texel that each map is meant for.
  const mesh = renderer.createMesh({ ...shape, uvs1: shape.uvs.map(() => 0.5) });
  const balls = [12, 36].map((x) => spawn(renderer, { mesh, position: stage.at(x, 12), scale: 22 }));
  const texels = Array.from({ length: 8 }, (_, i) => [60 + 9 * i, 200 - 9 * i, 255, 130 + 5 * i]);
  const data = Uint8Array.from(texels.flat());
  const texture = renderer.createTexture({ width: 8, height: 1, data, format: 'rgba8unorm', mipmaps: false });

  const [R, G, A, RGB] = [0, 1, 3, undefined];
  const groups = [
    [
      { color: grey(0.05), roughness: 0.5, ior: 3, clearcoat: 1, clearcoatRoughness: 0.5, sheenRoughness: 1 },
      { specularIntensity: 1, specularColor: WHITE, sheenColor: WHITE },
      {
        clearcoat: R,
        clearcoatRoughness: G,
        specularIntensity: A,
        specularColor: RGB,
        sheenColor: RGB,
        sheenRoughness: A,
      },
    ],
    [
      { roughness: 0.3, transmission: 1, thickness: 1, attenuationColor: [0.2, 0.5, 1], attenuationDistance: 30 },
      { diffuseTransmission: 1, diffuseTransmissionColor: WHITE, iridescence: 1, iridescenceIor: 2.5 },
      { transmission: R, thickness: G, diffuseTransmission: A, diffuseTransmissionColor: RGB, iridescence: R },
    ],
  ];
  for (const [some, more, channels] of groups) {
    const [mapped, plain] = [0, 1].map(() => ({ ...some, ...more }));
    for (const [index, [field, channel]] of Object.entries(channels).entries()) {
      const parts = scale(texels[index], 1 / 255);
      mapped[`${field}Map`] = { texture, uv: 1, offset: [(index + 0.5) / 8 - 0.25, 0], scale: [0.5, 1] };
      plain[field] = channel === RGB ? parts.slice(0, 3) : plain[field] * parts[channel];
    }
    for (const [side, options] of [mapped, plain].entries())
      stage.Material.id[balls[side]] = renderer.createMaterial(options);
    const picture = await stage.capture();
    const shown = (x, y) => picture.bytes(x, y).map(toLinear);
    expectRule(picture, (x, y) => (x < 24 ? shown(x + 24, y) : undefined), 500, 2);
  }
});

test("a clearcoat's normal map and an anisotropy map turn their lobes", async () => {
  const stage = await createStage({ width: 8, height: 4 });
  const { renderer } = stage;
  stage.flatCamera();
  const toLight = unit([0.5, 0.3, 1]);
  spawnLight(renderer, { direction: scale(toLight, -1), intensity: 2 });
  const decode = (bytes) => bytes.map((byte) => byte / 127.5 - 1);
  const coated = { color: [0, 0, 0], specularIntensity: 0, clearcoat: 1, clearcoatRoughness: 0.3 };
  const brushed = { color: grey(0.5), metallic: 1, roughness: 0.3, anisotropy: 1, anisotropyRotation: 0.3 };
  const materials = [
    { ...coated, clearcoatNormalMap: texel(renderer, [180, 160, 240, 255]), clearcoatNormalScale: 0.5 },
    { ...brushed, anisotropyMap: texel(renderer, [250, 160, 153, 255]) },
  ];
  for (const [place, options] of materials.entries())
    spawn(renderer, { ...stage.over([4 * place, 0, 4, 4]), material: renderer.createMaterial(options) });
  const picture = await stage.capture();

  const normal = unit(times(decode([180, 160, 240]), [0.5, 0.5, 1]));
  const bare = { ...coated, metallic: 1, roughness: 1 };
  picture.expect(1, 1, scale(formulas.clearcoat(bare, normal, toLight, FACING), 2));
  const [x, y] = decode([250, 160]);
  const angle = Math.atan2(y, x) + 0.3;
  const direction = [Math.cos(angle), Math.sin(angle), 0];
  picture.expect(
    5,
    1,
    scale(formulas.anisotropy({ ...brushed, anisotropy: 0.6 }, FACING, toLight, FACING, direction), 2),
  );
});

test("specular-glossiness has its specification's colours, from a file and from options", async () => {
  const stage = await createStage({ width: 8, height: 4 });
  const { renderer } = stage;
  stage.flatCamera();
  const toLight = unit([0.2, 0.1, 1]);
  spawnLight(renderer, { direction: scale(toLight, -1), intensity: 1 });
  const [color, tint, bytes] = [
    [0.8, 0.1, 0.4],
    [0.2, 0.6, 0.4],
    [255, 188, 128],
  ];

  const file = new Gltf();
  const source = file.add('images', { bufferView: file.view(await image([bytes])), mimeType: 'image/png' });
  const own = { diffuseFactor: [...color, 1], specularFactor: tint, glossinessFactor: 0.6 };
  const specularGlossinessTexture = { index: file.add('textures', { source }) };
  const material = file.add('materials', {
    pbrMetallicRoughness: { baseColorFactor: [0, 1, 0, 1] },
    ...file.extension('KHR_materials_pbrSpecularGlossiness', { ...own, specularGlossinessTexture }),
  });
  const attributes = {
    POSITION: file.accessor(corners(-4, -2, 0, 2), 3),
    TEXCOORD_0: file.accessor(Array(8).fill(0), 2),
  };
  file.node({ mesh: file.mesh({ mode: 5, material, attributes }) });
  spawnModel(renderer, await loadGltf(renderer, file.glb()));

  const specularColor = times(tint, bytes.map(toLinear));
  const glossinessMap = texel(renderer, [0, 0, 0, 153]);
  const options = { color, specularColor, ior: 0, glossiness: 1, glossinessMap };
  spawn(renderer, { ...stage.over([4, 0, 4, 4]), material: renderer.createMaterial(options) });
  const expected = formulas.specular({ ...options, roughness: 0.4 }, FACING, toLight, FACING);
  (await stage.capture()).expectEverywhere(() => expected);
});

test('light from behind a leaf is stopped by what shadows the leaf, and not by the leaf itself', async () => {
  const stage = await createStage({ width: 32, height: 16 });
  const { renderer } = stage;
  enableLighting(renderer);
  stage.flatCamera();
  const leaf = {
    color: WHITE,
    roughness: 1,
    metallic: 0,
    diffuseTransmission: 1,
    diffuseTransmissionColor: [0.2, 0.6, 0.1],
  };
  const material = renderer.createMaterial({ ...leaf, doubleSided: true });
  spawn(renderer, { ...stage.over([0, 0, 32, 16]), material });
  spawn(renderer, { mesh: renderer.createMesh(box()), position: [-10, 0, -3], scale: [20, 40, 1] });
  spawnLight(renderer, { direction: FACING, intensity: 2, shadows: { size: 256, cascades: 1 } });
  const far = { position: [0, 0, -300], direction: FACING, outerConeAngle: 0.2, innerConeAngle: 0.1, range: 2000 };
  spawnLight(renderer, { type: 'spot', ...far, intensity: 300 ** 2, shadows: { size: 512 } });
  const lit = scale(formulas.diffuseTransmission(leaf, FACING, [0, 0, -1], FACING), 3);
  expectRule(await stage.capture(), (x) => (x < 13 ? grey(0) : x > 19 ? lit : undefined), 300);
});

test('a lightmap lies on the second uv set, and takes the place of the diffuse surroundings', async () => {
  const stage = await createStage({ width: 16, height: 8 });
  const { renderer } = stage;
  stage.flatCamera();
  spawnLight(renderer, { type: 'ambient', intensity: 0.7 });
  spawnLight(renderer, { direction: [0, 0, -1], intensity: 0.1 * Math.PI });
  const shape = plane();
  const mesh = renderer.createMesh({ ...shape, uvs1: shape.uvs.map((part) => 1 - part) });
  const data = Float16Array.of(1.5, 1, 0.5, 1, 0, 0.25, 0, 1);
  const sampler = { magFilter: 'nearest' };
  const lightMap = renderer.createTexture({ width: 2, height: 1, data, format: 'rgba16float', sampler });
  const color = [0.8, 0.6, 0.4];
  for (const [row, more] of [{ specularIntensity: 0 }, { unlit: true }].entries()) {
    const material = renderer.createMaterial({ color, lightMap, lightMapIntensity: 0.5, ...more });
    spawn(renderer, { ...stage.over([0, 4 * row, 16, 4]), mesh, material });
  }
  const baked = (x) => (x < 8 ? [0, 0.125, 0] : [0.75, 0.5, 0.25]);
  (await stage.capture()).expectEverywhere((x, y) => times(color, add(baked(x), grey(y < 4 ? 0.1 : 0))), 1);
});

test("a layer is in a material's shader only while it is on, and its numbers split no draw", async () => {
  const stage = await createStage({ width: 8, height: 4 });
  const { renderer } = stage;
  stage.flatCamera();
  spawnLight(renderer, { type: 'ambient', intensity: 10 });
  const made = vi.spyOn(GPUDevice.prototype, 'createShaderModule');
  onTestFinished(() => made.mockRestore());
  const mentioned = () => {
    const code = made.mock.calls.splice(0).map(([module]) => module.code);
    return ['clearcoat', 'sheen', 'iridescence', 'anisotropy', 'transmission', 'attenuation'].filter((name) =>
      code.join().toLowerCase().includes(name),
    );
  };
  const materials = [0, 4].map((x) => {
    const material = renderer.createMaterial({ color: [0, 0, 0], metallic: 1, roughness: 0, clearcoat: 0, sheen: 0 });
    spawn(renderer, { ...stage.over([x, 0, 4, 4]), material });
    return material;
  });
  await stage.capture();
  expect(mentioned()).toEqual([]);

  const coat = (...values) => values.map((clearcoat, side) => renderer.updateMaterial(materials[side], { clearcoat }));
  coat(1, 0.5);
  await renderer.compile();
  expect(mentioned()).toEqual(['clearcoat']);
  const { pipelinesCompiled } = renderer.stats;
  for (const values of [
    [1, 0.5],
    [0.25, 0.75],
    [0, 1],
  ]) {
    coat(...values);
    (await stage.capture()).expectEverywhere((x) => grey(10 * 0.04 * values[x >> 2]));
    expect(renderer.stats.drawCalls).toBe(values.includes(0) ? 2 : 1);
  }
  expect(renderer.stats.pipelinesCompiled).toBe(pipelinesCompiled);
});

test('compile waits for the code of a layer, also for an entity that is yet to come', async () => {
  const stage = await createStage({ width: 4, height: 4 });
  const { renderer } = stage;
  stage.flatCamera();
  const pane = stage.over([0, 0, 4, 4]);
  const material = renderer.createMaterial({ clearcoat: 1 });
  await renderer.compile([{ mesh: pane.mesh, material }]);
  const made = vi.spyOn(renderer.device, 'createShaderModule');
  spawn(renderer, { ...pane, material });
  await stage.capture();
  expect(made.mock.calls.some(([{ code }]) => code.includes('builtInFragment'))).toBe(false);
  expect(renderer.stats.drawCalls).toBe(1);
});

test('a material with more maps than the device can bind drops the least visible, and says so once', async () => {
  const stage = await createStage({ width: 4, height: 4, features: { raisedLimits: false } });
  const { renderer } = stage;
  stage.flatCamera({ clearColor: WHITE });
  setEnvironment(renderer, { intensity: 0 });
  spawnLight(renderer, { intensity: 0, shadows: { size: 64, cascades: 1 } });
  const fields = 'color metallicRoughness occlusion emissive thickness specularIntensity specularColor glossiness';
  const more = 'clearcoat clearcoatRoughness sheenColor sheenRoughness iridescence diffuseTransmission light';
  const maps = `${fields} ${more}`.split(' ').map((name) => [`${name}Map`, texel(renderer, [255, 255, 255, 255])]);
  const material = renderer.createMaterial({
    ...{ ...ALL_LAYERS, ...Object.fromEntries(maps), label: 'everything', lightMapIntensity: 0, transmission: 1 },
    transmissionMap: texel(renderer, [0, 0, 0, 255]),
  });
  spawn(renderer, { ...stage.over([0, 0, 4, 4]), material });
  // Black, because the map that shuts out the white behind it is kept.
  (await stage.capture()).expectEverywhere(() => grey(0));
  renderer.updateMaterial(material, { clearcoat: 0.5 });
  await stage.capture();
  const [error, ...others] = stage.takeErrors();
  expect([error.code, others]).toEqual(['limit-exceeded', []]);
  expect(error.message).toMatch(/everything.* has more maps than this device can bind.*sheenRoughnessMap/);
});

test('bad options of layers are refused, and change nothing', async () => {
  const { renderer } = await createStage();
  const material = renderer.createMaterial();
  const bad = { transmission: 2, ior: 0.5, thickness: -1, attenuationDistance: 0, sheenColor: [1], clearcoat: null };
  for (const [field, value] of Object.entries(bad))
    expectError(() => renderer.updateMaterial(material, { [field]: value }), 'invalid-option', new RegExp(field));
  expectError(() => renderer.createMaterial({ lightMap: 12345 }), 'unknown-handle', /lightMap/);
  expectError(() => renderer.createMaterial({ roughness: 1, glossiness: 1 }), 'unsupported-combination', /not both/);
  expect(renderer.scene.resources.materials.registry.get(material).values.layers).toBeUndefined();
});
