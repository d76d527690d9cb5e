// Writes assets/explorer.glb, and the same with Draco as assets/explorer-draco.glb. Run it with `npx tsx`.
import { fileURLToPath } from 'node:url';
import { Document, type GLTF, NodeIO, type TypedArray } from '@gltf-transform/core';
import { KHRDracoMeshCompression } from '@gltf-transform/extensions';
import draco from 'draco3dgltf';
import { mat4, quat, vec3 } from 'gl-matrix';
import { sculptExplorer } from './explorer/body.ts';
import { MOVES } from './explorer/moves.ts';
import { JOINTS, jointIndex, type Point } from './explorer/skeleton.ts';

const STEPS = 24;

const document = new Document();
const buffer = document.createBuffer();
const accessor = (type: GLTF.AccessorType, array: TypedArray) =>
  document.createAccessor('', buffer).setType(type).setArray(array);
const floats = (type: GLTF.AccessorType, numbers: number[]) => accessor(type, new Float32Array(numbers));

const scene = document.createScene('explorer');
const nodes = JOINTS.map(({ name }) => document.createNode(name));
const skin = document.createSkin('explorer');
for (const [index, { parent, at }] of JOINTS.entries()) {
  const origin = parent ? JOINTS[jointIndex(parent)].at : [0, 0, 0];
  nodes[index].setTranslation(vec3.subtract([], at, origin) as Point);
  (parent ? nodes[jointIndex(parent)] : scene).addChild(nodes[index]);
  skin.addJoint(nodes[index]);
}
skin.setInverseBindMatrices(
  floats(
    'MAT4',
    JOINTS.flatMap(({ at }) => [...mat4.fromTranslation([], vec3.negate([], at))]),
  ),
);

const body = sculptExplorer();
const primitive = document
  .createPrimitive()
  .setMaterial(document.createMaterial('explorer').setMetallicFactor(0).setRoughnessFactor(0.75))
  .setIndices(accessor('SCALAR', new Uint16Array(body.indices)))
  .setAttribute('POSITION', floats('VEC3', body.positions))
  .setAttribute('NORMAL', floats('VEC3', body.normals))
  .setAttribute('COLOR_0', floats('VEC3', body.colors))
  .setAttribute('JOINTS_0', accessor('VEC4', new Uint8Array(body.joints)))
  .setAttribute('WEIGHTS_0', floats('VEC4', body.weights));
scene.addChild(
  document.createNode('body').setMesh(document.createMesh('explorer').addPrimitive(primitive)).setSkin(skin),
);

for (const { name, seconds, stanceAt } of MOVES) {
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

document.getRoot().setDefaultScene(scene);
const io = new NodeIO()
  .registerExtensions([KHRDracoMeshCompression])
  .registerDependencies({ 'draco3d.encoder': await draco.createEncoderModule() });
const write = (name: string) => io.write(fileURLToPath(new URL(`../../assets/${name}`, import.meta.url)), document);
await write('explorer.glb');
document.createExtension(KHRDracoMeshCompression).setRequired(true);
await write('explorer-draco.glb');
console.log(`${body.positions.length / 3} vertices, ${body.indices.length / 3} triangles, ${JOINTS.length} joints`);
