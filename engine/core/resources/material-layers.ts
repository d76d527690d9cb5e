// The options of glTF's material extensions, and of lightmaps. The core only checks them: the code that draws them is
// features/material-layers, which is fetched when a material first has one.

import type { Binding } from '../gpu/bindings.ts';
import type { Checks } from '../gpu/checks.ts';
import type { ShaderChunk } from '../shading/chunk.ts';
import type { TextureHandle } from './handles.ts';
import { type BoundMap, readMap, type TextureMap } from './material-maps.ts';
import type { Texture } from './texture.ts';
import type { Textures } from './textures.ts';

/** A material's optional layers. Each map multiplies the option that it is named after. Colours are linear. */
export interface LayerOptions {
  /** The share of the diffuse light that is replaced by what lies behind, as in glass. Default 0. */
  transmission?: number;
  /** In red. */
  transmissionMap?: TextureHandle | TextureMap | null;
  /** How far light travels inside, in the mesh's units. Default 0: a thin wall, which bends no light. */
  thickness?: number;
  /** In green. */
  thicknessMap?: TextureHandle | TextureMap | null;
  /** What white light becomes after `attenuationDistance` inside. Default white. */
  attenuationColor?: ArrayLike<number>;
  /** In the world's units. Default `Infinity`. */
  attenuationDistance?: number;
  /** The index of refraction: at least 1, or 0 to make `specularColor` the reflectance itself. Default 1.5. */
  ior?: number;
  /** How far a thick material splits colours: 20 over its Abbe number. Default 0. */
  dispersion?: number;

  /** Scales the reflection of what is not metal. Default 1. */
  specularIntensity?: number;
  /** In alpha. */
  specularIntensityMap?: TextureHandle | TextureMap | null;
  /** Tints that reflection where it is seen head-on. Default white. */
  specularColor?: ArrayLike<number>;
  specularColorMap?: TextureHandle | TextureMap | null;
  /** In alpha. It multiplies 1 minus the roughness. */
  glossinessMap?: TextureHandle | TextureMap | null;

  /** A clear varnish over all else, from 0 to 1. Default 0. */
  clearcoat?: number;
  /** In red. */
  clearcoatMap?: TextureHandle | TextureMap | null;
  /** Default 0. */
  clearcoatRoughness?: number;
  /** In green. */
  clearcoatRoughnessMap?: TextureHandle | TextureMap | null;
  /** Without one the coat is smooth, whatever `normalMap` does below it. */
  clearcoatNormalMap?: TextureHandle | TextureMap | null;
  /** Default 1. */
  clearcoatNormalScale?: number;

  /** The soft shine of cloth, from 0 to 1. Default: 1 if `sheenColor` is given, else 0. */
  sheen?: number;
  /** Default white. */
  sheenColor?: ArrayLike<number>;
  sheenColorMap?: TextureHandle | TextureMap | null;
  /** Default 1. */
  sheenRoughness?: number;
  /** In alpha. */
  sheenRoughnessMap?: TextureHandle | TextureMap | null;

  /** A thin film, as of soap or oil, from 0 to 1. Default 0. */
  iridescence?: number;
  /** In red. */
  iridescenceMap?: TextureHandle | TextureMap | null;
  /** The film's own index of refraction. Default 1.3. */
  iridescenceIor?: number;
  /** In nanometres, where its map is 0. Default 100. */
  iridescenceThicknessMinimum?: number;
  /** In nanometres, where its map is 1, or without one. Default 400. */
  iridescenceThicknessMaximum?: number;
  /** In green. */
  iridescenceThicknessMap?: TextureHandle | TextureMap | null;

  /** Stretches reflections along the tangent, as on brushed metal, from 0 to 1. Default 0. */
  anisotropy?: number;
  /** Turns that direction from the tangent towards the bitangent. Default 0. */
  anisotropyRotation?: number;
  /** A direction in red and green, and the strength in blue. */
  anisotropyMap?: TextureHandle | TextureMap | null;

  /** The share of the diffuse light that comes out on the other side, as in a leaf. Default 0. */
  diffuseTransmission?: number;
  /** In alpha. */
  diffuseTransmissionMap?: TextureHandle | TextureMap | null;
  /** Default white. */
  diffuseTransmissionColor?: ArrayLike<number>;
  diffuseTransmissionColorMap?: TextureHandle | TextureMap | null;

  /** Baked light, on the second uv set. It takes the place of the diffuse light from the surroundings. */
  lightMap?: TextureHandle | TextureMap | null;
  /** Default 1. */
  lightMapIntensity?: number;
}

export type LayerField = keyof LayerOptions;
export type LayerMap = Extract<LayerField, `${string}Map`>;
type LayerColor = Extract<LayerField, `${string}Color`>;

/** The options that the game has given, checked. */
export type LayerValues = {
  [Field in LayerField]?: Field extends LayerMap ? BoundMap : Field extends LayerColor ? number[] : number;
};

/** What a material's layers add to its batch key. */
export interface LayerKey {
  readonly key: string;
  readonly chunks: readonly ShaderChunk[];
  readonly bindings: readonly Binding[];
  readonly textures: readonly Texture[];
  readonly movesMaps: boolean;
  /** Whether it shows what lies behind it. */
  readonly refracts: boolean;
}

// biome-ignore format: a table
const FRACTIONS = [
  'transmission', 'specularIntensity', 'clearcoat', 'clearcoatRoughness', 'sheen', 'sheenRoughness', 'iridescence',
  'anisotropy', 'diffuseTransmission',
] as const;

// biome-ignore format: a table
export const LAYER_FIELDS: readonly LayerField[] = [
  ...FRACTIONS,
  ...FRACTIONS.filter((field) => field !== 'sheen').map((field) => `${field}Map` as const),
  'thickness', 'thicknessMap', 'attenuationColor', 'attenuationDistance', 'ior', 'dispersion', 'specularColor',
  'specularColorMap', 'glossinessMap', 'clearcoatNormalMap', 'clearcoatNormalScale', 'sheenColor', 'sheenColorMap',
  'iridescenceIor', 'iridescenceThicknessMinimum', 'iridescenceThicknessMaximum', 'iridescenceThicknessMap',
  'anisotropyRotation', 'diffuseTransmissionColor', 'diffuseTransmissionColorMap', 'lightMap', 'lightMapIntensity',
];

export function readLayers(check: Checks, textures: Textures, base: LayerValues | undefined, options: LayerOptions) {
  const read = (field: LayerField, value: unknown) => {
    if (field.endsWith('Map')) return value === null ? undefined : readMap(check, textures, field, value as TextureMap);
    if (field.endsWith('Color')) return check.color(field, value).slice(0, 3);
    if (field === 'attenuationDistance') return value === Infinity ? value : check.positive(field, value);
    if (field === 'ior' && value === 0) return value;
    const least = /ior$/i.test(field) ? 1 : /Rotation|Scale/.test(field) ? -Infinity : 0;
    return check.number(field, value, least, (FRACTIONS as readonly string[]).includes(field) ? 1 : Infinity);
  };
  const given: LayerField[] = [];
  for (const field in options)
    if (LAYER_FIELDS.includes(field as LayerField) && options[field as LayerField] !== undefined)
      given.push(field as LayerField);
  if (given.length === 0) return base;
  return { ...base, ...Object.fromEntries(given.map((field) => [field, read(field, options[field])])) } as LayerValues;
}
