// The structs that TypeScript and the particles' shaders share.
import { defineStruct } from '../../core/gpu/struct.ts';

export const MAX_KEYS = 8;
export const SHAPES = ['point', 'sphere', 'disc', 'box'] as const;
export const FACINGS = ['camera', 'upright', 'flat'] as const;

/** What an emitter was spawned with. Each `vec2f` is a least and a greatest value. */
export const EffectStruct = defineStruct('ParticleEffect', {
  /** Its first slot among all particles, and its place in a view's sorted order. */
  start: 'u32',
  orderStart: 'u32',
  capacity: 'u32',
  isSorted: 'u32',
  direction: 'vec3f',
  leastCosine: 'f32',
  /** A box's half sides, or a radius three times. */
  extent: 'vec3f',
  shape: 'u32',
  lifetime: 'vec2f',
  speed: 'vec2f',
  size: 'vec2f',
  angle: 'vec2f',
  spin: 'vec2f',
  radialSpeed: 'f32',
  inheritVelocity: 'f32',
  /** Its strength, its radians for each unit, and for each second. */
  noise: 'vec3f',
  drag: 'f32',
  /** Columns, rows, frames, and frames a second: negative for once in a life. */
  flipbook: 'vec4f',
  randomStart: 'u32',
  isHollow: 'u32',
  isLocal: 'u32',
  isTrail: 'u32',
  hasFloor: 'u32',
  floor: 'f32',
  bounce: 'f32',
  friction: 'f32',
  dies: 'u32',
  stretch: 'f32',
  softness: 'f32',
  facing: 'u32',
  colorCount: 'u32',
  sizeCount: 'u32',
  colors: `array<vec4f, ${MAX_KEYS}>`,
  sizes: `array<vec4f, ${MAX_KEYS / 4}>`,
});

/** One emitter's work in one frame. Its particles are ranked from the newest, which is 0. */
export const StepStruct = defineStruct('Step', {
  /** Its first invocation. */
  firstItem: 'u32',
  entity: 'u32',
  row: 'u32',
  /** Where this step leaves the emitter's pose. The last step's is the other of the pair. */
  pose: 'u32',
  gravity: 'vec3f',
  hasLastPose: 'u32',
  elapsed: 'f32',
  time: 'f32',
  /** The newest particle's number among all that the emitter has emitted, and its slot. */
  newest: 'u32',
  newestSlot: 'u32',
  /** How many may be alive, and how many of those are new. */
  filled: 'u32',
  fresh: 'u32',
  firstRun: 'u32',
  seed: 'u32',
  speedScale: 'f32',
  sizeScale: 'f32',
  /** Whether a trail reaches up to its entity. */
  isAttached: 'u32',
});

/** Particles that were born at even intervals, newest first. An interval below 0 marks the start of a ribbon. */
export const RunStruct = defineStruct('Run', { count: 'u32', age: 'f32', interval: 'f32' });

/** A particle as of its last whole tick. Its position is from the emitter, so it is precise however far out that is. */
export const ParticleStruct = defineStruct('Particle', {
  position: 'vec3f',
  age: 'f32',
  velocity: 'vec3f',
  /** Negative at the start of a ribbon. */
  lifetime: 'f32',
});

/** A particle as it is drawn, in half floats but for its position. All zeros where there is none. */
export const BillboardStruct = defineStruct('ParticleBillboard', {
  position: 'vec3f',
  sizeAndAngle: 'u32',
  color: 'vec2u',
  /** Its streak, and a frame in the top 16 bits. For a trail: 1 + the share of its life, and whether it is a start. */
  extra: 'vec2u',
});

export const PoseStruct = defineStruct('Pose', { rows: 'mat3x4f', remainder: 'vec3f' });

const constants = (prefix: string, names: readonly string[]) =>
  names.map((name, index) => `const ${prefix}_${name.toUpperCase()} = ${index}u;\n`).join('');

export const EFFECT_WGSL =
  EffectStruct.wgsl + BillboardStruct.wgsl + constants('EMIT_FROM', SHAPES) + constants('PARTICLE_FACES', FACINGS);
