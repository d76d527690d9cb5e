import type { Checks } from '../gpu/checks.ts';
import type { TextureHandle } from './handles.ts';
import { LAYER_FIELDS, type LayerOptions, type LayerValues, readLayers } from './material-layers.ts';
import { type BoundMap, readMap, type TextureMap } from './material-maps.ts';
import type { ShaderOptions } from './shaders.ts';
import type { Textures } from './textures.ts';

export type { TextureMap };

/** Linear red, green, blue and optionally alpha. */
export type Color = ArrayLike<number>;

/** glTF's metallic-roughness model, and its layers. In `updateMaterial`, `null` removes a map or the shader. */
export interface MaterialOptions extends LayerOptions {
  label?: string;
  /** Default white. */
  color?: Color;
  unlit?: boolean;
  /** Default 0. */
  metallic?: number;
  /** Default 0.7. */
  roughness?: number;
  /** Another way to give `roughness`, which becomes 1 minus this. */
  glossiness?: number;
  /** Light given off; may be above 1. Default black. */
  emissive?: Color;
  /** Default: `'blend'` if `color` has an alpha below 1, `'mask'` if `alphaCutoff` is given, else `'opaque'`. */
  alphaMode?: 'opaque' | 'mask' | 'blend';
  /** Default 0.5. */
  alphaCutoff?: number;
  doubleSided?: boolean;
  colorMap?: TextureHandle | TextureMap | null;
  /** Roughness in green and metalness in blue. */
  metallicRoughnessMap?: TextureHandle | TextureMap | null;
  normalMap?: TextureHandle | TextureMap | null;
  occlusionMap?: TextureHandle | TextureMap | null;
  emissiveMap?: TextureHandle | TextureMap | null;
  normalScale?: number;
  occlusionStrength?: number;
  /** WGSL with `fn surface(surface: Surface) -> Surface`, `fn displace(vertex: Vertex) -> Vertex`, or both. */
  shader?: ShaderOptions | null;
  /** How far `displace` may move a vertex, in the mesh's units, so that culling allows for it. */
  maxDisplacement?: number;
}

/** In the order of the shader's `mapTransforms`. */
export const MAPS = ['colorMap', 'metallicRoughnessMap', 'normalMap', 'occlusionMap', 'emissiveMap'] as const;

export const MATERIAL_FIELDS = [
  ...MAPS,
  ...(['label', 'color', 'unlit', 'metallic', 'roughness', 'emissive', 'alphaMode', 'alphaCutoff'] as const),
  ...(['doubleSided', 'normalScale', 'occlusionStrength', 'shader', 'maxDisplacement', 'glossiness'] as const),
  ...LAYER_FIELDS,
];

/** A material's options with the defaults filled in. Alpha fields stay unset until the game sets them. */
export interface MaterialValues {
  color: number[];
  emissive: number[];
  metallic: number;
  roughness: number;
  normalScale: number;
  occlusionStrength: number;
  maxDisplacement: number;
  unlit: boolean;
  doubleSided: boolean;
  alphaMode: MaterialOptions['alphaMode'];
  alphaCutoff: number | undefined;
  maps: (BoundMap | undefined)[];
  /** Unset until the game gives an option of a layer. */
  layers?: LayerValues;
}

export const DEFAULT_MATERIAL: MaterialValues = {
  color: [1, 1, 1, 1],
  emissive: [0, 0, 0],
  metallic: 0,
  roughness: 0.7,
  normalScale: 1,
  occlusionStrength: 1,
  maxDisplacement: 0,
  unlit: false,
  doubleSided: false,
  alphaMode: undefined,
  alphaCutoff: undefined,
  maps: [],
};

export function readMaterial(check: Checks, textures: Textures, base: MaterialValues, options: MaterialOptions) {
  const { alphaMode = base.alphaMode, alphaCutoff = base.alphaCutoff, glossiness } = options;
  if (glossiness !== undefined && options.roughness !== undefined)
    check.fail('unsupported-combination', 'give roughness or glossiness, not both.');
  const number = (field: keyof MaterialValues & keyof MaterialOptions, min?: number, max?: number) =>
    check.number(field, options[field] ?? base[field], min, max);
  const values: MaterialValues = {
    color: check.color('color', options.color ?? base.color),
    emissive: check.color('emissive', options.emissive ?? base.emissive).slice(0, 3),
    metallic: number('metallic', 0, 1),
    roughness: glossiness === undefined ? number('roughness', 0, 1) : 1 - check.number('glossiness', glossiness, 0, 1),
    normalScale: number('normalScale'),
    occlusionStrength: number('occlusionStrength', 0, 1),
    maxDisplacement: number('maxDisplacement', 0),
    unlit: check.boolean('unlit', options.unlit ?? base.unlit),
    doubleSided: check.boolean('doubleSided', options.doubleSided ?? base.doubleSided),
    alphaMode: alphaMode === undefined ? undefined : check.oneOf('alphaMode', alphaMode, ['opaque', 'mask', 'blend']),
    alphaCutoff: alphaCutoff === undefined ? undefined : check.number('alphaCutoff', alphaCutoff, 0),
    maps: MAPS.map((field, index) => {
      const map = options[field];
      if (map === undefined) return base.maps[index];
      return map === null ? undefined : readMap(check, textures, field, map);
    }),
    layers: readLayers(check, textures, base.layers, options),
  };
  return values;
}

export function alphaModeOf({ alphaMode, alphaCutoff, color }: MaterialValues): 'opaque' | 'mask' | 'blend' {
  if (alphaMode) return alphaMode;
  if (alphaCutoff !== undefined) return 'mask';
  return color[3] < 1 ? 'blend' : 'opaque';
}
