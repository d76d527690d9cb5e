import { setOutline, spawnCamera, spawnClipPlane, spawnLens, spawnLight, sphere } from 'drawbridge-gpu';
import { spawnDecal } from 'drawbridge-gpu/decals';
import { getModelParts, loadGltf, spawnModel } from 'drawbridge-gpu/gltf';
import { setEnvironment, setFog, spawnReflectionProbe } from 'drawbridge-gpu/lighting';
import { setAmbientOcclusion, setAntialiasing } from 'drawbridge-gpu/post';
import { expect, test } from 'vitest';
import { corners, Gltf, image } from '../gltf/build.ts';
import { explorerUrl } from '../outdoor-scene.ts';
import { WHITE } from '../picture.ts';
import { createStage } from '../stage.ts';

const DEFAULT_LIMITS = { features: { raisedLimits: false } };

test("skinned glass with all the maps that it may have fits WebGPU's default limits, beside every kind of light", async () => {
  const { renderer, capture, Material } = await createStage(DEFAULT_LIMITS);
  spawnCamera(renderer, { position: [0, 1, 2], clearColor: WHITE });
  setEnvironment(renderer, { intensity: 0 });
  setFog(renderer, { color: WHITE, density: 1e-4 });
  setAmbientOcclusion(renderer);
  setAntialiasing(renderer, 'taa');
  spawnReflectionProbe(renderer, { resolution: 32, layers: 2 });
  spawnLight(renderer, { intensity: 0.01, shadows: { size: 64, cascades: 1 } });
  spawnLight(renderer, { type: 'spot', position: [0, 1, 2], intensity: 0.01, range: 5, shadows: { size: 64 } });
  spawnDecal(renderer, { position: [9, 9, 9] });
  spawnClipPlane(renderer, { position: [0, 1.4, 0], normal: [0, -1, 0] });
  spawnLens(renderer, { mesh: renderer.createMesh(sphere()), position: [0.3, 1, 0.8], scale: 0.5 });

  const white = () => renderer.createTexture({ width: 1, height: 1, data: new Uint8Array(4).fill(255) });
  const names = 'color metallicRoughness occlusion emissive transmission thickness specularColor sheenColor';
  const material = renderer.createMaterial({
    ...Object.fromEntries(names.split(' ').map((name) => [`${name}Map`, white()])),
    ...{ color: [0, 1, 0], roughness: 0, transmission: 1, thickness: 0.01, specularIntensity: 0, sheen: 0.01 },
    shader: { code: 'fn surface(s: Surface) -> Surface { return s; }' },
  });
  const hero = spawnModel(renderer, await loadGltf(renderer, explorerUrl), { animation: 'walk' });
  for (const part of getModelParts(renderer, hero)) {
    Material.id[part] = material;
    renderer.touch(part);
  }
  setOutline(renderer, hero, { color: WHITE, width: 1 });
  // Nothing lights it to speak of, so its green is the white behind it.
  const picture = await capture(0);
  const green = [...picture.pixels()].filter(([x, y]) => picture.bytes(x, y)[1] > picture.bytes(x, y)[0] + 60);
  expect(green.length).toBeGreaterThan(150);
  const middle = [0, 1].map((axis) => green.map((pixel) => pixel[axis]).sort((a, b) => a - b)[green.length >> 1]);
  expect((await renderer.pick(...middle))?.entity).toBe(hero);
});

test('a model is whole in its first frame, and the maps that it loses are among its own warnings', async () => {
  const { renderer, flatCamera, capture } = await createStage({ ...DEFAULT_LIMITS, width: 4, height: 4 });
  flatCamera({ clearColor: WHITE });
  const file = new Gltf();
  const maps = [];
  for (let i = 0; i < 11; i++) {
    const source = file.add('images', { bufferView: file.view(await image([[255, 255, i]])), mimeType: 'image/png' });
    maps.push({ index: file.add('textures', { source }) });
  }
  const mapsFor = (...names) => Object.fromEntries(names.map((name) => [`${name}Texture`, maps.pop()]));
  const extensions = {
    KHR_materials_transmission: { transmissionFactor: 1, ...mapsFor('transmission') },
    KHR_materials_volume: { thicknessFactor: 0.1, ...mapsFor('thickness') },
    KHR_materials_specular: { specularFactor: 0, ...mapsFor('specular', 'specularColor') },
    KHR_materials_clearcoat: { clearcoatFactor: 0.01, ...mapsFor('clearcoat', 'clearcoatRoughness') },
  };
  for (const name in extensions) file.use(name, true);
  const pbrMetallicRoughness = { roughnessFactor: 0, ...mapsFor('baseColor', 'metallicRoughness') };
  const material = file.add('materials', { pbrMetallicRoughness, extensions, ...mapsFor('occlusion', 'emissive') });
  const attributes = {
    POSITION: file.accessor(corners(-2, -2, 2, 2), 3),
    TEXCOORD_0: file.accessor(Array(8).fill(0), 2),
  };
  file.node({ mesh: file.mesh({ mode: 5, material, attributes }) });

  const model = await loadGltf(renderer, file.glb(), { onWarning() {} });
  expect(model.warnings).toEqual([
    expect.stringMatching(
      /more maps than this device can bind.* without specularIntensityMap, clearcoatRoughnessMap\./,
    ),
  ]);
  const { batchKey } = renderer.scene.resources.materials.registry.get(model.materials[0].handle);
  expect(batchKey.layers.refracts).toBe(true);
  spawnModel(renderer, model);
  const [red, green, blue] = (await capture()).bytes(1, 1);
  expect([red > 250, green > 250, blue < 10]).toEqual([true, true, true]);
});
