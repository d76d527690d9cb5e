import { defineStruct } from '../../../core/gpu/struct.ts';

export const EnvironmentStruct = defineStruct('Environment', {
  // The sky's fields come first: its light is baked again when one of them changes.
  zenith: 'vec3f',
  horizon: 'vec3f',
  ground: 'vec3f',
  glow: 'vec3f',
  cloudColor: 'vec3f',
  towardsSun: 'vec3f',
  /** How far the baked sky is mixed towards the clouds' colour. */
  overcast: 'f32',

  cloudCover: 'f32',
  sunDisc: 'vec3f',

  environmentIntensity: 'f32',
  /** The cosine and sine of the environment's rotation. */
  rotation: 'vec2f',
  /** The last mip level of the prefiltered cube map. */
  roughestMip: 'f32',
  backgroundBlur: 'f32',

  fogColor: 'vec3f',
  fogDensity: 'f32',
  fogStart: 'f32',
  fogHeight: 'f32',
  fogFalloff: 'f32',
});
