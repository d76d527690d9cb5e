// Layers, masks, additive clips, blend spaces and clips of other files: against three.js's mixer, and plain arithmetic.

import { getWorldMatrix } from 'drawbridge-gpu';
import {
  createBlendSpace,
  findNode,
  getAnimationLayer,
  getClipId,
  getMorphWeights,
  playClip,
  spawnModel,
  unloadModel,
} from 'drawbridge-gpu/gltf';
import { quat, vec3 } from 'gl-matrix';
import * as THREE from 'three';
import { GLTFLoader } from 'three/examples/jsm/loaders/GLTFLoader.js';
import { expect, inject, test } from 'vitest';
import { seeded } from '../random.ts';
import { arm, corners, Gltf, turnZ } from './gltf/build.ts';
import { expectNear, figure, matricesOf, originOf, randomFigure, spawnFigure } from './gltf/figure.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { GREEN } from './picture.ts';
import { expectError } from './stage.ts';

const STILL = { speed: 0, fade: 0, loop: false };

function expectPose(actual, expected, message) {
  for (const [joint, matrix] of expected.entries())
    expectNear(actual[joint], matrix, 0.03, `${message}, joint ${joint}`);
}

/** The joints' matrices as three.js mixes these `[clip, time, weight, isAdditive]`. */
async function mixInThree(file, actions) {
  const { scene, animations } = await new GLTFLoader().parseAsync(file.glb().buffer, '');
  const mixer = new THREE.AnimationMixer(scene);
  for (const [name, time, weight, isAdditive] of actions) {
    const clip = animations.find((each) => each.name === name);
    const action = mixer.clipAction(isAdditive ? THREE.AnimationUtils.makeClipAdditive(clip) : clip);
    Object.assign(action.play(), { time, weight });
  }
  mixer.update(0);
  scene.updateMatrixWorld(true);
  return file.joints.map(({ name }) => scene.getObjectByName(name).matrixWorld.elements);
}

/** A pose from linear channels; where a clip has none, `below` shows. */
function sample(channels, time, below) {
  const pose = below.map((joint) => ({ ...joint }));
  for (const [joint, path, times, values] of channels) {
    const key = Math.min(
      times.findLastIndex((each) => each <= time),
      times.length - 2,
    );
    const t = (time - times[key]) / (times[key + 1] - times[key]);
    pose[joint][path] = (path === 'rotation' ? quat.slerp : vec3.lerp)([], values[key], values[key + 1], t);
  }
  return pose;
}

const mix = (a, b, shareOf) =>
  a.map(({ translation, rotation, scale }, i) => ({
    translation: vec3.lerp([], translation, b[i].translation, shareOf(i)),
    rotation: quat.slerp([], rotation, b[i].rotation, shareOf(i)),
    scale: vec3.lerp([], scale, b[i].scale, shareOf(i)),
  }));

test('four weighted clips and two additive ones give the pose that three.js gives', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const random = seeded(11);
  const file = randomFigure(random);
  for (const name of 'abcd') file.randomClip(name, 1, ['STEP', 'LINEAR', 'CUBICSPLINE']);
  for (const name of 'ef') file.randomClip(name, 0.5);
  const { root, read } = spawnFigure(stage, await stage.load(file), file);

  for (const time of [0, 0.2, 0.55, 1.3]) {
    playClip(renderer, root, 'a', { ...STILL, time });
    expectPose(await read(), await mixInThree(file, [['a', time + 1e-7, 1]]), `alone at ${time}`);
  }
  for (let round = 0; round < 4; round++) {
    const layers = [...'abcdef'].map((name, i) => [name, random.range(0, 1.5), i ? random.range(0.1, 0.9) : 1, i > 3]);
    for (const [layer, [name, time, weight, additive]] of layers.entries()) {
      playClip(renderer, root, name, { ...STILL, layer, time, additive });
      getAnimationLayer(renderer, layer).weight[root] = weight;
    }
    // three.js has no layers: a clip's weight there is what the layers above leave of it.
    const left = (layer) => layers.slice(layer + 1, 4).reduce((share, [, , weight]) => share * (1 - weight), 1);
    const actions = layers.map(([name, time, weight, additive], i) => [name, time, weight * left(i), additive]);
    expectPose(await read(), await mixInThree(file, actions), `round ${round}`);
  }
});

