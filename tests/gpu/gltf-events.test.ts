// Animation events and root motion, at any frame rate and in both directions.
import { removeEntity } from 'bitecs';
import { getWorldMatrix } from 'drawbridge-gpu';
import {
  createBlendSpace,
  findNode,
  getRootMotion,
  playClip,
  readAnimationEvents,
  setClipEvents,
  setRootMotion,
  spawnModel,
} from 'drawbridge-gpu/gltf';
import { quat } from 'gl-matrix';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { expectNear, figure, originOf, spawnFigure } from './gltf/figure.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { expectError } from './stage.ts';

const turnY = (angle) => quat.setAxisAngle([], [0, 1, 0], angle);

/** `walk` goes 2 along z in a second, bobbing; `run` 3 in half a second; `turn` 4 along x and a quarter turn. */
async function createWalker() {
  const stage = await createModelStage();
  // The rig lies on its back and is twice its size, as exporters leave it: its +Y is the model's +Z.
  const rig = { rotation: quat.setAxisAngle([], [1, 0, 0], Math.PI / 2), scale: [2, 2, 2] };
  const local = (x, y, z) => [x / 2, z / 2, -y / 2];
  const file = figure(
    [
      { name: 'hips', translation: local(1, 5, 0) },
      { name: 'hand', parent: 0, translation: [1, 0, 0] },
    ],
    rig,
  );
  file.move('walk', [0, 'translation', [0, 0.5, 1], [local(1, 5, 0), local(1, 6, 1), local(1, 5, 2)]]);
  file.move('run', [0, 'translation', [0, 0.5], [local(1, 5, 0), local(1, 5, 3)]]);
  const yaw = (angle) => quat.setAxisAngle([], [0, 0, -1], angle);
  file.move(
    'turn',
    [0, 'translation', [0, 1], [local(1, 5, 0), local(5, 5, 0)]],
    [0, 'rotation', [0, 1], [yaw(0), yaw(Math.PI / 2)]],
  );
  file.move('wave', [1, 'rotation', [0, 1], [yaw(0), yaw(1)]]);
  const model = await stage.load(file);
  const { renderer } = stage;
  const take = () => {
    const { count, name } = readAnimationEvents(renderer);
    return name.slice(0, count);
  };
  return { ...stage, file, model, take };
}

test('events come exactly once and in order, at any frame rate and also backwards', async () => {
  const { renderer, model, take, world, Visibility, camera } = await createWalker();
  Visibility.visible[camera] = 0;
  const events = [
    { time: 0.7, name: 'right' },
    { time: 0, name: 'first' },
    { time: 0.25, name: 'left' },
    { time: 1, name: 'last' },
  ];
  setClipEvents(renderer, model.clips[0], events);
  const lap = ['first', 'left', 'right', 'last'];
  const random = seeded(2);
  let now = 0;
  for (const step of [() => 250, () => 1000 / 60, () => 3500, () => random.range(0, 1400)]) {
    for (const speed of [1, -1]) {
      for (const loop of [true, false]) {
        const root = spawnModel(renderer, model, { animation: { clip: 'walk', speed, loop } });
        const heard = [];
        renderer.render(now);
        for (const end = now + 3500; now < end; ) {
          now = Math.min(now + step(), end);
          // A frame may be drawn twice, and the game need not read after each.
          for (let times = 1 + random.int(2); times > 0; times--) renderer.render(now);
          if (now === end || random.chance(0.5)) heard.push(...take());
        }
        const whole = speed > 0 ? lap : lap.toReversed();
        const looping = [
          ...Array(3)
            .fill([...whole, 'loop'])
            .flat(),
          ...whole.slice(0, 2),
        ];
        expect(heard).toEqual(loop ? looping : [...whole, 'end']);
        removeEntity(world, root);
      }
    }
  }
});

