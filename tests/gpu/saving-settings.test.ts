// The sky, the fog and post-processing in a save.
import { removeEntity } from 'bitecs';
import { box, spawn, spawnCamera } from 'drawbridge-gpu';
import { setBloom, setEnvironment, setFog, setSky } from 'drawbridge-gpu/lighting';
import {
  loadColorTable,
  setAmbientOcclusion,
  setAutoExposure,
  setColorGrading,
  setDepthOfField,
} from 'drawbridge-gpu/post';
import { loadWorld, saveWorld } from 'drawbridge-gpu/saving';
import { expect, test } from 'vitest';
import example from '../fixtures/save-v1-settings.json?raw';
import { createStage } from './stage.ts';

async function createSettingsStage() {
  const stage = await createStage({ width: 32, height: 32 });
  const { renderer } = stage;
  const resources = {
    panorama: renderer.createTexture({ width: 2, height: 1, data: Uint8Array.of(255, 0, 0, 255, 0, 0, 255, 255) }),
    negative: await loadColorTable(new Blob(['LUT_1D_SIZE 2\n1 1 1\n0 0 0\n'])),
  };
  const schema = { resources, permanent: { crate: spawn(renderer, { mesh: renderer.createMesh(box()) }) } };
  /** Those that are on, as a save would have them. */
  const saved = (options?) =>
    JSON.parse(saveWorld(renderer, schema, options)).sections.settings?.filter(({ value }) => value !== null);
  return { ...stage, ...resources, schema, saved };
}

test('the checked-in save gives the picture that the calls give, and ends what it does not have', async () => {
  const { renderer, panorama, negative, schema, capture } = await createSettingsStage();
  const camera = spawnCamera(renderer, { position: [0, 0, 4] });
  Object.assign(renderer, { exposure: 1.5, toneMapping: 'neutral' });
  const color = Float32Array.of(0, 1, 0);
  setEnvironment(renderer, { map: panorama, background: true, intensity: 0.5 });
  setFog(renderer, { density: 0.1, color });
  setBloom(renderer, { threshold: 0.1 });
  setAmbientOcclusion(renderer, { radius: 2 });
  setAutoExposure(renderer, { min: 1, max: 1 });
  setDepthOfField(renderer, { focusDistance: 1, blur: 0.1 });
  setColorGrading(renderer, { table: negative, vignette: 0.5, camera });
  color.fill(1);
  const picture = await capture(0);
  const fresh = saveWorld(renderer, schema);
  const ofCamera = (record) => (record.camera ? { ...record, camera } : record);
  expect(JSON.parse(fresh).sections.settings).toEqual(JSON.parse(example).sections.settings.map(ofCamera));

  for (const save of [example, fresh]) {
    Object.assign(renderer, { exposure: 1, toneMapping: 'none' });
    for (const set of [setEnvironment, setFog, setBloom, setAmbientOcclusion, setAutoExposure, setDepthOfField])
      set(renderer, null);
    setSky(renderer);
    setColorGrading(renderer, { saturation: 0 });
    await loadWorld(renderer, save, schema, { replace: true });
    expect((await capture(0)).differences(picture)).toBe(0);
  }
});

test('a load leaves the settings that are not its own', async () => {
  const { renderer, world, panorama, schema, saved } = await createSettingsStage();
  const [kept, gone] = [spawnCamera(renderer), spawnCamera(renderer)];
  for (const camera of [kept, gone]) setDepthOfField(renderer, { camera });
  removeEntity(world, gone);
  expect(spawnCamera(renderer)).toBe(gone);
  setFog(renderer);
  expect(saved({ entities: [kept, gone] })).toEqual([{ setting: 'depthOfField', camera: kept, value: {} }]);

  // Its map has no name, so the environment is the game's.
  const unnamed = { permanent: { ...schema.permanent, kept } };
  setEnvironment(renderer, { map: panorama });
  const before = saved();
  const save = saveWorld(renderer, unnamed);
  setDepthOfField(renderer);
  await loadWorld(renderer, save, unnamed, { replace: true });
  expect(saved()).toEqual(before);
  await loadWorld(renderer, example, schema, { settings: false });
  expect(saved()).toEqual(before);
});

test('a refusal leaves the settings as they were', async () => {
  const { renderer, schema, saved } = await createSettingsStage();
  setSky(renderer, { clouds: 0.5 });
  setColorGrading(renderer, { contrast: 2, camera: spawnCamera(renderer) });
  const before = saved();
  for (const [from, to, pattern] of [
    ['"density": 0.1', '"density": -1', /setFog: density is -1/],
    ['"vignette": 0.5', '"vignette": 5', /vignette is 5/],
    ['"neutral"', '"sepia"', /toneMapping is "sepia"/],
    ['"sky", "value": null', '"sky", "value": {}', /background already/],
    ['"sky",', '"sky", "camera": 7,', /setting is "sky"/],
    ['"table": 2', '"table": 1', /should be a colorTable/],
    ['"camera": 7', '"camera": 8', /camera is 8/],
    ['"z":', '"w":', /field "w"/],
  ]) {
    const refusal = loadWorld(renderer, example.replace(from, to), schema, { replace: true });
    await expect(refusal).rejects.toMatchObject({ code: 'invalid-file', message: expect.stringMatching(pattern) });
    expect(saved()).toEqual(before);
  }
});
