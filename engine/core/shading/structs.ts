// The structs that TypeScript and the shaders share.
import { defineStruct } from '../gpu/struct.ts';

export const MAX_CLIP_PLANES = 8;

export const ViewStruct = defineStruct('View', {
  viewProjection: 'mat4x4f',
  worldToView: 'mat4x4f',
  /** Local space is the world's, moved so that `origin` is at 0. Near the eye it is precise however far out that is. */
  localToClip: 'mat4x4f',
  localToView: 'mat4x4f',
  origin: 'vec3f',
  localEye: 'vec3f',
  /** The hardware viewport in pixels: x, y, width, height. */
  viewport: 'vec4f',
  /** Scale and shift from the whole viewport's device coordinates to the hardware viewport's. */
  screenToClip: 'vec4f',
  scissor: 'vec4f',
  clearColor: 'vec4f',
  /** The same as it is stored: premultiplied, on a see-through target. */
  clearValue: 'vec4f',
  /**
   * Two rows to dot with (x and y in pixels, the stored depth, 1). The quotient is the distance along the view's axis.
   */
  pixelToDepth: 'array<vec4f, 2>',
  /** How far the picture is shifted, in device coordinates. */
  jitter: 'vec2f',
  /** Rendered pixels for each pixel of the output: below 1 under dynamic resolution. */
  pixelScale: 'f32',
  /** Its number in this frame, from 1. */
  id: 'u32',
  eye: 'vec3f',
  orthographic: 'u32',
  forward: 'vec3f',
  /** In seconds. */
  time: 'f32',
  near: 'f32',
  far: 'f32',
  aspect: 'f32',
  exposure: 'f32',
  /** What stands in for every instance's `material`, or 0. */
  materialOverride: 'u32',
  layers: 'u32',
  /** The invocations that culling needs. */
  candidates: 'u32',
  /** Where it culls by still groups: how many are in sight, and where the loose entities begin. Otherwise 0. */
  groupCount: 'u32',
  looseStart: 'u32',
  /** Whether a lens starts from what it sees. */
  keepsMarks: 'u32',
  /** Where the view's indirect arguments begin. There is one set for each batch slot. */
  firstArgs: 'u32',
  clipPlaneCount: 'u32',
  frustum: 'array<vec4f, 6>',
  /** In a lens, blended fragments in front of this plane are left to the view outside. Local, like the clip planes. */
  blendPlane: 'vec4f',
  clipPlanes: `array<vec4f, ${MAX_CLIP_PLANES}>`,
  clipLayers: `array<vec4u, ${MAX_CLIP_PLANES / 4}>`,
});

/** An entity's remainder is what its translation loses as a 32-bit float. They lie in a texture of this width. */
export const REMAINDERS_ACROSS = 2048;

export const REMAINDERS_WGSL = `const HAS_REMAINDER = 0x80000000u;
fn remainderTexel(entity: u32) -> vec2u { return vec2u(entity % ${REMAINDERS_ACROSS}u, entity / ${REMAINDERS_ACROSS}u); }
`;

export const InstanceStruct = defineStruct('Instance', {
  /** The world matrix's three rows. */
  rows: 'mat3x4f',
  /** Where vertex 0 of the mesh lies in the geometry arena. */
  firstWord: 'u32',
  /** From bit 0: the material's slot (20 bits), its row of parameters (11), and `HAS_REMAINDER`. */
  material: 'u32',
  /** Four half floats. */
  tint: 'vec2u',
});

/**
 * One draw's indirect arguments, which WebGPU reads from the start, and then its constants. The vertex stage reads
 * those as attributes with a stride of 0, which works without `indirect-first-instance`.
 */
export const IndirectArgsStruct = defineStruct('IndirectArgs', {
  elementCount: 'u32',
  instanceCount: 'u32',
  firstElement: 'u32',
  zero: 'u32',
  alsoZero: 'u32',
  /** Counts visible entities while culling, and is 0 between frames. */
  counter: 'atomic<u32>',
  /** Indices, or vertices, of one entity. 0 where the batch is not culled on the GPU in this view. */
  elementsPerCopy: 'u32',
  /** The capacity of its visible list, or 0 if the CPU writes that. */
  listLength: 'u32',

  listStart: 'u32',
  visibleCount: 'u32',
  verticesPerCopy: 'u32',
  copies: 'u32',

  /** Where the primitive list that the vertex stage reads lies in the geometry arena. */
  listAddress: 'u32',
  baseVertex: 'u32',
  firstInstance: 'u32',
  stencilLevel: 'u32',

  /** Line width, point size or edge width; for a clip plane's cap, how far it extends. */
  size: 'f32',
  depthBias: 'f32',
  depthBounds: 'vec2f',

  /** Of edges and outlines; for a clip plane's cap, the plane. */
  color: 'vec4f',

  /** The slope scale and the clamp of the depth bias. */
  biasTerms: 'vec2f',

  /** The predicates that limit the draw's primitives, and that switch it off; 0 for none. */
  meshPredicate: 'u32',
  entityPredicate: 'u32',
  elementsPerPrimitive: 'u32',

  /** Where its batch lies among all members. */
  memberStart: 'u32',
  /** The arguments whose draw takes its entities: these, unless several batches share one. */
  drawnBy: 'u32',
});

export const ARGS_BYTES = IndirectArgsStruct.words * 4;

export const ARGS_ATTRIBUTES: GPUVertexBufferLayout = {
  arrayStride: 0,
  stepMode: 'instance',
  attributes: (['listStart', 'listAddress', 'size', 'color', 'biasTerms'] as const).map((field, shaderLocation) => ({
    shaderLocation,
    offset: IndirectArgsStruct.at[field] * 4,
    format: shaderLocation < 2 ? 'uint32x4' : shaderLocation < 4 ? 'float32x4' : 'float32x2',
  })),
};