test('events say who, what and how much, and none comes from a clip that leaves or a copy that is gone', async () => {
  const stage = await createWalker();
  const { renderer, model, take, world } = stage;
  const [walk, run, , wave] = model.clips;
  setClipEvents(renderer, walk, [{ time: 0.25, name: 'step' }]);
  const [a, b] = [0, 1].map(() => spawnModel(renderer, model, { animation: 'walk' }));
  renderer.render(0);
  playClip(renderer, a, wave, { layer: 2, weight: 0.5, loop: false, speed: 4, fade: 0 });
  await stage.capture(250);
  await renderer.pick(1, 1);
  removeEntity(world, b);
  spawnModel(renderer, model);
  expect(readAnimationEvents(renderer)).toMatchObject({
    count: 2,
    entity: [a, a],
    name: ['step', 'end'],
    clip: [walk, wave],
    layer: [0, 2],
    weight: [1, 0.5],
  });
  stage.components.Animation.speed[a] = -1;
  renderer.render(300);
  expect(take(), 'turning back on a marker').toEqual([]);
  stage.components.Animation.speed[a] = 1;
  playClip(renderer, a, run, { fade: 5 });
  renderer.render(700);
  expect(take()).toEqual([]);

  // The two clips put their steps at other phases, and the place moves to and fro between them.
  setClipEvents(renderer, run, [{ time: 0.3, name: 'step' }]);
  const gait = createBlendSpace(renderer, model, [
    { clip: walk, at: 0 },
    { clip: run, at: 1 },
  ]);
  let now = 700;
  const random = seeded(5);
  for (const placeAt of [(frame) => (frame % 2 ? 0.1 : 0.9), () => random.int(2)]) {
    playClip(renderer, a, gait, { fade: 0, time: 0 });
    for (let frame = 0; frame < 80; frame++) {
      playClip(renderer, a, gait, { blend: placeAt(frame) });
      now += 50;
      renderer.render(now);
    }
    expect(take().join(' ')).toMatch(/^(step loop ){4,}step( loop)?$/);
  }
  expectError(() => setClipEvents(renderer, run, [{ time: 2, name: 'late' }]), 'invalid-option', /from 0 to 0.5/);
  expectError(() => setClipEvents(renderer, 'run', []), 'invalid-option', /clip is "run"/);
});

test('root motion moves the root by what it takes out of the pose, over laps and in both directions', async () => {
  const stage = await createWalker();
  const { renderer, model, file, Transform } = stage;
  const place = { position: [3, 0, 0], rotation: turnY(Math.PI / 2), scale: 0.5, animation: 'walk' };
  const { root, read } = spawnFigure(stage, model, file, place);
  const rootAt = () => originOf(getWorldMatrix(renderer, root));
  setRootMotion(renderer, root);
  await read(0);
  for (const time of [100, 1000, 1000, 1016]) renderer.render(time);
  const [hips] = await read(4500);
  expectNear(rootAt(), [3 + 4.5, 0, 0], 1e-4);
  expectNear(originOf(hips), [7.5, 3, -0.5], 1e-3, 'on the spot, and still bobbing');
  playClip(renderer, root, 'walk', { speed: -1 });
  renderer.render(6750);
  expectNear(rootAt(), [7.5 - 2.25, 0, 0], 1e-4);

  // Half of 2 and half of 6 a second. An upper layer that leaves the hips alone does not slow it.
  playClip(renderer, root, 'walk');
  playClip(renderer, root, 'run', { layer: 1, weight: 0.5, fade: 0 });
  playClip(renderer, root, 'turn', { layer: 2, mask: 'hand', fade: 0 });
  playClip(renderer, root, 'wave', { layer: 3, fade: 0 });
  renderer.render(7750);
  expect(Transform.x[root]).toBeCloseTo(5.25 + 2, 4);
  setRootMotion(renderer, root, null);
  await read(8000);
  expect(Transform.x[root]).toBeCloseTo(7.25, 4);
});

test('root motion keeps its speed where one fade cuts into another', async () => {
  const { renderer, model, Transform } = await createWalker();
  const root = spawnModel(renderer, model, { animation: 'walk' });
  setRootMotion(renderer, root);
  let now = 0;
  const speedOver = (milliseconds) => {
    const before = Transform.z[root];
    now += milliseconds;
    renderer.render(now);
    return ((Transform.z[root] - before) / milliseconds) * 1000;
  };
  renderer.render(0);
  playClip(renderer, root, 'run', { fade: 1 });
  // Half of 2 and half of 6 a second, which then gives way to a clip that stands.
  expect(speedOver(500)).toBeCloseTo(4, 3);
  playClip(renderer, root, 'wave', { fade: 1 });
  expect(speedOver(10)).toBeCloseTo(4 * 0.99, 2);
  expect(speedOver(490)).toBeCloseTo(2, 3);
  playClip(renderer, root, 'run', { fade: 1 });
  expect(speedOver(250)).toBeCloseTo(2 * 0.75 + 6 * 0.25, 3);
});

