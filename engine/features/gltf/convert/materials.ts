import type { Material, Texture, TextureInfo } from '@gltf-transform/core';
import type { EmissiveStrength, Transform } from '@gltf-transform/extensions';
import { clamp } from '../../../core/geometry/clamp.ts';
import type { MaterialHandle, TextureHandle } from '../../../core/resources/handles.ts';
import type { MaterialOptions, TextureMap } from '../../../core/resources/material-options.ts';
import type { Resources } from '../../../core/resources/resources.ts';
import type { SamplerOptions } from '../../../core/resources/samplers.ts';
import type { FileChecks } from '../files/file-checks.ts';
import { describe } from './accessors.ts';
import type { Holdings } from './holdings.ts';
import { type DecodedImage, mapsOf } from './images.ts';

/** What glTF gives a primitive that names no material. */
export const DEFAULT_MATERIAL: MaterialOptions = { label: 'glTF default material', metallic: 1, roughness: 1 };

// By OpenGL's numbers, which glTF keeps.
const NEAREST = 9728;
const WRAPS: Record<number, GPUAddressMode> = { 33071: 'clamp-to-edge', 33648: 'mirror-repeat' };
/** Above 0, so that minifying still has its own filter, and below the half at which the next level is chosen. */
const TOP_LEVEL_ONLY = { mipmapFilter: 'nearest', lodMaxClamp: 0.25 } as const;
const MIN_FILTERS: Record<number, SamplerOptions> = {
  9728: { minFilter: 'nearest', ...TOP_LEVEL_ONLY },
  9729: TOP_LEVEL_ONLY,
  9984: { minFilter: 'nearest', mipmapFilter: 'nearest' },
  9985: { mipmapFilter: 'nearest' },
  9986: { minFilter: 'nearest' },
};

export function createMaterials(
  check: FileChecks,
  { materials }: Resources,
  holdings: Holdings,
  definitions: Material[],
  images: Map<Texture, DecodedImage>,
): Map<Material, MaterialHandle> {
  const textureOf = (image: Texture, isColor: boolean) => (images.get(image) as DecodedImage).textureFor(isColor);

  const create = (material: Material, label: string) => {
    const strength =
      material.getExtension<EmissiveStrength>('KHR_materials_emissive_strength')?.getEmissiveStrength() ?? 1;
    const unlit = material.getExtension('KHR_materials_unlit') !== null;
    const options: MaterialOptions = {
      label: material.getName() || label,
      color: material.getBaseColorFactor(),
      unlit,
      metallic: clamp(material.getMetallicFactor(), 0, 1),
      roughness: clamp(material.getRoughnessFactor(), 0, 1),
      // An unlit material has nothing but its base colour.
      emissive: material.getEmissiveFactor().map((part) => (unlit ? 0 : part * strength)),
      alphaMode: material.getAlphaMode().toLowerCase() as MaterialOptions['alphaMode'],
      alphaCutoff: material.getAlphaCutoff(),
      doubleSided: material.getDoubleSided(),
      normalScale: material.getNormalScale(),
      occlusionStrength: clamp(material.getOcclusionStrength(), 0, 1),
    };
    for (const [field, [image, info]] of Object.entries(mapsOf(material))) {
      if (!image || !info) continue;
      const texture = textureOf(image, field === 'colorMap' || field === 'emissiveMap');
      Object.assign(options, { [field]: readMap(check, label, texture, info) });
    }
    return holdings.keepHandle(materials, materials.create(options));
  };
  return new Map(
    definitions.map((material, index) => {
      const label = describe('material', index, material.getName());
      return [material, check.within(label, () => create(material, label))];
    }),
  );
}

function readMap(check: FileChecks, label: string, texture: TextureHandle, info: TextureInfo): TextureMap {
  const transform = info.getExtension<Transform>('KHR_texture_transform');
  const uv = transform?.getTexCoord() ?? info.getTexCoord();
  if (uv > 1) check.warn(`${label} reads TEXCOORD_${uv}, but only two sets are supported. It reads the first.`);
  return {
    texture,
    uv: uv === 1 ? 1 : 0,
    offset: transform?.getOffset(),
    scale: transform?.getScale(),
    rotation: transform?.getRotation(),
    sampler: {
      addressModeU: WRAPS[info.getWrapS()],
      addressModeV: WRAPS[info.getWrapT()],
      magFilter: info.getMagFilter() === NEAREST ? 'nearest' : 'linear',
      ...MIN_FILTERS[info.getMinFilter() ?? 0],
    },
  };
}
