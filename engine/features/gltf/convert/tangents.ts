import type { Document, Material, Primitive } from '@gltf-transform/core';
import type { Clearcoat } from '@gltf-transform/extensions';
import { DrawbridgeError } from '../../../core/gpu/errors.ts';
import { addTangents } from '../decoders/tangents.ts';
import type { FileChecks } from '../files/file-checks.ts';
import type { Claim } from '../files/sizes.ts';
import { mappingsOf } from './variants.ts';

const TRIANGLE_MODES = [4, 5, 6];

/** Gives tangents to the primitives that have a normal map and lack them. */
export async function provideTangents(check: FileChecks, claim: Claim, document: Document): Promise<void> {
  const meshes = new Set(
    document
      .getRoot()
      .listNodes()
      .map((node) => node.getMesh()),
  );
  const primitives = [...meshes].flatMap((mesh) => mesh?.listPrimitives() ?? []);
  const work = primitives.map(async (primitive) => {
    const lacksThem = primitive.getAttribute('NORMAL') && !primitive.getAttribute('TANGENT');
    const map = lacksThem && TRIANGLE_MODES.includes(primitive.getMode()) && normalMapOf(primitive);
    if (map) await addTangents(check, claim, document, primitive, map);
  });
  await Promise.all(work).catch((cause) => {
    if (!(cause instanceof DrawbridgeError && cause.code === 'load-failed'))
      check.blame('a mesh without tangents', cause);
    // As where WebAssembly is forbidden. The shader then finds tangents from the uvs' slope on screen.
    check.warnings.add(`${cause.message} Its normal maps may look slightly off.`);
  });
}

function normalMapOf(primitive: Primitive) {
  const materials = [primitive.getMaterial(), ...mappingsOf(primitive).map((mapping) => mapping.getMaterial())];
  const coatOf = (material: Material | null) => material?.getExtension<Clearcoat>('KHR_materials_clearcoat');
  return materials
    .map((material) => material?.getNormalTextureInfo() ?? coatOf(material)?.getClearcoatNormalTextureInfo())
    .find(Boolean);
}
