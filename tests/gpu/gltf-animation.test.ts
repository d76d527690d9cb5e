// Skins, morph targets and clips, against poses that are worked out by hand.
import { addComponent, removeEntity } from 'bitecs';
import { getWorldMatrix, plane, spawn, spawnLens, spawnLight } from 'drawbridge-gpu';
import { findNode, getModelParts, getMorphWeights, playClip, spawnModel, unloadModel } from 'drawbridge-gpu/gltf';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { expect, test } from 'vitest';
import { arm, corners, Gltf, turnZ } from './gltf/build.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { BLACK, BLUE, GREEN, RED, toLinear, WHITE } from './picture.ts';
import { expectError } from './stage.ts';

const straight = (y = 0, x = 0) => [[x, y - 2, x + 24, y + 2, RED]];
const bent = (y = 0, x = 0) => [
  [x, y - 2, x + 12, y + 2, RED],
  [x + 10, y, x + 14, y + 12, RED],
];
const BENT = { clip: 'bend', time: 1, loop: false };

/** A copy of a model with one node, and a function that gives that node's Transform after a frame. */
async function createSlider(stage, clips, options) {
  const file = new Gltf();
  const node = file.node({ name: 'slider', translation: [0, 0, 7] });
  for (const [name, channel] of Object.entries(clips)) file.clip(name, [node, ...channel]);
  const root = await stage.show(file, options);
  const slider = findNode(stage.renderer, root, 'slider');
  const at = (seconds, field = 'x') => {
    stage.renderer.render(seconds * 1000);
    return Number(stage.Transform[field][slider].toFixed(4)) + 0;
  };
  return { root, at };
}
const along = (...xs) => xs.map((x) => [x, 0, 0]);

test('step, linear and cubic keys give the values of the glTF specification', async () => {
  const stage = await createModelStage();
  const clips = {
    step: ['translation', [1, 2, 4], along(10, 20, 40), 'STEP'],
    linear: ['translation', [1, 2, 4], along(10, 20, 0)],
    // x = t³ from 1 to 3, which a cubic spline follows exactly. The outer tangents must not matter.
    cubic: ['translation', [1, 3], along(99, 1, 3, 27, 27, 99), 'CUBICSPLINE'],
    // The second key is on the far side of the sphere, and the shorter way is the one to take.
    turn: ['rotation', [0, 4], [turnZ(0), turnZ(2).map((part) => -part)]],
  };
  const { root, at } = await createSlider(stage, clips);
  const sample = (clip, times, field) =>
    times.map((time) => {
      playClip(stage.renderer, root, clip, { time, speed: 0, fade: 0, loop: false });
      return at(0, field);
    });
  expect(sample('step', [0, 1.99, 2, 3.9, 4, 9])).toEqual([10, 10, 20, 20, 40, 40]);
  expect(sample('linear', [0, 1.25, 2, 3.5, 9])).toEqual([10, 12.5, 20, 5, 0]);
  expect(sample('cubic', [0, 1.5, 2, 2.5, 3])).toEqual([1, 3.375, 8, 15.625, 27]);
  expect(sample('turn', [1, 3], 'qz')).toEqual([0.25, 0.75].map((half) => Number(Math.sin(half).toFixed(4))));
  expect(at(0, 'z'), 'what no clip drives any more is back at rest').toBe(7);
});

test('time, speed and looping are plain writes to Animation', async () => {
  const stage = await createModelStage();
  const { Animation } = stage.components;
  stage.renderer.render(0);
  const { root, at } = await createSlider(stage, { go: ['translation', [0, 2], along(0, 20)] }, { animation: 'go' });
  expect([at(50), at(50.5), at(50.5), at(52.25)]).toEqual([0, 5, 5, 2.5]);
  Animation.speed[root] = -2;
  expect(at(52.5)).toBe(17.5);
  Animation.speed[root] = 1;
  Animation.loop[root] = 0;
  expect([at(60), Animation.time[root]]).toEqual([20, 2]);
  Animation.time[root] = 1;
  expect(at(60)).toBe(10);

  Animation.time[root] = Number.NaN;
  expect(at(61)).toBe(0);
  Animation.clip[root] = 5;
  expect([at(62, 'z'), at(63, 'z')]).toEqual([7, 7]);
  expect(stage.takeErrors().map(({ message }) => message)).toEqual([
    expect.stringMatching(/NaN/),
    expect.stringMatching(/Animation.clip 5/),
  ]);
});

