import type { TreeRay } from '../trees/bvh.ts';

/** A triangle list, as physics engines take one. Triangles are counter-clockwise from the front. */
export interface Triangles {
  /** x y z. */
  positions: Float32Array;
  indices: Uint32Array;
}

/** A triangle's sides, as bits. */
export const FRONT = 1;
export const BACK = 2;
export const BOTH_SIDES = FRONT | BACK;

export const swapSides = (sides: number): number => ((sides & FRONT) << 1) | (sides >> 1);

/** Where a ray meets a shape. The normal has any length, and points to either side. */
export interface Crossing {
  distance: number;
  readonly normal: Float64Array;
}

/** A point of a triangle: the numbers of its three vertices, and the weight of each. */
export interface Barycentric {
  vertices: ArrayLike<number>;
  weights: readonly number[];
}

/** Whether the surface is cut away where a ray meets it. Terrain gives no `point`. */
export type Cutout = (distance: number, point?: Barycentric) => boolean;

/** A surface, in a space of its own. */
export interface Shape {
  /** Writes the nearest crossing of these sides up to `limit`, if there is one. */
  cross(ray: TreeRay, limit: number, sides: number, out: Crossing, isCutAway?: Cutout): boolean;
  /** Tries the triangles that may reach inside the planes. `test` may overwrite the nine numbers that it is given. */
  someTriangle(planes: Float64Array, test: (corners: Float64Array) => boolean): boolean;
}
