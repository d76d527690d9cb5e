// A glTF document with the explorer's joints, to which a body and clips can be added.
import { Document, type GLTF, type TypedArray } from '@gltf-transform/core';
import { quat, vec3 } from 'gl-matrix';
import type { MOVES } from './moves.ts';
import { JOINTS, jointIndex, type Point } from './skeleton.ts';

const STEPS = 24;

export function createRig() {
  const document = new Document();
  const buffer = document.createBuffer();
  const accessor = (type: GLTF.AccessorType, array: TypedArray) =>
    document.createAccessor('', buffer).setType(type).setArray(array);
  const floats = (type: GLTF.AccessorType, numbers: number[]) => accessor(type, new Float32Array(numbers));

  const scene = document.createScene('explorer');
  document.getRoot().setDefaultScene(scene);
  const nodes = JOINTS.map(({ name }) => document.createNode(name));
  for (const [index, { parent, at }] of JOINTS.entries()) {
    const origin = parent ? JOINTS[jointIndex(parent)].at : [0, 0, 0];
    nodes[index].setTranslation(vec3.subtract([], at, origin) as Point);
    (parent ? nodes[jointIndex(parent)] : scene).addChild(nodes[index]);
  }

  function addClip({ name, seconds, stanceAt }: (typeof MOVES)[number]): void {
    const animation = document.createAnimation(name);
    const shares = Array.from({ length: STEPS + 1 }, (_, step) => step / STEPS);
    const stances = shares.map((share) => stanceAt(share * 2 * Math.PI));
    const times = floats(
      'SCALAR',
      shares.map((share) => share * seconds),
    );
    const addChannel = (joint: string, path: 'translation' | 'rotation', values: number[]) => {
      const sampler = document
        .createAnimationSampler()
        .setInput(times)
        .setOutput(floats(path === 'rotation' ? 'VEC4' : 'VEC3', values));
      const channel = document
        .createAnimationChannel()
        .setSampler(sampler)
        .setTargetNode(nodes[jointIndex(joint)])
        .setTargetPath(path);
      animation.addSampler(sampler).addChannel(channel);
    };
    addChannel(
      'hips',
      'translation',
      stances.flatMap(({ rise }) => [0, JOINTS[0].at[1] + rise, 0]),
    );
    for (const joint of Object.keys(stances[0].turns)) {
      addChannel(
        joint,
        'rotation',
        stances.flatMap(({ turns }) => [...quat.fromEuler([], ...turns[joint])]),
      );
    }
  }

  return { document, scene, nodes, accessor, floats, addClip };
}