test('masks, partial clips and fades between layers follow plain arithmetic', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const random = seeded(5);
  const file = randomFigure(random, 9);
  const { joints } = file;
  const [walk, wave, point] = [1, 0.7, 0.7].map((share, i) => file.randomClip('abc'[i], share));
  const { root, read } = spawnFigure(stage, await stage.load(file), file);
  const weightIn = (mask) => (joint) =>
    joint === undefined ? 0 : (mask[joints[joint].name] ?? weightIn(mask)(joints[joint].parent));
  const over = (below, channels, time, mask, weight) =>
    mix(below, sample(channels, time, below), (joint) => weightIn(mask)(joint) * weight);

  playClip(renderer, root, 'a', { ...STILL, time: 0.3, weight: 0.8 });
  const base = mix(joints, sample(walk, 0.3, joints), () => 0.8);
  const graded = { joint1: 1, joint2: 0.9, joint4: 0.4, joint6: 0 };
  for (const [mask, weights] of [
    ['joint3', { joint3: 1 }],
    [['joint5', 'joint4'], { joint4: 1, joint5: 1 }],
    [graded, graded],
  ]) {
    playClip(renderer, root, 'b', { ...STILL, time: 0.9, layer: 3, weight: 0.6, mask });
    expectPose(await read(), matricesOf(joints, over(base, wave, 0.9, weights, 0.6)), JSON.stringify(mask));
  }

  // Each clip keeps its own mask and weight while it leaves, also when a third change cuts in.
  playClip(renderer, root, 'c', { ...STILL, time: 0.4, layer: 3, mask: 'joint2', fade: 2 });
  const halfway = mix(over(base, wave, 0.9, graded, 0.6), over(base, point, 0.4, { joint2: 1 }, 1), () => 0.25);
  expectPose(await read(500), matricesOf(joints, halfway), 'fading');
  playClip(renderer, root, null, { layer: 3, fade: 1 });
  expectPose(await read(500), matricesOf(joints, halfway), 'cut into');
  expectPose(
    await read(1200),
    matricesOf(
      joints,
      mix(halfway, base, () => 0.7),
    ),
    'leaving',
  );
  expectPose(await read(2000), matricesOf(joints, base), 'gone');

  for (const [options, pattern] of [
    [{ layer: 8 }, /layer is 8/],
    [{ weight: 1.5 }, /weight is 1.5/],
    [{ mask: 'jiont3' }, /mask is "jiont3".*nearest: "joint3"/],
    [{ mask: { joint1: -1 } }, /weight of mask/],
    [{ mask: null }, /mask is null/],
    [{ additive: 1 }, /additive is 1/],
  ])
    expectError(() => playClip(renderer, root, 'c', options), 'invalid-option', pattern);
  expectPose(await read(2000), matricesOf(joints, base), 'after refusals');
});

