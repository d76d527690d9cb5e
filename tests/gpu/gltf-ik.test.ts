// Look-at and two-bone IK, against what geometry says of the result.
import { entityExists, removeEntity } from 'bitecs';
import { getWorldMatrix, setTransform, spawnGroup } from 'drawbridge-gpu';
import { findNode, getIk, spawnLookAt, spawnModel, spawnTwoBoneIk } from 'drawbridge-gpu/gltf';
import { quat, vec3 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { corners, Gltf, turnZ } from './gltf/build.ts';
import { expectNear, figure, originOf, spawnFigure } from './gltf/figure.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { RED } from './picture.ts';
import { expectError } from './stage.ts';

const turnX = (angle) => quat.setAxisAngle([], [1, 0, 0], angle);
const axisOf = (matrix, axis) => vec3.normalize([], [...matrix].slice(axis * 4, axis * 4 + 3));
const towards = (from, to) => vec3.normalize([], vec3.subtract([], to, from));

/** A straight leg of 4 and 3, with its ankle 1 above the floor. `crouch` bends the knee forwards. */
function leg(rig) {
  const names = ['hips', 'thigh', 'shin', 'foot'];
  const file = figure(
    [9, -1, -4, -3].map((y, i) => ({ name: names[i], parent: i ? i - 1 : undefined, translation: [0, y, 0] })),
    rig,
  );
  const hold = (joint, rotation) => [joint, 'rotation', [0], [rotation]];
  file.move('crouch', hold(1, turnX(-0.6)), hold(2, turnX(1.2)), hold(3, turnX(-0.6)));
  return file;
}

test.for([
  ['plain', {}, {}, 1],
  [
    'moved and scaled',
    { rotation: turnZ(0.4), scale: [0.5, 0.5, 0.5] },
    { position: [5, 2, 1], rotation: turnX(1), scale: 3 },
    1.5,
  ],
  ['mirrored', {}, { scale: [-1, 1, 1] }, 1],
])('a limb reaches its target, keeps its lengths and bends to its pole (%s)', async ([, rig, place, size]) => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const file = leg(rig);
  const { root, read } = spawnFigure(stage, await stage.load(file), file, { ...place, animation: 'crouch' });
  const before = (await read()).map(originOf);
  const target = spawnTwoBoneIk(renderer, root, { joint: 'foot' });
  const { poleX, weight } = getIk(renderer);
  const random = seeded(7);
  for (let round = 0; round < 8; round++) {
    const direction = vec3.normalize(
      [],
      [0, 0, 0].map(() => random.range(-1, 1)),
    );
    const distance = [0.5, 9, 2, 6.5][round] ?? random.range(1.5, 6.8);
    setTransform(renderer, target, { position: vec3.scaleAndAdd([], before[1], direction, distance * size) });
    poleX[target] = round % 2;
    const [, hip, knee, ankle] = (await read()).map(originOf);
    const reached = Math.min(Math.max(distance, 1), 7);
    expectNear(ankle, vec3.scaleAndAdd([], hip, direction, reached * size), 0.03, `round ${round}`);
    expectNear([vec3.distance(hip, knee), vec3.distance(knee, ankle)], [4 * size, 3 * size], 0.01);
    if (!poleX[target] || reached !== distance) continue;
    // By the law of cosines, in the plane of the target and the pole.
    const along = (16 - 9 + distance ** 2) / (2 * distance);
    const pole = axisOf(getWorldMatrix(renderer, root), 0);
    const across = vec3.normalize([], vec3.scaleAndAdd([], pole, direction, -vec3.dot(pole, direction)));
    const offset = vec3.scaleAndAdd([], vec3.scale([], direction, along), across, Math.sqrt(16 - along ** 2));
    expectNear(knee, vec3.scaleAndAdd([], hip, offset, size), 0.03, `the knee in round ${round}`);
  }
  weight[target] = 0;
  expectNear((await read()).flatMap(originOf), before.flat(), 1e-3, 'at a weight of 0');
  weight[target] = 0.5;
  await read();
  removeEntity(stage.world, target);
  expectNear((await read()).flatMap(originOf), before.flat(), 1e-3, 'once it is removed');
});

