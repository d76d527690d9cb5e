export { getTriangles, type TriangleOptions } from './get-triangles.ts';
export { overlapBox, overlapScreenRect, overlapSphere } from './overlaps.ts';
export type { QueryOptions } from './query.ts';
export { type RaycastHit, type RaycastOptions, raycast, raycastAll } from './raycast.ts';
export type { Triangles } from './shapes/shape.ts';
