import type { Checks } from '../gpu/checks.ts';
import { isFilterable } from '../gpu/formats.ts';
import type { TextureHandle } from './handles.ts';
import type { SamplerOptions } from './samplers.ts';
import type { Texture } from './texture.ts';
import { samplerFor, type Textures } from './textures.ts';

/** A texture, and how a material reads it. The uvs are scaled, then rotated, then offset. */
export interface TextureMap {
  texture: TextureHandle;
  /** Which of the mesh's uv sets to use. Default 0, and 1 for a `lightMap`. */
  uv?: 0 | 1;
  offset?: ArrayLike<number>;
  scale?: ArrayLike<number>;
  rotation?: number;
  /** Overrides fields of the texture's own sampler. */
  sampler?: SamplerOptions;
}

export interface BoundMap {
  texture: Texture;
  sampler: Required<SamplerOptions>;
  /** A 2 × 2 matrix by columns, the offset, and the uv set. */
  transform: number[];
}

/** Whether it has a transform or the second uv set, which each fragment must then look up. */
export const isMoved = ({ transform }: BoundMap): boolean => transform.join() !== '1,0,0,1,0,0,0';

export function readMap(check: Checks, textures: Textures, field: string, given: TextureHandle | TextureMap): BoundMap {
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
  const uv = check.oneOf(`${field}.uv`, map.uv ?? Number(field === 'lightMap'), [0, 1]);
  return {
    texture,
    sampler: samplerFor(check, format, texture.sampler, map.sampler),
    transform: [cos * scale[0], -sin * scale[0], sin * scale[1], cos * scale[1], offset[0], offset[1], uv],
  };
}
