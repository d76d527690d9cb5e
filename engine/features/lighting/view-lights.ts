// What each colour view keeps of the lighting: its own uniforms, and its clusters.
import { MirroredBuffer, ScratchBuffer } from '../../core/gpu/buffers.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { defineStruct } from '../../core/gpu/struct.ts';

export const ViewLightsStruct = defineStruct('ViewLights', {
  /** The rows of the matrix from local space to the sun's, which has the same origin and +Z towards the sun. */
  toSun: 'mat3x4f',
  sunColor: 'vec3f',
  /** In texels. */
  sunBias: 'f32',
  /** One number for each cascade: its centre in the sun's space, and 1 over half its side. */
  cascadeX: 'vec4f',
  cascadeY: 'vec4f',
  cascadeZ: 'vec4f',
  cascadeScale: 'vec4f',
  /** The centre of each cascade's tile in the atlas, and half a tile's side, in texels. */
  tileX: 'vec4f',
  tileY: 'vec4f',
  tileReach: 'f32',
  /** Depth for each unit towards the sun. */
  depthScale: 'f32',
  /** Scale and shift from the distance ahead of the eye to the strength of the sun's shadows. */
  shadowFade: 'vec2f',
  atlasTexel: 'vec2f',
  firstMap: 'u32',

  lightCount: 'u32',
  /** Scales, then shifts, from a point on the view plane to a cluster's column and row. */
  toTile: 'vec4f',
  /** Columns, rows and slices, and the words of one cluster. */
  grid: 'vec4u',
  /** Scale and shift from depth, or in perspective its logarithm, to the slice. */
  toSlice: 'vec2f',
  /** How many of a cluster's words say which of its others are not zero. */
  summaryWords: 'u32',
});

export class ViewLights {
  /** Surfaces read them from the view's own buffer. Only the kernel that assigns lights binds this one. */
  readonly uniforms: MirroredBuffer;
  readonly clusters: ScratchBuffer;

  constructor(gpu: Gpu, name: string) {
    this.uniforms = new MirroredBuffer(gpu, `${name} lights`, GPUBufferUsage.UNIFORM, ViewLightsStruct.words);
    this.clusters = new ScratchBuffer(gpu, `${name} clusters`, GPUBufferUsage.STORAGE);
  }

  destroy(): void {
    this.uniforms.destroy();
    this.clusters.destroy();
  }
}
