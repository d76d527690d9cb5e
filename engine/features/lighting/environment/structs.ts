import { defineStruct } from '../../../core/gpu/struct.ts';

export const SurroundingsStruct = defineStruct('Surroundings', {
  // The sky's fields come first: its light is baked again when one of them changes.
  zenith: 'vec3f',
  horizon: 'vec3f',
  ground: 'vec3f',
  glow: 'vec3f',
  cloudColor: 'vec3f',
  towardsSun: 'vec3f',
  /** How much of the sky's light is that of clouds and haze. */
  veil: 'f32',

  cloudCover: 'f32',
  sunDisc: 'vec3f',

  environmentIntensity: 'f32',
  /** The cosine and sine of the environment's rotation. */
  turn: 'vec2f',
  /** The last level of the filtered cube. */
  roughestLevel: 'f32',
  backgroundBlur: 'f32',

  fogColor: 'vec3f',
  fogDensity: 'f32',
  fogStart: 'f32',
  fogHeight: 'f32',
  fogFalloff: 'f32',
});