test('with its turn and its rise taken too, a copy stands where the clip alone would put it', async () => {
  const { renderer, model, Transform } = await createWalker();
  const spawnAll = (animation) => [0, 1, 2].map(() => spawnModel(renderer, model, { animation }));
  const [plain, applied, given] = spawnAll({ clip: 'turn', loop: false });
  const [bobbing, rising] = spawnAll('walk');
  const looping = spawnModel(renderer, model, { animation: 'turn' });
  for (const root of [applied, looping]) setRootMotion(renderer, root, { turn: true });
  setRootMotion(renderer, given, { turn: true, apply: false, joint: 'hips' });
  setRootMotion(renderer, rising, { vertical: true });
  const hand = (root) => getWorldMatrix(renderer, findNode(renderer, root, 'hand'));
  for (const time of [0, 300, 500]) renderer.render(time);
  expectNear(hand(applied), hand(plain), 1e-3, 'between keys');
  expectNear(hand(rising), hand(bobbing), 1e-4);
  expect(Transform.y[rising]).toBeCloseTo(1, 4);

  renderer.render(4000);
  expectNear(hand(applied), hand(plain), 1e-4);
  const { x, y, z, turn } = getRootMotion(renderer);
  expectNear([x[given], y[given], z[given], turn[given]], [5, 0, 1, Math.PI / 2], 1e-4);
  expect(Transform.x[given]).toBe(0);
  expectNear(originOf(getWorldMatrix(renderer, looping)), [0, 0, 0], 1e-3, 'four quarter turns close a square');
});

test('a copy starts with the first frame that is drawn, however long after compile that comes', async () => {
  const { renderer, model, take, Transform, components } = await createWalker();
  const [plain, walking] = [0, 1].map(() => spawnModel(renderer, model, { animation: 'walk' }));
  setRootMotion(renderer, walking);
  await renderer.compile();
  for (const time of [7300, 7550]) renderer.render(time);
  expectNear([components.Animation.time[plain], Transform.z[walking]], [0.25, 0.5], 1e-5);
  expect(take()).toEqual([]);
});

test('root motion is not misled by an upper-body clip, by still cubic keys, or by steps', async () => {
  const { renderer, load, Transform } = await createModelStage();
  const chain = (name, first, parent, length) =>
    Array.from({ length }, (_, i) => ({ name: name + i, parent: i ? first + i - 1 : parent, translation: [0, 1, 0] }));
  // With its fingers, the spine holds most of the joints.
  const legs = [...chain('left', 2, 1, 2), ...chain('right', 4, 1, 2)];
  const file = figure([...chain('hips', 0, undefined, 2), ...legs, ...chain('spine', 6, 1, 9)]);
  const stride = [1, 'translation', [0, 1], [0, 1, 0, 0, 1, 2]];
  file.move('walk', stride);
  file.move('wave', [6, 'translation', [0, 1], [0, 1, 0, 0, 1, 0]]);
  const still = [0, 0, 0, 0, 1, 0, 0, 0, 0];
  file.move('cubic', stride, [0, 'translation', [0, 1], [...still, ...still], 'CUBICSPLINE']);
  file.move('stepped', [1, 'translation', [0, 0.5, 1], [0, 1, 0, 0, 1, 0.5, 0, 1, 2], 'STEP']);
  const model = await load(file);
  const roots = ['walk', 'cubic', 'stepped'].map((animation) => spawnModel(renderer, model, { animation }));
  for (const root of roots) setRootMotion(renderer, root);
  playClip(renderer, roots[0], 'wave', { layer: 1, mask: 'spine0', fade: 0 });
  // As a 32-bit float, 0.02 is rounded down.
  for (const time of [0, 20, 750]) renderer.render(time);
  expect(roots.map((root) => Math.round(Transform.z[root] * 1e3) / 1e3)).toEqual([1.5, 1.5, 0.5]);
});
