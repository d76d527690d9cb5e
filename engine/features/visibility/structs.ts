// The structs that TypeScript and the culling shaders share.
import { defineStruct } from '../../core/gpu/struct.ts';

/** Besides the mesh itself. */
export const MAX_LEVELS = 8;

/** Two dispatches write this many. Only the few boxes that fill much of the screen would gain by more. */
export const PYRAMID_LEVELS = 6;

/** One of a view's two rounds of culling. Without occlusion culling there is only the early one. */
export const CullingPhaseStruct = defineStruct('CullingPhase', {
  /** Maps a position relative to `origin` to pixels from the scissor's corner, and depth as it is stored. */
  toPyramid: 'mat4x4f',
  origin: 'vec3f',
  scissor: 'vec4f',
  /** The side of a texel of the pyramid's finest level, in pixels. */
  block: 'u32',
  /** How far from a primitive's vertices the centre of a pixel that it draws on may lie, in pixels. */
  margin: 'f32',
  /** How much nearer than computed a depth may be stored. */
  depthStep: 'f32',
  /** The range of the visible list that holds the batches with a LOD group. */
  listRange: 'vec2u',
  /** Where detail is judged from. `w` is 0 if distance does not count. */
  eye: 'vec4f',
  /** The error that passes at a distance of 1, in world units. */
  tolerance: 'f32',
  isLate: 'u32',
  firstArgs: 'u32',
  argsCount: 'u32',
});

/** Where the entities of one batch go. All zero for a batch that is drawn straight from its own list. */
export const LodGroupStruct = defineStruct('LodGroup', {
  errors: `array<vec4f, ${MAX_LEVELS / 4}>`,
  /** Its indirect arguments, counted from the phase's first: one set for the mesh itself and one for each level. */
  firstArgs: 'u32',
  argsCount: 'u32',
  /** Whether its entities are tested against the pyramid, and by what shape. */
  test: 'u32',
  /** The indirect arguments that list its entities for meshlet culling, or 0. */
  meshletArgs: 'u32',
});

export const TEST = { none: 0, box: 1, sphere: 2 } as const;

export const TESTS_WGSL = Object.entries(TEST)
  .map(([name, value]) => `const TEST_${name.toUpperCase()} = ${value}u;\n`)
  .join('');
