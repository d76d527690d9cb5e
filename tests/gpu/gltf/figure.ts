// Skeletons for tests of poses, and ways to read a pose back from the GPU and from the CPU.
import { hasComponent } from 'bitecs';
import { getWorldMatrix, plane, spawn } from 'drawbridge-gpu';
import { findNode, getModelParts, spawnModel } from 'drawbridge-gpu/gltf';
import { mat4, quat, vec3 } from 'gl-matrix';
import { expect } from 'vitest';
import { RED } from '../picture.ts';
import { readWords } from '../read-words.ts';
import { Gltf } from './build.ts';

export const animatorOf = (renderer) => renderer.frame.features.list.find(({ name }) => name === 'animation');

/** Where each joint holds its one vertex, in its own space. */
export const HELD = [1, 2, 0.5];

/** A skin over these joints, each `{ name, parent, translation, … }` with parents first. `rig` is the node above them. */
export function figure(joints, rig = {}) {
  const file = new Gltf();
  const nodes = joints.map((_, index) => index + 1);
  file.node({ name: 'rig', ...rig });
  for (const joint of joints) file.node({ ...joint, parent: (joint.parent ?? -1) + 1 });
  const attributes = {
    JOINTS_0: file.accessor(Uint8Array.from(joints.flatMap((_, joint) => [joint, 0, 0, 0])), 4),
    WEIGHTS_0: file.accessor(Array(joints.length).fill([1, 0, 0, 0]), 4),
  };
  const mesh = file.mesh(file.strip(Array(joints.length).fill(HELD), RED, attributes, { mode: 0 }));
  Object.assign(file.json.accessors.at(-1), { min: HELD, max: HELD });
  file.node({ name: 'body', mesh, skin: file.add('skins', { joints: nodes }) });
  /** Each channel is `[joint, path, times, values, interpolation]`. */
  const move = (name, ...channels) => file.clip(name, ...channels.map(([joint, ...rest]) => [joint + 1, ...rest]));
  return Object.assign(file, { joints, move });
}

export function randomFigure(random, count = 7) {
  const near = (values, spread) => values.map((value) => value + random.range(-spread, spread));
  const make = {
    translation: () => near([0, 3, 0], 1),
    rotation: () => [...quat.normalize([], near([0, 0, 0, random.pick([1, -1])], 0.5))],
    scale: () => near([1, 1, 1], 0.1),
  };
  const joints = Array.from({ length: count }, (_, i) => ({
    name: `joint${i}`,
    parent: i > 0 ? Math.max(0, i - 1 - random.int(2)) : undefined,
    translation: make.translation(),
    rotation: make.rotation(),
    scale: [1, 1, 1],
  }));
  const file = figure(joints);
  /** Adds a clip of 1.5 s that drives this share of all channels, and returns them. */
  const randomClip = (name, share = 1, interpolations = ['LINEAR']) => {
    const channels = joints.flatMap((_, joint) =>
      Object.keys(make).flatMap((path) => {
        if (!random.chance(share)) return [];
        const interpolation = random.pick(interpolations);
        const times = [0, 0.2, 0.5, 0.6, 1.1, 1.5].filter((time) => time % 1.5 === 0 || random.chance(0.6));
        const tangent = () => make[path]().map(() => random.range(-0.3, 0.3));
        const values = times.flatMap(() =>
          interpolation === 'CUBICSPLINE' ? [tangent(), make[path](), tangent()] : [make[path]()],
        );
        return [[joint, path, times, values, interpolation]];
      }),
    );
    file.move(name, ...channels);
    return channels;
  };
  return Object.assign(file, { randomClip });
}

export function matricesOf(joints, pose) {
  const matrices = [];
  for (const [i, { translation, rotation, scale }] of pose.entries()) {
    const local = mat4.fromRotationTranslationScale([], rotation, translation, scale);
    matrices.push(mat4.multiply([], matrices[joints[i].parent] ?? mat4.create(), local));
  }
  return matrices;
}

export const originOf = (matrix) => [...matrix].slice(12, 15);

export function expectNear(actual, expected, tolerance, message) {
  const worst = Math.max(...Array.from(expected, (value, i) => Math.abs(actual[i] - value)));
  expect(worst, `${message ?? ''}: ${[...actual]} is not ${[...expected]}`).toBeLessThan(tolerance);
}

const fromRows = (floats, at) => mat4.transpose([], [...floats.subarray(at, at + 12), 0, 0, 0, 1]);
const readFloats = async ({ device }, buffer) => new Float32Array((await readWords(device, buffer)).buffer);

/** The matrices that a copy's skin is drawn with, in the model's space. */
export async function readSkin(renderer, root, count) {
  const { poses } = renderer.frame.features.list.find(({ poses }) => poses);
  const floats = await readFloats(renderer, poses.storage.buffer);
  const { Pose } = renderer.components;
  const body = getModelParts(renderer, root).find((eid) => hasComponent(renderer.world, eid, Pose));
  const first = new Uint32Array(floats.buffer)[Pose.start[body] * 4] * 4;
  return Array.from({ length: count }, (_, joint) => fromRows(floats, first + joint * 12));
}

/** The matrix that an entity is drawn with. */
export async function readInstance(renderer, eid) {
  return fromRows(await readFloats(renderer, renderer.frame.batching.instances.table.buffer), eid * 16);
}

/**
 * Spawns a figure that holds something at its last joint. `read` draws a frame and gives the joints' matrices, once it has
 * checked that the skin, the attachment, `getWorldMatrix` and the Bounds all agree on them.
 */
export function spawnFigure({ renderer, components, unlit }, model, { joints }, options) {
  const root = spawnModel(renderer, model, options);
  const last = findNode(renderer, root, joints.at(-1).name);
  const held = spawn(renderer, { mesh: renderer.createMesh(plane()), material: unlit(RED), parent: last });
  async function read(time = 0) {
    renderer.render(time);
    const skin = await readSkin(renderer, root, joints.length);
    const [body] = getModelParts(renderer, root);
    const world = skin.map((matrix) => mat4.multiply([], getWorldMatrix(renderer, body), matrix));
    expectNear(await readInstance(renderer, held), world.at(-1), 2e-3, 'the attachment');
    expectNear(getWorldMatrix(renderer, held), world.at(-1), 0.03, 'the CPU');
    const { x, y, z, radius } = components.Bounds;
    for (const matrix of skin) {
      const vertex = vec3.transformMat4([], HELD, matrix);
      expect(vec3.distance(vertex, [x[body], y[body], z[body]]), 'the Bounds').toBeLessThan(radius[body] + 0.02);
    }
    return world;
  }
  return { root, read };
}
