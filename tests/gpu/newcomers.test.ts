// What a newcomer reaches for, and what they are told when the picture is black.
import { removeEntity } from 'bitecs';
import {
  eulerRotation,
  getWorldMatrix,
  setParent,
  setTransform,
  spawn,
  spawnCamera,
  spawnGroup,
  spawnLight,
  srgb,
} from 'drawbridge-gpu';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import { Euler, Quaternion } from 'three';
import { expect, onTestFinished, test, vi } from 'vitest';
import { expectNear } from './gltf/figure.ts';
import { createStage, expectError } from './stage.ts';

function listen() {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return () => warn.mock.calls.splice(0).map(([message]) => message);
}

test('a colour from srgb shows as the bytes that it stands for', async () => {
  const stage = await createStage();
  stage.flatCamera();
  const spellings = [
    0x663399,
    '#639',
    '#663399FF',
    'RebeccaPurple',
    'rgb(102 51 153)',
    'hsl(270, 50%, 40%)',
    [102, 51, 153],
  ];
  for (const [i, color] of spellings.entries()) stage.rect([i * 8, 0, 8, 8], srgb(color));
  const picture = await stage.capture();
  for (const i of spellings.keys()) expectNear(picture.bytes(i * 8 + 4, 4), [102, 51, 153], 1.01);
  expectNear(srgb('rgb(255 0 0 / 25%)'), [1, 0, 0, 0.25], 0.005);
  expectNear(srgb('oklch(1 0 0)', 0.5), [1, 1, 1, 0.5], 0.005);
  expect(srgb('#fff3')).toEqual([1, 1, 1, 0.2]);
  for (const bad of ['', 'reddish', '#12345', -1, 0.5, 0x1000000, [0, 0], [0, 0, 256], null])
    expectError(() => srgb(bad), 'invalid-option', /srgb: color is/);
});

test.each(['XYZ', 'XZY', 'YXZ', 'YZX', 'ZXY', 'ZYX', undefined])(
  'eulerRotation in order %s is that of three.js',
  (order) => {
    const angles = [0.3, -1.9, 2.6];
    expectNear(
      eulerRotation(angles, order),
      new Quaternion().setFromEuler(new Euler(...angles, order)).toArray(),
      1e-12,
    );
  },
);

test('setParent leaves an entity where it is, and has it follow from then on', async () => {
  const { renderer, Transform } = await createStage();
  const cart = spawnGroup(renderer, { position: [4, 1, -2], rotation: eulerRotation([1, 2, 3]), scale: [-2, 2, 2] });
  const load = spawnGroup(renderer, { position: [1, 5, 3], rotation: eulerRotation([0.4, -2, 1]), scale: [1, 2, 3] });
  const before = getWorldMatrix(renderer, load);
  setParent(renderer, load, cart);
  expectNear(getWorldMatrix(renderer, load), before, 1e-5);
  expectError(() => setParent(renderer, cart, load), 'invalid-entity', /does not hang from/);
  Transform.x[cart] += 3;
  before[12] += 3;
  setParent(renderer, load, 0);
  Transform.sy[cart] = 0;
  expectError(() => setParent(renderer, load, cart), 'invalid-entity', /Correct its Transform/);
  expectNear(getWorldMatrix(renderer, load), before, 1e-5);
});

test('a clone keeps maps, hooks and parameters, and then goes its own way', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const code = 'fn surface(given: Surface) -> Surface { var out = given; out.color.b = parameters.blue; return out; }';
  const colorMap = renderer.createTexture({ width: 1, height: 1, data: Uint8Array.of(255, 0, 0, 255) });
  const first = stage.unlit([1, 1, 1], { colorMap, shader: { code, parameters: { blue: 0 } } });
  renderer.setParameters(first, { blue: 1 });
  const clones = [{}, { colorMap: null }, { shader: null }].map((changes) => renderer.cloneMaterial(first, changes));
  renderer.setParameters(first, { blue: 0 });
  renderer.updateMaterial(first, { color: [0, 0, 0] });
  renderer.destroyMaterial(first);
  for (const [i, material] of clones.entries()) spawn(renderer, { ...stage.over([i * 8, 0, 8, 8]), material });
  const picture = await stage.capture();
  expect([4, 12, 20].map((x) => [...picture.bytes(x, 4)].slice(0, 3).join())).toEqual([
    '255,0,255',
    '255,255,255',
    '255,0,0',
  ]);
  expectError(() => renderer.cloneMaterial(first), 'unknown-handle', /cloneMaterial/);
});

