// Writes assets/ruins.glb, with Draco: a level in one scene, and a crate and a barrel in two more. Empty nodes of the
// level say in their extras what starts there. Run it with `npx tsx`.
import { fileURLToPath } from 'node:url';
import { Document, NodeIO } from '@gltf-transform/core';
import { KHRDracoMeshCompression } from '@gltf-transform/extensions';
import draco from 'draco3dgltf';
import { buildBarrel, buildCrate, buildRuins, MARKERS } from './ruins/buildings.ts';

const document = new Document();
const buffer = document.createBuffer();
const material = document.createMaterial('matte').setMetallicFactor(0).setRoughnessFactor(0.85);
const vectors = (numbers: number[]) =>
  document.createAccessor('', buffer).setType('VEC3').setArray(new Float32Array(numbers));

const [level] = Object.entries({ level: buildRuins(), crate: buildCrate(), barrel: buildBarrel() }).map(
  ([name, { positions, colors, indices }]) => {
    const primitive = document
      .createPrimitive()
      .setMaterial(material)
      .setIndices(document.createAccessor('', buffer).setArray(new Uint16Array(indices)))
      .setAttribute('POSITION', vectors(positions))
      .setAttribute('COLOR_0', vectors(colors));
    console.log(`${name}: ${indices.length / 3} triangles`);
    const mesh = document.createMesh(name).addPrimitive(primitive);
    return document.createScene(name).addChild(document.createNode(name).setMesh(mesh));
  },
);
for (const [index, { spawn, at }] of MARKERS.entries())
  level.addChild(document.createNode(`${spawn} ${index}`).setTranslation(at).setExtras({ spawn }));
document.getRoot().setDefaultScene(level);

document.createExtension(KHRDracoMeshCompression).setRequired(true);
await new NodeIO()
  .registerExtensions([KHRDracoMeshCompression])
  .registerDependencies({ 'draco3d.encoder': await draco.createEncoderModule() })
  .write(fileURLToPath(new URL('../../assets/ruins.glb', import.meta.url)), document);
