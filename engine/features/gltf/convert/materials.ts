import type { Document, Material, Texture, TextureInfo } from '@gltf-transform/core';
import type { EmissiveStrength, Transform } from '@gltf-transform/extensions';
import { OnDemand } from '../../../core/files/decoders/on-demand.ts';
import { clamp } from '../../../core/geometry/clamp.ts';
import type { MaterialHandle, TextureHandle } from '../../../core/resources/handles.ts';
import type { MaterialOptions, TextureMap } from '../../../core/resources/material-options.ts';
import type { Resources } from '../../../core/resources/resources.ts';
import type { SamplerOptions } from '../../../core/resources/samplers.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { FileChecks } from '../files/file-checks.ts';
import { describe } from './accessors.ts';
import type { Holdings } from './holdings.ts';
import type { DecodedImage } from './images.ts';
import type { FileLayers, FileOptions } from './material-layers.ts';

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

/** These hold colours. So may those that are read in alpha, which the same texture then serves. */
const COLOR_MAPS = /color|emissive|glossiness|Intensity|sheen|diffuse/i;
const CORE_EXTENSIONS = /_(unlit|emissive_strength)$/;

const layersCode = new OnDemand('code for material extensions', () => import('./material-layers.ts'));
const layersOf = new WeakMap<Material, FileLayers>();

/** Comes before `createMaterials`, and fetches what the file's material extensions need. */
export async function prepareMaterials(check: FileChecks, frame: Frame, document: Document): Promise<void> {
  const layered = document
    .getRoot()
    .listMaterials()
    .filter((material) => material.listExtensions().some(({ extensionName }) => !CORE_EXTENSIONS.test(extensionName)));
  if (layered.length === 0) return;
  const { openLayers } = await layersCode.load(check);
  const open = async (material: Material) => layersOf.set(material, await openLayers(frame, material));
  await Promise.all(layered.map(open)).catch((cause) => check.blame('a material', cause));
}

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
    const layers = unlit ? undefined : layersOf.get(material);
    const given: FileOptions = {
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
      colorMap: [material.getBaseColorTexture(), material.getBaseColorTextureInfo()],
      metallicRoughnessMap: [material.getMetallicRoughnessTexture(), material.getMetallicRoughnessTextureInfo()],
      normalMap: [material.getNormalTexture(), material.getNormalTextureInfo()],
      occlusionMap: [material.getOcclusionTexture(), material.getOcclusionTextureInfo()],
      emissiveMap: [material.getEmissiveTexture(), material.getEmissiveTextureInfo()],
      ...layers?.options,
    };
    const options = Object.entries(given).map(([field, value]) => {
      if (!field.endsWith('Map')) return [field, value];
      const [image, info] = value as NonNullable<FileOptions['colorMap']>;
      return [field, image && info && readMap(check, label, textureOf(image, COLOR_MAPS.test(field)), info)];
    });
    const handle = holdings.keepHandle(materials, materials.create(Object.fromEntries(options)));
    const warning = layers?.takeWarning(handle);
    if (warning) check.warn(warning);
    return handle;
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
