import { plane, spawn, spawnLight } from 'drawbridge-gpu';
import { setBloom } from 'drawbridge-gpu/lighting';
import { expect, test } from 'vitest';
import { toLinear } from '../picture.ts';
import { createStage, expectError } from '../stage.ts';
import {
  add,
  clamp,
  dot,
  expectRule,
  grey,
  look,
  mix,
  onGround,
  reflected,
  scale,
  spawnGround,
  times,
  UP,
  unit,
} from './optics.ts';

const FACING = [0, 0, 1];

test("direct light follows the BRDF of glTF's specification", async () => {
  const stage = await createStage({ width: 16, height: 12 });
  const { renderer } = stage;
  stage.flatCamera();
  const lights = [
    { toLight: unit([0.3, 0.2, 1]), color: [1, 0.8, 0.6], intensity: 1.2 },
    { toLight: unit([-1, 0.3, 0.4]), color: [0.2, 0.5, 1], intensity: 2 },
    { toLight: unit([1, 0, -0.2]), color: [1, 1, 1], intensity: 5 },
  ];
  for (const { toLight, ...light } of lights) spawnLight(renderer, { ...light, direction: scale(toLight, -1) });
  const materialAt = (x, y) => ({
    color: [0.8, 0.4, 0.1],
    roughness: [0.15, 0.4, 0.7, 1][x >> 2],
    metallic: (y >> 2) / 2,
  });
  for (let i = 0; i < 12; i++) {
    const [x, y] = [(i % 4) * 4, (i >> 2) * 4];
    spawn(renderer, { ...stage.over([x, y, 4, 4]), material: renderer.createMaterial(materialAt(x, y)) });
  }
  const lightOn = (material) =>
    lights
      .map(({ toLight, color, intensity }) =>
        scale(times(reflected(material, FACING, toLight, FACING, 'separable'), color), intensity),
      )
      .reduce(add);
  (await stage.capture()).expectEverywhere((x, y) => lightOn(materialAt(x, y)), 1);
});

test('a highlight seen at a slant has the height-correlated lobe and the Fresnel term', async () => {
  const stage = await createStage({ width: 48, height: 32 });
  const material = { color: [0.1, 0.3, 0.6], metallic: 0.3, roughness: 0.5 };
  const toLight = unit([0.2, 0.35, -1]);
  spawnGround(stage, material);
  spawnLight(stage.renderer, { direction: scale(toLight, -1), intensity: 0.4 });
  const rays = look(stage, { position: [0, 2, 0], lookAt: [0, 0, -2.5] });
  const rule = (x, y) =>
    onGround(rays(x, y)) && scale(reflected(material, UP, toLight, scale(rays(x, y).direction, -1)), 0.4);
  expectRule(await stage.capture(), rule, 1500, 1);
});

