// Reads the material extensions that become layers. Loaded on demand, with the code that draws them.
import type { ExtensionProperty, Material, Texture, TextureInfo } from '@gltf-transform/core';
import type * as Khr from '@gltf-transform/extensions';
import { clamp } from '../../../core/geometry/clamp.ts';
import type { MaterialHandle } from '../../../core/resources/handles.ts';
import type { MaterialOptions } from '../../../core/resources/material-options.ts';
import type { Frame } from '../../../frame/frame.ts';
import { materialLayersOf } from '../../material-layers/material-layers.ts';

type MapField = Extract<keyof MaterialOptions, `${string}Map`>;

/** `createMaterial`'s options, with the file's images in place of textures. */
export type FileOptions = Omit<MaterialOptions, MapField> & {
  [Field in MapField]?: [Texture | null, TextureInfo | null];
};

// Exporters leave numbers a little outside of what the extensions allow.
const fraction = (value: number) => clamp(value, 0, 1);
const atLeast = (least: number, value: number) => Math.max(value, least);

const READERS: Record<string, (extension: never) => FileOptions> = {
  transmission: (own: Khr.Transmission) => ({
    transmission: fraction(own.getTransmissionFactor()),
    transmissionMap: [own.getTransmissionTexture(), own.getTransmissionTextureInfo()],
  }),
  volume: (own: Khr.Volume) => ({
    thickness: atLeast(0, own.getThicknessFactor()),
    thicknessMap: [own.getThicknessTexture(), own.getThicknessTextureInfo()],
    attenuationColor: own.getAttenuationColor(),
    // Some write 0, or the largest double, for no attenuation.
    attenuationDistance: Math.fround(atLeast(0, own.getAttenuationDistance())) || Infinity,
  }),
  ior: (own: Khr.IOR) => ({ ior: own.getIOR() === 0 ? 0 : atLeast(1, own.getIOR()) }),
  dispersion: (own: Khr.Dispersion) => ({ dispersion: atLeast(0, own.getDispersion()) }),
  specular: (own: Khr.Specular) => ({
    specularIntensity: fraction(own.getSpecularFactor()),
    specularIntensityMap: [own.getSpecularTexture(), own.getSpecularTextureInfo()],
    specularColor: own.getSpecularColorFactor(),
    specularColorMap: [own.getSpecularColorTexture(), own.getSpecularColorTextureInfo()],
  }),
  clearcoat: (own: Khr.Clearcoat) => ({
    clearcoat: fraction(own.getClearcoatFactor()),
    clearcoatMap: [own.getClearcoatTexture(), own.getClearcoatTextureInfo()],
    clearcoatRoughness: fraction(own.getClearcoatRoughnessFactor()),
    clearcoatRoughnessMap: [own.getClearcoatRoughnessTexture(), own.getClearcoatRoughnessTextureInfo()],
    clearcoatNormalMap: [own.getClearcoatNormalTexture(), own.getClearcoatNormalTextureInfo()],
    clearcoatNormalScale: own.getClearcoatNormalScale(),
  }),
  sheen: (own: Khr.Sheen) => ({
    sheenColor: own.getSheenColorFactor(),
    sheenColorMap: [own.getSheenColorTexture(), own.getSheenColorTextureInfo()],
    sheenRoughness: fraction(own.getSheenRoughnessFactor()),
    sheenRoughnessMap: [own.getSheenRoughnessTexture(), own.getSheenRoughnessTextureInfo()],
  }),
  iridescence: (own: Khr.Iridescence) => ({
    iridescence: fraction(own.getIridescenceFactor()),
    iridescenceMap: [own.getIridescenceTexture(), own.getIridescenceTextureInfo()],
    iridescenceIor: atLeast(1, own.getIridescenceIOR()),
    iridescenceThicknessMinimum: atLeast(0, own.getIridescenceThicknessMinimum()),
    iridescenceThicknessMaximum: atLeast(0, own.getIridescenceThicknessMaximum()),
    iridescenceThicknessMap: [own.getIridescenceThicknessTexture(), own.getIridescenceThicknessTextureInfo()],
  }),
  anisotropy: (own: Khr.Anisotropy) => ({
    anisotropy: fraction(own.getAnisotropyStrength()),
    anisotropyRotation: own.getAnisotropyRotation(),
    anisotropyMap: [own.getAnisotropyTexture(), own.getAnisotropyTextureInfo()],
  }),
  diffuse_transmission: (own: Khr.DiffuseTransmission) => ({
    diffuseTransmission: fraction(own.getDiffuseTransmissionFactor()),
    diffuseTransmissionMap: [own.getDiffuseTransmissionTexture(), own.getDiffuseTransmissionTextureInfo()],
    diffuseTransmissionColor: own.getDiffuseTransmissionColorFactor(),
    diffuseTransmissionColorMap: [
      own.getDiffuseTransmissionColorTexture(),
      own.getDiffuseTransmissionColorTextureInfo(),
    ],
  }),
  // The conversion that KHR_materials_ior describes. It loses nothing, and replaces the metallic-roughness fallback.
  pbrSpecularGlossiness: (own: Khr.PBRSpecularGlossiness) => ({
    color: own.getDiffuseFactor(),
    colorMap: [own.getDiffuseTexture(), own.getDiffuseTextureInfo()],
    metallic: 0,
    roughness: 1 - fraction(own.getGlossinessFactor()),
    metallicRoughnessMap: [null, null],
    ior: 0,
    specularColor: own.getSpecularFactor(),
    specularColorMap: [own.getSpecularGlossinessTexture(), own.getSpecularGlossinessTextureInfo()],
    glossinessMap: [own.getSpecularGlossinessTexture(), own.getSpecularGlossinessTextureInfo()],
  }),
};

export interface FileLayers {
  options: FileOptions;
  /** Says which maps the material that was made of them does without, so that the renderer need not. */
  takeWarning(made: MaterialHandle): string | undefined;
}

/** Reads a material's layers, and fetches the code of those that are switched on. */
export async function openLayers(frame: Frame, material: Material): Promise<FileLayers> {
  const options: FileOptions = {};
  for (const [name, read] of Object.entries(READERS)) {
    const extension = material.getExtension<ExtensionProperty>(`KHR_materials_${name}`);
    if (extension) Object.assign(options, read(extension as never));
  }
  // An image stands in for its map: only whether there is one switches a layer on.
  const values = Object.entries(options).map(([field, value]) => [
    field,
    field.endsWith('Map') ? (value as unknown[])[0] : value,
  ]);
  const layering = materialLayersOf(frame);
  await layering.fetchFor(Object.fromEntries(values));
  return { options, takeWarning: (made) => layering.takeWarning(made) };
}