test('a cross-fade blends two running clips, and never jumps when another cuts into it', async () => {
  const stage = await createModelStage();
  const { renderer, components } = stage;
  const hold = (x) => ['translation', [0, 10], along(x, x)];
  const clips = { go: ['translation', [0, 10], along(0, 100)], high: hold(200), low: hold(-100) };
  const { root, at } = await createSlider(stage, clips, { animation: 'go' });
  at(0);
  playClip(renderer, root, 'high', { fade: 4 });
  expect(at(1)).toBe(0.75 * 10 + 0.25 * 200);
  playClip(renderer, root, 'high', { fade: 4 });
  expect(at(2), 'asking again changes nothing').toBe(0.5 * 20 + 0.5 * 200);
  playClip(renderer, root, 'go', { fade: 4 });
  expect([at(2), at(3)], 'turning back').toEqual([110, 0.75 * 30 + 0.25 * 200]);
  playClip(renderer, root, 'low', { fade: 2 });
  expect([at(3), at(4), at(5)], 'a third clip').toEqual([72.5, (72.5 - 100) / 2, -100]);

  // Two changes between frames.
  playClip(renderer, root, 'high', { fade: 1 });
  playClip(renderer, root, null, { fade: 2 });
  expect([at(5), at(6), at(6, 'z'), at(9, 'z')]).toEqual([-100, -50, 3.5, 7]);

  components.Animation.clip[root] = 2;
  for (const [field, value] of Object.entries({ clip: 3, weight: 0.25, duration: Infinity }))
    components.CrossFade[field][root] = value;
  expect([at(10), at(20)], 'a blend that is held').toEqual([125, 125]);
});

test('skinned copies, each in its own pose, are one batch', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const model = await stage.load(arm());
  expect(model.bounds).toEqual({ min: [0, -2, 0], max: [24, 2, 0] });
  spawnModel(renderer, model, { position: [-30, 10, 0], animation: BENT });
  const rising = spawnModel(renderer, model, { position: [0, -20, 0], animation: 'lift' });
  const frozen = spawnModel(renderer, model, {
    position: [-30, -20, 0],
    animation: { clip: 'lift', time: 0.5 },
    static: true,
  });
  await stage.expectAt(0, ...bent(10, -30), ...straight(-20), ...straight(-10, -30));
  await stage.expectAt(750, ...bent(10, -30), ...straight(-5), ...straight(-10, -30));
  expect([renderer.stats.batches, renderer.stats.drawCalls, stage.census().entities]).toEqual([1, 1, 7]);
  expectError(() => playClip(renderer, frozen, 'bend'), 'unsupported-combination', /static/);

  // The next copy takes over the ids and the place in the pose buffer, and the buffer then grows.
  removeEntity(stage.world, rising);
  for (let i = 0; i < 40; i++) spawnModel(renderer, model, { position: [0, 20, 0] });
  await stage.expectAt(900, ...bent(10, -30), ...straight(20), ...straight(-10, -30));
});

test('eight weights, which need not add up to 1, and a skeleton that is mirrored', async () => {
  const stage = await createModelStage();
  const file = new Gltf();
  const rig = file.node({ scale: [-1, 1, 1] });
  const joints = [0, 0, 0, 0, 0, 0, 8, 80].map((x) => file.node({ parent: rig, translation: [x, 0, 0] }));
  const set = (first) =>
    file.accessor(
      Uint16Array.from({ length: 16 }, (_, i) => first + (i % 4)),
      4,
    );
  const weights = file.accessor(new Uint8Array(16).fill(40), 4, { normalized: true });
  const attributes = { JOINTS_0: set(0), JOINTS_1: set(4), WEIGHTS_0: weights, WEIGHTS_1: weights };
  file.node({ mesh: file.mesh(file.strip(corners(0, 0, 6, 4), RED, attributes)), skin: file.add('skins', { joints }) });
  await stage.show(file);
  await stage.expectAt(0, [-17, 0, -11, 4, RED]);
});