test('morph weights are layered, masked and added like joints, on the GPU and in getMorphWeights', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const file = new Gltf();
  // Of 14 targets, the first moves it right and the last up.
  const targets = Array.from({ length: 14 }, (_, i) => ({
    POSITION: file.accessor(Array(4).fill([i === 0 ? 8 : 0, i === 13 ? 8 : 0, 0]), 3),
  }));
  const mesh = file.mesh(file.strip(corners(0, 0, 4, 4), GREEN, {}, { targets }));
  const nodes = [0, -30].map((x, i) => file.node({ name: `card${i}`, mesh, translation: [x, 0, 0] }));
  const weights = (right, up) => [right, ...Array(12).fill(0), up];
  const clip = (name, from, to) => file.clip(name, ...nodes.map((node) => [node, 'weights', [0, 1], [from, to]]));
  clip('right', weights(0, 0), weights(2, 0));
  clip('up', weights(0, 1), weights(0, 2));
  const root = await stage.show(file, { animation: { clip: 'right', time: 1, loop: false } });
  const at = (x, y) => [x, y, x + 4, y + 4, GREEN];
  playClip(renderer, root, 'up', { ...STILL, time: 1, layer: 1, weight: 0.25, mask: 'card0' });
  await stage.expectAt(0, at(12, 4), at(-14, 0));
  playClip(renderer, root, 'up', { ...STILL, time: 1, layer: 2, additive: true });
  await stage.expectAt(0, at(12, 12), at(-14, 8));
  playClip(renderer, root, 'up', { ...STILL, time: 1, layer: 2, additive: 'rest', weight: 0.5 });
  await stage.expectAt(0, at(12, 12), at(-14, 8));
  expect([...getMorphWeights(renderer, root, 'card0')]).toEqual(weights(1.5, 1.5));
});

/** Each clip slides the one joint along x from 0 to 1 in its own duration, at a y and z of its own. */
function sliders(clips) {
  const file = figure([{ name: 'hips' }]);
  for (const [name, [seconds, y, z]] of Object.entries(clips))
    file.move(name, [
      0,
      'translation',
      [0, seconds],
      [
        [0, y, z],
        [1, y, z],
      ],
    ]);
  return file;
}

test('a blend space on a line mixes neighbours at one phase, in the mean of their durations', async () => {
  const stage = await createModelStage();
  const { renderer, components } = stage;
  const file = sliders({ idle: [4, 0, 0], walk: [2, 1, 0], run: [1, 5, 0] });
  const model = await stage.load(file);
  const points = [
    { clip: 'run', at: 5 },
    { clip: 'idle', at: 0 },
    { clip: model.clips[1], at: 1 },
  ];
  const gait = createBlendSpace(renderer, model, points, { name: 'gait' });
  const { root, read } = spawnFigure(stage, model, file, { animation: { clip: gait, blend: 2 } });
  const hips = async (time) => originOf((await read(time))[0]);
  await read(0);
  expectNear(await hips(875), [0.5, 2, 0], 1e-4, 'a quarter of the way from 2 s to 1 s');
  components.Animation.blendX[root] = 99;
  expectNear(await hips(1625), [0.25, 5, 0], 1e-4, 'past the last point');
  playClip(renderer, root, 'gait', { blend: 0.5, speed: -1 });
  expectNear(await hips(3125), [0.75, 0.5, 0], 1e-4, 'backwards');
  expect(components.Animation.clip[root]).toBe(gait.id);

  const shifted = createBlendSpace(renderer, model, [{ clip: 'walk', at: 0, offset: 0.5 }]);
  playClip(renderer, root, shifted, { ...STILL, time: 0.75 });
  expectNear(await hips(3125), [0.25, 1, 0], 1e-4, 'with an offset');
  expectError(() => playClip(renderer, root, 'run', { blend: 1 }), 'unsupported-combination', /blend space/);
  expectError(() => createBlendSpace(renderer, model, [points[0], points[0]]), 'invalid-option', /another place/);
  expectError(() => createBlendSpace(renderer, model, []), 'invalid-option', /points is \[\]/);
  expectError(() => createBlendSpace(renderer, model, [{ clip: gait, at: 0 }]), 'unsupported-combination', /another/);
});

