// Writes assets/explorer.glb, the same with Draco as explorer-draco.glb, and more clips as explorer-gestures.glb.
// Run it with `npx tsx`.
import { fileURLToPath } from 'node:url';
import { NodeIO } from '@gltf-transform/core';
import { KHRDracoMeshCompression } from '@gltf-transform/extensions';
import draco from 'draco3dgltf';
import { mat4, vec3 } from 'gl-matrix';
import { sculptExplorer } from './explorer/body.ts';
import { createRig } from './explorer/document.ts';
import { GESTURES, MOVES } from './explorer/moves.ts';
import { JOINTS } from './explorer/skeleton.ts';

const { document, scene, nodes, accessor, floats, addClip } = createRig();
const skin = document.createSkin('explorer');
for (const node of nodes) skin.addJoint(node);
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

for (const move of MOVES) addClip(move);

const gestures = createRig();
for (const gesture of GESTURES) gestures.addClip(gesture);

const io = new NodeIO()
  .registerExtensions([KHRDracoMeshCompression])
  .registerDependencies({ 'draco3d.encoder': await draco.createEncoderModule() });
const write = (name: string, written = document) =>
  io.write(fileURLToPath(new URL(`../../assets/${name}`, import.meta.url)), written);
await write('explorer-gestures.glb', gestures.document);
await write('explorer.glb');
document.createExtension(KHRDracoMeshCompression).setRequired(true);
await write('explorer-draco.glb');
console.log(`${body.positions.length / 3} vertices, ${body.indices.length / 3} triangles, ${JOINTS.length} joints`);