test('morph weights come from the file, a clip or the game, and apply before the skin', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const file = arm();
  const [mesh] = file.json.meshes;
  const target = (x, y) => ({ POSITION: file.accessor([...Array(4).fill([0, 0, 0]), ...Array(4).fill([x, y, 0])], 3) });
  mesh.primitives[0].targets = [target(8, 0), target(0, 8)];
  Object.assign(mesh, { weights: [0.5, 0], extras: { targetNames: ['out', 'up'] } });
  file.clip('shrug', [file.body, 'weights', [0, 1], [0, 0, 0, 2]]);
  const model = await stage.load(file);
  expect(model.nodes.find(({ name }) => name === 'body').morphTargets).toEqual(['out', 'up']);

  const root = spawnModel(renderer, model);
  const upperArm = [0, -2, 12, 2, RED];
  await stage.expectAt(0, upperArm, [16, -2, 28, 2, RED]);
  playClip(renderer, root, 'shrug', { fade: 0 });
  await stage.expectAt(500, upperArm, [12, 6, 24, 10, RED]);
  const weights = getMorphWeights(renderer, root, 'body');
  expect([...weights]).toEqual([0, 1]);
  playClip(renderer, root, 'bend', { time: 1, loop: false, fade: 0 });
  await stage.expectAt(500, upperArm, [10, 4, 14, 16, RED]);
  weights.set([1, -1]);
  await stage.expectAt(500, upperArm, [18, 8, 22, 20, RED]);
});

test('normals follow joints and morph targets', async () => {
  const stage = await createModelStage();
  const file = new Gltf();
  const material = file.add('materials', { pbrMetallicRoughness: { metallicFactor: 0 } });
  const same = (vector) => file.accessor(Array(4).fill(vector), vector.length);
  const square = (attributes, more) =>
    file.mesh(file.strip(corners(-4, -4, 4, 4), WHITE, attributes, { material, ...more }));
  const [right, up] = [
    [0.6, 0, 0.8],
    [0, 0.6, 0.8],
  ];
  file.node({ mesh: square({ NORMAL: same(up) }), translation: [-20, 0, 0] });
  const skin = file.add('skins', { joints: [file.node({ rotation: turnZ(Math.PI / 2) })] });
  file.node({
    skin,
    mesh: square({
      NORMAL: same(right),
      JOINTS_0: file.accessor(new Uint8Array(16), 4),
      WEIGHTS_0: same([1, 0, 0, 0]),
    }),
  });
  const targets = [{ NORMAL: same([-1.2, 1.2, 0]) }];
  file.node({ mesh: square({ NORMAL: same(right) }, { targets }), weights: [0.5], translation: [20, 0, 0] });
  await stage.show(file);
  spawnLight(stage.renderer, { direction: [0, -1, 0] });
  const picture = await stage.capture();
  const lit = picture.bytes(12, 32).map(toLinear);
  expect(lit[0]).toBeCloseTo(0.6, 1);
  for (const x of [32, 52]) picture.expect(x, 32, lit);
});