test('a blend space in a plane gives each clip at its point, and gradient bands between', async () => {
  const stage = await createModelStage();
  const places = { idle: [0, 0], ahead: [0, 2], back: [0, -1], left: [-1, 0], right: [1.5, 0.5] };
  const file = sliders(Object.fromEntries(Object.entries(places).map(([name, at], i) => [name, [1 + i, ...at]])));
  const model = await stage.load(file);
  const space = createBlendSpace(
    stage.renderer,
    model,
    Object.entries(places).map(([clip, at]) => ({ clip, at })),
  );
  const { root, read } = spawnFigure(stage, model, file);
  const all = Object.values(places).map(([x, y]) => [x, y, 0]);
  const random = seeded(3);
  for (const p of [...all, ...Array.from({ length: 8 }, () => [random.range(-2, 2), random.range(-2, 2), 0])]) {
    const band = (a, b) => 1 - vec3.dot(vec3.sub([], p, a), vec3.sub([], b, a)) / vec3.sqrDist(a, b);
    const weights = all.map((a) => Math.max(0, Math.min(1, ...all.filter((b) => b !== a).map((b) => band(a, b)))));
    const mean = (axis) => all.reduce((sum, a, i) => sum + a[axis] * weights[i], 0) / weights.reduce((a, b) => a + b);
    playClip(stage.renderer, root, space, { ...STILL, time: 0.3, blend: p.slice(0, 2) });
    expectNear(originOf((await read())[0]), [0.3, mean(0), mean(1)], 1e-4, `at ${p}`);
    if (all.includes(p)) expect([mean(0), mean(1), 0]).toEqual(p);
  }
});

test("a clip of another file is bound by name, and keeps the model's own proportions", async () => {
  const stage = await createModelStage();
  const { renderer, components } = stage;
  const chain = (prefix, ...lengths) =>
    ['Hips', 'Spine', 'Head'].map((name, i) => ({
      name: prefix + name,
      parent: i ? i - 1 : undefined,
      translation: [0, lengths[i], 0],
    }));
  // Only nodes and a clip, in another order, with a joint that the model lacks.
  const library = new Gltf();
  const tail = library.node({ name: 'mixamorig:Tail' });
  const nodes = [];
  for (const { parent, ...joint } of chain('mixamorig:', 4, 2, 1))
    nodes.push(library.node({ ...joint, parent: nodes[parent] }));
  library.clip(
    'Armature|Bow_Deep',
    [
      tail,
      'scale',
      [0, 1],
      [
        [1, 1, 1],
        [2, 2, 2],
      ],
    ],
    [
      nodes[0],
      'translation',
      [0, 1],
      [
        [0, 4, 0],
        [1, 3, 0],
      ],
    ],
    [nodes[1], 'rotation', [0, 1], [turnZ(0), turnZ(Math.PI / 2)]],
    [
      nodes[1],
      'translation',
      [0, 1],
      [
        [0, 2, 0],
        [0, 2, 0],
      ],
    ],
    [
      nodes[2],
      'translation',
      [0, 1],
      [
        [0, 1, 0],
        [0, 1, 0],
      ],
    ],
  );
  const file = figure(chain('mixamorig1:', 8, 3, 5));
  file.move('own', [
    2,
    'scale',
    [0, 1],
    [
      [1, 1, 1],
      [2, 2, 2],
    ],
  ]);
  const [moves, model, stranger] = await Promise.all([library, file, arm()].map((each) => stage.load(each)));
  const [bow] = moves.clips;
  const { root, read } = spawnFigure(stage, model, file, { animation: { clip: bow, time: 1, loop: false } });
  const bowed = [2, 6, 0, 2, 9, 0, -3, 9, 0];
  expectNear((await read()).flatMap(originOf), bowed, 0.01);
  expect([components.Animation.clip[root], getClipId(renderer, model, bow.name)]).toEqual([2, 2]);

  const bare = new Gltf();
  bare.clip('nod', [bare.node({ name: 'mixamorig1:Head' }), 'translation', [0, 1], [0, 1, 0, 0, 1, 2]]);
  playClip(renderer, root, (await stage.load(bare)).clips[0], { ...STILL, time: 1, layer: 1 });
  expectNear(originOf((await read())[2]), [-3, 9, 2], 0.01, 'from a file whose nodes have no places');
  playClip(renderer, root, null, { layer: 1, fade: 0 });

  const other = spawnModel(renderer, stranger);
  const differ =
    /"Armature\|Bow_Deep".*fits no joint.*moves "mixamorig:Tail", "mixamorig:Hips".*has "shoulder", "elbow"/;
  expectError(() => playClip(renderer, other, bow), 'unsupported-combination', differ);
  expectError(() => playClip(renderer, root, 'bow_deap'), 'invalid-option', /nearest: "Armature\|Bow_Deep"\)/);
  expectError(() => playClip(renderer, root, { ...bow }), 'invalid-option', /clip of a model that is loaded/);

  unloadModel(renderer, moves);
  expectNear((await read()).flatMap(originOf), [0, 8, 0, 0, 11, 0, 0, 16, 0], 0.01, 'at rest once its file is gone');
  expect(stage.Transform.y[findNode(renderer, root, 'mixamorig1:Hips')]).toBe(8);
  expectError(() => playClip(renderer, root, bow), 'invalid-option', /loaded/);
});

