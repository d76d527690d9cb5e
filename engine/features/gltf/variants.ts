// KHR_materials_variants: each copy wears one of its model's sets of materials.
import { Checks } from '../../core/gpu/checks.ts';
import type { MaterialHandle, MeshHandle } from '../../core/resources/handles.ts';
import type { Scene } from '../../core/scene/scene.ts';
import type { Renderer } from '../../renderer.ts';
import { choose } from './choose.ts';
import type { Copy } from './copy.ts';
import type { Model } from './model.ts';
import { modelsOf } from './models.ts';

/** A variant's name, or one of the model's `variants`. `null` is the file's own materials. */
export type VariantChoice = string | Model['variants'][number] | null;

/** Gives one copy the materials of a variant. A part that the game has given another material keeps it. */
export function setVariant(renderer: Renderer, root: number, variant: VariantChoice): void {
  const check = new Checks('setVariant');
  const copy = modelsOf(check, renderer).requireCopy(check, root);
  wearVariant(renderer.scene, copy, readVariant(check, copy.model, variant));
}

/** @internal Its place in each of a blueprint's lists of materials. */
export const readVariant = (check: Checks, model: Model, variant: VariantChoice): number =>
  variant === null ? 0 : 1 + choose(check, 'variant', model, model.variants, variant);

/** @internal */
export function wearVariant(
  scene: Scene,
  { blueprint, parts, materials: animated = new Map() }: Copy,
  variant: number,
): void {
  const { Mesh, Material } = scene.components;
  for (const eid of parts.keys()) {
    const materials = blueprint.variants.get(Mesh.id[eid] as MeshHandle);
    const inCopy = (material: MaterialHandle) => animated.get(material) ?? material;
    if (!materials?.some((material) => inCopy(material) === Material.id[eid])) continue;
    Material.id[eid] = inCopy(materials[variant]);
    scene.touch(eid);
  }
}