test.for(['OPAQUE', 'BLEND'])('bounds follow the pose into view, and stay tight (%s)', async (alphaMode) => {
  const stage = await createModelStage();
  const { renderer, components } = stage;
  const file = arm();
  file.json.materials[0].alphaMode = alphaMode;
  file.clip('arrive', [file.shoulder, 'translation', [0, 1], along(0, 500)]);
  const far = file.strip(
    corners(0, 10, 4, 14),
    GREEN,
    {},
    { targets: [{ POSITION: file.accessor(Array(4).fill([500, 0, 0]), 3) }] },
  );
  file.node({ name: 'flag', mesh: file.mesh(far) });
  const root = await stage.show(file, { position: [-500, 0, 0], animation: { clip: 'arrive', loop: false } });
  await stage.expectAt(0);
  getMorphWeights(renderer, root, 'flag')[0] = 1;
  await stage.expectAt(1000, ...straight(), [0, 10, 4, 14, GREEN]);
  const [body] = getModelParts(renderer, root);
  expect(components.Bounds.x[body]).toBeCloseTo(512);
  expect(components.Bounds.radius[body]).toBeLessThan(13);
});

test('things hang from joints, and the game can turn a joint itself', async () => {
  const stage = await createModelStage();
  const { renderer, Transform, world } = stage;
  const root = await stage.show(arm(), { animation: { clip: 'lift', loop: false } });
  await stage.expectAt(0, ...straight());
  await stage.expectAt(250, ...straight(5));
  const [shoulder, elbow] = ['shoulder', 'elbow'].map((name) => findNode(renderer, root, name));
  expect([...getWorldMatrix(renderer, elbow).slice(12)]).toEqual([12, 5, 0, 1]);
  spawn(renderer, {
    mesh: renderer.createMesh(plane()),
    material: stage.unlit(BLUE),
    parent: elbow,
    position: [14, 0, 0],
    scale: 4,
  });
  await stage.expectAt(500, ...straight(10), [24, 8, 28, 12, BLUE]);

  [, , Transform.qz[elbow], Transform.qw[elbow]] = turnZ(Math.PI / 2);
  Transform.y[shoulder] = -20;
  await stage.expectAt(500, ...bent(10), [10, 22, 14, 26, BLUE]);
  addComponent(world, shoulder, stage.components.Unanimated);
  Transform.y[shoulder] = -20;
  await stage.expectAt(750, ...bent(-20), [10, -8, 14, -4, BLUE]);
});

test('a pose shows in picks, outlines, lenses and shadows', async () => {
  const stage = await createModelStage();
  const { renderer, world, components } = stage;
  const root = await stage.show(arm(), { animation: BENT });
  const [onForearm, whereItRested] = [
    [44, 24],
    [52, 32],
  ];
  expect((await renderer.pick(...onForearm)).entity).toBe(root);
  expect(await renderer.pick(...whereItRested)).toBeUndefined();

  addComponent(world, root, components.Outline);
  const lens = spawnLens(renderer, { ...stage.over([0, 0, 64, 26], 10), inside: { material: stage.unlit(GREEN) } });
  let picture = await stage.capture();
  for (const [x, y, color] of [
    [44, 24, GREEN],
    [44, 28, RED],
    [47, 28, WHITE],
    [52, 32, BLACK],
  ])
    picture.expect(x, y, color);

  removeEntity(world, lens);
  components.Outline.width[root] = 0;
  enableLighting(renderer);
  spawn(renderer, stage.over([0, 0, 64, 64], -20));
  spawnLight(renderer, { direction: [-1, 0, -1], shadows: { size: 512, cascades: 1 } });
  picture = await stage.capture();
  picture.expect(onForearm[0] - 20, onForearm[1], BLACK);
  expect(picture.bytes(20, 24)[0]).toBeGreaterThan(150);
});

test('poses come back after a device loss, and loading and unloading again takes no more memory', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const usage = [];
  for (let round = 0; round < 3; round++) {
    const model = await stage.load(arm());
    spawnModel(renderer, model, { animation: BENT });
    await stage.expectAt(0, ...bent());
    if (round === 0) renderer.device.destroy();
    await stage.expectAt(0, ...bent());
    unloadModel(renderer, model);
    await stage.expectAt(0);
    usage.push({ ...stage.census(), gpuBytes: renderer.stats.gpuBytes });
  }
  expect(usage[2]).toEqual(usage[1]);
  expect(usage[2]).toMatchObject({ meshCount: 0, geometryWords: 0, entities: 1 });
});