test("a hook's own names may be those of the bindings that it reads the scene by", async () => {
  const stage = await createStage({ width: 8, height: 8 });
  const code = `fn depthBehind(pixel: vec2f) -> f32 { return sceneDepth(pixel); }
    fn surface(given: Surface) -> Surface {
      var out = given;
      out.color.r = f32(abs(depthBehind(given.pixel) - 50.0) < 0.01);
      return out;
    }`;
  stage.flatCamera();
  stage.rect([0, 0, 8, 8], [0, 0, 1]);
  spawn(stage.renderer, { ...stage.over([0, 0, 8, 8], 5), material: stage.unlit([0, 0, 0], { shader: { code } }) });
  expect([...(await stage.capture()).bytes(4, 4)].slice(0, 3)).toEqual([255, 0, 0]);
});

test('hex numbers, bytes and three angles are answered with the call that converts them', async () => {
  const { renderer } = await createStage();
  const warnings = listen();
  expectError(() => renderer.createMaterial({ color: 0xff0000 }), 'invalid-option', /color is 16711680.*srgb/);
  expectError(() => spawnCamera(renderer, { clearColor: '#fff' }), 'invalid-option', /srgb/);
  expectError(() => spawnGroup(renderer, { rotation: [0, 1, 0] }), 'invalid-option', /eulerRotation/);
  expectError(() => setTransform(renderer, spawnGroup(renderer), { rotation: [0, 1, 0] }), 'invalid-option', /euler/);
  renderer.createMaterial({ color: [8, 4, 0], emissive: [255, 255, 255] });
  expect(warnings()).toEqual([]);
  for (let i = 0; i < 3; i++) renderer.createMaterial({ color: [255, 128, i] });
  expect(warnings()).toEqual([expect.stringMatching(/createMaterial: color is \[255, 128, 0\].*srgb/)]);
});

test('a missing camera and a missing light are each told of once', async () => {
  const stage = await createStage();
  const warnings = listen();
  const after = async (change) => {
    change();
    for (let i = 0; i < 2; i++) await stage.capture();
    return warnings();
  };
  const show = (look) =>
    spawn(stage.renderer, { ...stage.over([0, 0, 8, 8]), material: stage.renderer.createMaterial(look) });
  expect(await after(() => {})).toEqual([]);
  expect(await after(() => show({ unlit: true }))).toEqual([expect.stringMatching(/no camera.*spawnCamera/)]);
  expect(await after(() => stage.flatCamera() && show({ emissive: [1, 0, 0] }))).toEqual([]);
  expect(await after(() => show({ label: 'brick' }))).toEqual([
    expect.stringMatching(/no light, so brick.*spawnLight/),
  ]);
  expect(await after(() => show({ doubleSided: true }))).toEqual([]);
});

test.each([
  ['a light', (renderer) => spawnLight(renderer, { type: 'ambient' }), 0],
  ['a sky', (renderer) => setSky(renderer, {}), 0],
  ['fog alone', (renderer) => setFog(renderer, { color: [1, 1, 1], density: 0.001 }), 1],
])('a world with %s gets as many warnings as it needs', async (_, light, count) => {
  const stage = await createStage({ width: 8, height: 8 });
  const warnings = listen();
  const camera = stage.flatCamera();
  spawn(stage.renderer, stage.over([0, 0, 8, 8]));
  light(stage.renderer);
  await stage.capture();
  removeEntity(stage.world, camera);
  await stage.capture();
  expect(warnings()).toHaveLength(count);
});