test('morph targets of another file are bound by their names', async () => {
  const stage = await createModelStage();
  const face = (targetNames) => {
    const file = new Gltf();
    const targets = targetNames.map(() => ({ POSITION: file.accessor(Array(4).fill([1, 0, 0]), 3) }));
    const primitives = [file.strip(corners(0, 0, 4, 4), GREEN, {}, { targets })];
    file.node({ name: 'face', mesh: file.add('meshes', { primitives, extras: { targetNames } }) });
    return file;
  };
  const source = face([...'abcdef']);
  source.clip('talk', [0, 'weights', [0, 1], [1, 2, 3, 4, 5, 6, 3, 4, 5, 6, 5, 6]]);
  const { clips } = await stage.load(source);
  const root = await stage.show(face([...'fxb']), { animation: { clip: clips[0], time: 0.5 } });
  expect([...getMorphWeights(stage.renderer, root, 'face')]).toEqual([6, 0, 3]);
});

const corpus = inject('corpus');
test.skipIf(!corpus)("KayKit's mannequin is one draw, and plays its kit's clips as three.js does", async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const urls = ['kits/mannequin/manny_med_mod.gltf', 'kits/mannequin/Med_MovementBasic.glb', 'gltf/Fox/Fox.gltf'];
  const loadAll = (load) => Promise.all(urls.map((url) => load(`/@fs${corpus}/${url}`)));
  const [mannequin, moves, fox] = await loadAll((url) => stage.load(url));
  const [{ scene }, { animations }] = await loadAll((url) => new GLTFLoader().loadAsync(url));
  const root = spawnModel(renderer, mannequin);
  const mixer = new THREE.AnimationMixer(scene);
  for (const [index, clip] of moves.clips.entries()) {
    const time = clip.duration * 0.37;
    playClip(renderer, root, clip, { ...STILL, time });
    renderer.render(0);
    const tracks = animations[index].tracks.filter(({ name }) => scene.getObjectByName(name.split('.')[0]));
    mixer
      .stopAllAction()
      .clipAction(new THREE.AnimationClip('', -1, tracks))
      .play().time = time;
    mixer.update(0);
    scene.updateMatrixWorld(true);
    for (const joint of ['hand.l', 'toes.r', 'head']) {
      const expected = scene.getObjectByName(joint.replace('.', '')).matrixWorld.elements;
      expectNear(getWorldMatrix(renderer, findNode(renderer, root, joint)), expected, 2e-3, `${clip.name}, ${joint}`);
    }
  }
  expect(renderer.stats.drawCalls).toBe(1);
  expectError(() => playClip(renderer, root, 'Runing_A'), 'invalid-option', /nearest: "Rig_Medium\|Running_A"/);
  expectError(
    () => spawnModel(renderer, fox, { animation: moves.clips[0] }),
    'unsupported-combination',
    /"hips".*"b_Hip_01"/,
  );
});
