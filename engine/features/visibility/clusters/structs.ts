import { defineStruct } from '../../../core/gpu/struct.ts';

/** A patch of neighbouring triangles, in its mesh's space. */
export const MeshletStruct = defineStruct('Meshlet', {
  centre: 'vec3f',
  firstIndex: 'u32',
  halfSize: 'vec3f',
  indexCount: 'u32',
  /** The middle of its triangles' normals. */
  axis: 'vec3f',
  /** The sine of the widest angle between a normal and the axis; 1 or more if they face all ways. */
  spread: 'f32',
});

/** The work of one batch in one view. */
export const MeshletJobStruct = defineStruct('MeshletJob', {
  meshletCount: 'u32',
  /** Where the meshlets' indices lie in the geometry arena. */
  firstIndex: 'u32',
  /** The most entities that the index buffer has room for. */
  room: 'u32',
  listArgs: 'u32',
  drawArgs: 'u32',
  wholeArgs: 'u32',
  isTested: 'u32',
  /** 1 if the rasteriser drops the triangles that face away, -1 if it drops the others, 0 if it drops none. */
  dropped: 'f32',
});
