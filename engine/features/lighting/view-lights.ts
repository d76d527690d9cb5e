// A colour view's own lighting data: its shadow cascades and the grid of its light clusters.
import { MirroredBuffer, ScratchBuffer } from '../../core/gpu/buffers.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { defineStruct } from '../../core/gpu/struct.ts';

export const ViewLightsStruct = defineStruct('ViewLights', {
  /** The rows of the rotation from camera-relative world space to light space, whose +Z points to the sun. */
  toSun: 'mat3x4f',
  sunColor: 'vec3f',
  /** The normal offset, in texels. */
  sunBias: 'f32',
  /** One number for each cascade: the centre of its window in light space, and 1 over its half extent. */
  cascadeX: 'vec4f',
  cascadeY: 'vec4f',
  cascadeZ: 'vec4f',
  cascadeScale: 'vec4f',
  /** From the centre to the far plane of each cascade's map. */
  cascadeDepth: 'vec4f',
  /** The centre of each window in the atlas, and half a window's side, in texels. */
  tileX: 'vec4f',
  tileY: 'vec4f',
  tileHalfSize: 'f32',
  /** From light-space z to shadow-map depth. */
  depthScale: 'f32',
  /** Scale and bias from view depth to the strength of the sun's shadows. */
  shadowFade: 'vec2f',
  sunAtlasTexel: 'vec2f',
  localAtlasTexel: 'vec2f',
  /** Where this view's maps of point and spot lights begin in the table of shadow maps. */
  firstMap: 'u32',

  lightCount: 'u32',
  /** Scale (xy) and bias (zw) from a point on the view plane to a cluster's column and row. */
  toTile: 'vec4f',
  /** Columns, rows and slices, and the words of one cluster. */
  grid: 'vec4u',
  /** Scale and bias from depth, or in perspective its logarithm, to the slice. */
  toSlice: 'vec2f',
  /** The length of a cluster's summary, which has a bit for each word of its light mask that is not zero. */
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
