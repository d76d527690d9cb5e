import type { Material, Primitive, Root } from '@gltf-transform/core';
import type { KHRMaterialsVariants, MappingList, Variant } from '@gltf-transform/extensions';
import type { MaterialHandle } from '../../../core/resources/handles.ts';

const EXTENSION = 'KHR_materials_variants';

export function listVariants(root: Root): Variant[] {
  const extension = root.listExtensionsUsed().find(({ extensionName }) => extensionName === EXTENSION);
  return (extension as KHRMaterialsVariants | undefined)?.listVariants() ?? [];
}

export const mappingsOf = (primitive: Primitive) =>
  primitive.getExtension<MappingList>(EXTENSION)?.listMappings() ?? [];

/** A primitive's own material, and then its material in each variant. Nothing if no variant names it. */
export function materialsByVariant(
  primitive: Primitive,
  variants: Variant[],
  handleOf: (material: Material | null) => MaterialHandle,
): MaterialHandle[] | undefined {
  const mappings = mappingsOf(primitive);
  if (mappings.length === 0) return undefined;
  const own = primitive.getMaterial();
  const mapped = new Map(
    mappings.flatMap((each) => each.listVariants().map((variant) => [variant, each.getMaterial()])),
  );
  return [own, ...variants.map((variant) => mapped.get(variant) ?? own)].map(handleOf);
}
