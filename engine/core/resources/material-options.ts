import type { Checks } from '../gpu/checks.ts';
import { isFilterable } from '../gpu/formats.ts';
import type { TextureHandle } from './handles.ts';
import type { SamplerOptions } from './samplers.ts';
import type { ShaderOptions } from './shaders.ts';
import type { Texture } from './texture.ts';
import { samplerFor, type Textures } from './textures.ts';

/** Linear red, green, blue and optionally alpha. */
export type Color = ArrayLike<number>;

/** A texture, and how a material reads it. The uvs are scaled, then rotated, then offset. */
export interface TextureMap {
  texture: TextureHandle;
  /** Which of the mesh's uv sets to use. */
  uv?: 0 | 1;
  offset?: ArrayLike<number>;
  scale?: ArrayLike<number>;
  rotation?: number;
  /** Overrides fields of the texture's own sampler. */
  sampler?: SamplerOptions;
}

/** glTF's metallic-roughness model. In `updateMaterial`, `null` removes a map or the shader. */
export interface MaterialOptions {
  label?: string;
  /** Default white. */
  color?: Color;
  unlit?: boolean;
  /** Default 0. */
  metallic?: number;
  /** Default 0.7. */
  roughness?: number;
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
  ...(['doubleSided', 'normalScale', 'occlusionStrength', 'shader', 'maxDisplacement'] as const),
];

export interface BoundMap {
  texture: Texture;
  sampler: Required<SamplerOptions>;
  /** A 2 × 2 matrix by columns, the offset, and the uv set. */
  transform: number[];
}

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
  const { alphaMode = base.alphaMode, alphaCutoff = base.alphaCutoff } = options;
  const number = (field: keyof MaterialValues & keyof MaterialOptions, min?: number, max?: number) =>
    check.number(field, options[field] ?? base[field], min, max);
  const values: MaterialValues = {
    color: check.color('color', options.color ?? base.color),
    emissive: check.color('emissive', options.emissive ?? base.emissive).slice(0, 3),
    metallic: number('metallic', 0, 1),
    roughness: number('roughness', 0, 1),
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
  };
  return values;
}

export function alphaModeOf({ alphaMode, alphaCutoff, color }: MaterialValues): 'opaque' | 'mask' | 'blend' {
  if (alphaMode) return alphaMode;
  if (alphaCutoff !== undefined) return 'mask';
  return color[3] < 1 ? 'blend' : 'opaque';
}

function readMap(check: Checks, textures: Textures, field: string, given: TextureHandle | TextureMap): BoundMap {
  const map = typeof given === 'object' ? given : { texture: given };
  check.options<TextureMap>(map, ['texture', 'uv', 'offset', 'scale', 'rotation', 'sampler'], field);
  const texture = textures.registry.require(check, field, map.texture);
  const { format, viewDimension } = texture.shape;
  if (viewDimension !== '2d' || !isFilterable(format)) {
    const cure = 'Give a 2d texture that can be filtered, or read it in a custom shader.';
    check.fail('unsupported-combination', `${field} is a ${viewDimension} texture of ${format}. ${cure}`);
  }
  const offset = check.vector(`${field}.offset`, map.offset ?? [0, 0], 2);
  const scale = check.vector(`${field}.scale`, map.scale ?? [1, 1], 2);
  const rotation = check.number(`${field}.rotation`, map.rotation ?? 0);
  const [sin, cos] = [Math.sin(rotation), Math.cos(rotation)];
  const uv = check.oneOf(`${field}.uv`, map.uv ?? 0, [0, 1]);
  return {
    texture,
    sampler: samplerFor(check, format, texture.sampler, map.sampler),
    transform: [cos * scale[0], -sin * scale[0], sin * scale[1], cos * scale[1], offset[0], offset[1], uv],
  };
}