test('all five maps act as glTF says, with given and derived tangents, mirrored and from behind', async () => {
  const stage = await createStage({ width: 32, height: 8 });
  const { renderer } = stage;
  // biome-ignore format: four texels each
  const texels = {
    colorMap: [[255, 128, 30], [60, 200, 90], [20, 40, 250], [200, 200, 200]],
    metallicRoughnessMap: [[9, 255, 0], [9, 128, 255], [9, 180, 128], [9, 100, 30]],
    normalMap: [[128, 128, 255], [200, 128, 230], [128, 210, 220], [60, 70, 210]],
    occlusionMap: [[255, 0, 0], [0, 9, 9], [128, 9, 9], [40, 9, 9]],
    emissiveMap: [[0, 0, 0], [200, 0, 0], [0, 150, 0], [90, 90, 200]],
  };
  const maps = {};
  for (const [name, list] of Object.entries(texels)) {
    const data = new Uint8Array(list.flatMap((texel) => [...texel, 255]));
    const format = /color|emissive/.test(name) ? 'rgba8unorm-srgb' : 'rgba8unorm';
    maps[name] = renderer.createTexture({ data, width: 2, height: 2, format, sampler: { magFilter: 'nearest' } });
  }
  const factors = { color: [0.9, 0.8, 1], metallic: 0.8, roughness: 0.9, emissive: [0.2, 0.3, 0.1] };
  const material = renderer.createMaterial({
    ...factors,
    ...maps,
    normalScale: 0.7,
    occlusionStrength: 0.6,
    doubleSided: true,
  });
  const derived = renderer.createMesh(plane());
  const given = renderer.createMesh({ ...plane(), tangents: Array(4).fill([1, 0, 0, 1]).flat() });
  const quads = [
    { mesh: derived, flip: [1, 1] },
    { mesh: given, flip: [1, 1] },
    { mesh: given, scale: [-8, 8, 1], flip: [-1, 1] },
    // Half a turn about Y reverses the tangent, and seeing the back reverses the whole normal.
    { mesh: derived, rotation: [0, 1, 0, 0], flip: [1, -1], isTurned: true },
  ];
  quads.forEach(({ flip, isTurned, ...quad }, i) => {
    spawn(renderer, { ...stage.over([i * 8, 0, 8, 8]), material, ...quad });
  });
  const toLight = unit([0.5, 0.6, 1]);
  stage.flatCamera();
  spawnLight(renderer, { direction: scale(toLight, -1), intensity: 1.5 });
  spawnLight(renderer, { type: 'ambient', intensity: 0.3 });

  (await stage.capture()).expectEverywhere((x, y) => {
    const { flip, isTurned } = quads[x >> 3];
    const column = ((x >> 2) & 1) ^ (flip[0] < 0 || isTurned ? 1 : 0);
    const texel = (name) => texels[name][(y >> 2) * 2 + column];
    const [, roughness, metallic] = scale(texel('metallicRoughnessMap'), 1 / 255);
    const color = times(factors.color, texel('colorMap').map(toLinear));
    const tilt = texel('normalMap').map((byte) => byte / 127.5 - 1);
    const normal = unit(times(tilt, [0.7 * flip[0], 0.7 * flip[1], 1]));
    const surface = { color, roughness: roughness * factors.roughness, metallic: metallic * factors.metallic };
    const ambient = scale(color, 0.3 * (1 + 0.6 * (texel('occlusionMap')[0] / 255 - 1)));
    const emitted = times(factors.emissive, texel('emissiveMap').map(toLinear));
    return [scale(reflected(surface, normal, toLight, FACING), 1.5), ambient, emitted].reduce(add);
  });
});

const CURVES = {
  none: (color) => color,
  neutral(color) {
    const [f90, start, desaturation] = [0.04, 0.76, 0.15];
    const lowest = Math.min(...color);
    const offset = add(color, grey(-(lowest <= 2 * f90 ? lowest - lowest ** 2 / (4 * f90) : f90)));
    const peak = Math.max(...offset);
    if (peak <= start) return offset;
    const newPeak = 1 - (1 - start) ** 2 / (peak + 1 - 2 * start);
    return mix(grey(newPeak), scale(offset, newPeak / peak), 1 / (desaturation * (peak - newPeak) + 1));
  },
  aces(color) {
    // biome-ignore format: by rows
    const [into, outOf] = [
      [[0.59719, 0.35458, 0.04823], [0.076, 0.90834, 0.01566], [0.0284, 0.13383, 0.83777]],
      [[1.60475, -0.53108, -0.07367], [-0.10208, 1.10813, -0.00605], [-0.00327, -0.07276, 1.07602]],
    ];
    const fit = (v) => (v * (v + 0.0245786) - 0.000090537) / (v * (0.983729 * v + 0.432951) + 0.238081);
    const fitted = into.map((row) => fit(dot(row, color) / 0.6));
    return outOf.map((row) => clamp(dot(row, fitted)));
  },
};

test('exposure and the three tone curves give the same picture directly and through the HDR target', async () => {
  const stage = await createStage({ width: 16, height: 3, exposure: 0.5 });
  const hues = [grey(1), [1, 0.4, 0.05], [0.1, 0.5, 1]];
  const lightAt = (x, y) => scale(hues[y], 2 ** (x - 7));
  for (let i = 0; i < 48; i++) stage.rect([i % 16, i >> 4, 1, 1], lightAt(i % 16, i >> 4));
  stage.flatCamera();
  for (const bloom of [null, { strength: 0 }]) {
    setBloom(stage.renderer, bloom);
    for (const [name, curve] of Object.entries(CURVES)) {
      stage.renderer.toneMapping = name;
      (await stage.capture()).expectEverywhere((x, y) => curve(scale(lightAt(x, y), 0.5)), 1);
    }
  }
});

test('without the lighting module, what needs it is refused or reported, and never ignored', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  for (const options of [{ type: 'point' }, { type: 'spot' }, { shadows: true }]) {
    expectError(() => spawnLight(renderer, options), 'unsupported-combination', /enableLighting/);
  }
  renderer.components.Light.shadows[spawnLight(renderer, { shadows: false })] = 1;
  renderer.render();
  renderer.render();
  expect(stage.takeErrors().map(({ message }) => message)).toEqual([expect.stringMatching(/enableLighting/)]);
});
