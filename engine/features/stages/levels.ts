// How finely patches are divided: the option, and the uniforms that it becomes.
import type { Checks } from '../../core/gpu/checks.ts';
import { defineStruct } from '../../core/gpu/struct.ts';

/** Fixed levels in Vulkan's order. For isolines `outer` is the lines and the segments of each. */
export interface EdgeLevels {
  /** 3 for a triangle, 4 for a quad, 2 for isolines. A level of 0 discards the patch. */
  outer: ArrayLike<number>;
  /** 1 for a triangle, 2 for a quad, none for isolines. Default: the highest outer level. */
  inner?: ArrayLike<number>;
}

/** An edge gets `max` where its middle is `near` the nearest camera or closer, and `min` from `far` on. */
export interface DistanceLevels {
  near: number;
  far: number;
  /** Default 1. */
  min?: number;
  /** Default 16. */
  max?: number;
}

/** The segments that an edge is divided into, up to 64: one number for all, one for each, or by distance. */
export type Levels = number | EdgeLevels | DistanceLevels;

export const MAX_LEVEL = 64;

/** What a tessellation's levels must suit. */
export interface PatchShape {
  outerLevels: number;
  innerLevels: number;
  /** Whether its isolines would all coincide. */
  isCurve: boolean;
  /** Whether its edges are known, or `control` can measure them. */
  canMeasure: boolean;
}

export const LevelRuleStruct = defineStruct('LevelRule', {
  outer: 'vec4f',
  inner: 'vec2f',
  near: 'f32',
  far: 'f32',
  least: 'f32',
  most: 'f32',
  byDistance: 'u32',
});

export interface LevelRule {
  words: Uint32Array;
  highest: number;
}

export function readLevels(check: Checks, levels: Levels, shape: PatchShape): LevelRule {
  const { at } = LevelRuleStruct;
  const words = new Uint32Array(LevelRuleStruct.words);
  const floats = new Float32Array(words.buffer);
  const level = (field: string, value: unknown, least = 1) => check.number(field, value, least, MAX_LEVEL);
  const list = (field: string, values: unknown, length: number) =>
    Array.from(check.vector(field, values, length), (value) => level(field, value, 0));
  const spread = (least: number, most: number, near = 1, far = 2) => {
    floats.fill(most, at.outer, at.inner + 2);
    if (shape.isCurve) floats[at.outer] = 1;
    floats[at.near] = near;
    floats[at.far] = far;
    floats[at.least] = least;
    floats[at.most] = most;
    return { words, highest: most };
  };

  if (typeof levels !== 'object' || levels === null) return spread(level('levels', levels), levels);
  if ('outer' in levels) {
    check.options(levels, shape.innerLevels > 0 ? ['outer', 'inner'] : ['outer'], 'levels');
    const outer = list('levels.outer', levels.outer, shape.outerLevels);
    const inner = levels.inner === undefined ? [] : list('levels.inner', levels.inner, shape.innerLevels);
    const highest = Math.max(1, ...outer, ...inner);
    const rule = spread(highest, highest);
    floats.set(outer, at.outer);
    floats.set(inner, at.inner);
    return rule;
  }

  check.options(levels, ['near', 'far', 'min', 'max'], 'levels');
  const near = check.positive('levels.near', levels.near);
  const far = check.number('levels.far', levels.far, 0, 1e18);
  if (!(Math.fround(far) > Math.fround(near))) check.reject('levels.far', far, `a number above near, ${near}`);
  const min = level('levels.min', levels.min ?? 1);
  const max = level('levels.max', levels.max ?? Math.max(min, 16), min);
  if (!shape.canMeasure) {
    const cure = 'Give fixed levels, or a shader whose fn control calls edgeLevel.';
    check.fail('unsupported-combination', `levels go by distance, but the edges of such patches are unknown. ${cure}`);
  }
  words[at.byDistance] = 1;
  return spread(min, max, near, far);
}