test('a foot does on sloping ground what it does on the floor, and a hand takes a whole pose', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const file = leg();
  const { root, read } = spawnFigure(stage, await stage.load(file), file, { position: [2, 0, 0] });
  const ground = spawnTwoBoneIk(renderer, root, {
    joint: 'foot',
    mode: 'ground',
    position: [0, 1, 0],
    rotation: turnZ(0.3),
  });
  const [, , shin, foot] = await read();
  expectNear(originOf(foot), [2, 1 + 2 * Math.tan(0.3) + 1, 0], 0.02);
  expectNear(axisOf(foot, 1), [-Math.sin(0.3), Math.cos(0.3), 0], 0.01);
  expect(originOf(shin)[2], 'a straight leg bends forwards').toBeGreaterThan(1);
  removeEntity(stage.world, ground);

  const rail = spawnGroup(renderer, { position: [3, 4, 2], rotation: turnX(0.8) });
  const grip = spawnTwoBoneIk(renderer, root, { joint: ['hips', 'shin', 'foot'], mode: 'pose', parent: rail });
  expectNear((await read())[3], getWorldMatrix(renderer, rail), 0.02);
  stage.Transform.x[grip] = Number.NaN;
  expectNear(originOf((await read())[3]), [2, 1, 0], 1e-3);
  expect(stage.takeErrors().map(({ message }) => message)).toEqual([expect.stringMatching(/target with NaN/)]);

  for (const [options, pattern] of [
    [{ joint: 'hips' }, /two above it/],
    [{ joint: ['foot', 'shin', 'thigh'] }, /from the top down/],
    [{ joint: 'foot', pole: [0, 0, 0] }, /pole/],
    [{ joint: 'foot', mode: 'floor' }, /mode/],
    [{}, /joint is undefined/],
  ])
    expectError(() => spawnTwoBoneIk(renderer, root, options), 'invalid-option', pattern);
  removeEntity(stage.world, root);
  expect(entityExists(stage.world, grip)).toBe(false);
});

test('a head looks at its target without tilting, as far as its limit and weight allow', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  // At rest the head's -Y is the model's +Z, and its +Z is up.
  const file = figure([
    { name: 'chest' },
    { name: 'head', parent: 0, translation: [0, 5, 0], rotation: turnX(-Math.PI / 2) },
  ]);
  const { root, read } = spawnFigure(stage, await stage.load(file), file);
  const target = spawnLookAt(renderer, root, { joint: 'head', position: [7, 9, 3] });
  const gaze = async () => vec3.negate([], axisOf((await read())[1], 1));
  expectNear(await gaze(), towards([0, 5, 0], [7, 9, 3]), 0.005);
  expect(axisOf((await read())[1], 0)[1], 'its ears are level').toBeCloseTo(0, 2);

  const { maxAngle, weight } = getIk(renderer);
  setTransform(renderer, target, { position: [5, 5, -5] });
  maxAngle[target] = 1;
  expectNear(await gaze(), [Math.sin(1), 0, Math.cos(1)], 0.005);
  weight[target] = 0.25;
  expectNear(await gaze(), [Math.sin(0.25), 0, Math.cos(0.25)], 0.005);
  setTransform(renderer, target, { position: [0, 5, 0] });
  expectNear(await gaze(), [0, 0, 1], 0.005, 'a target inside it');
});

test('a turret without a skin or a clip turns too', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const file = new Gltf();
  file.node({ name: 'barrel', mesh: file.mesh(file.strip(corners(0, -2, 20, 2), RED)) });
  const root = spawnModel(renderer, await stage.load(file));
  const target = spawnLookAt(renderer, root, { joint: 'barrel', forward: [1, 0, 0], position: [0, 9, 0] });
  await stage.expectAt(0, [-2, 0, 2, 20, RED]);
  removeEntity(stage.world, target);
  await stage.expectAt(0, [0, -2, 20, 2, RED]);
  expect(stage.Transform.qw[findNode(renderer, root, 'barrel')]).toBe(1);
});
