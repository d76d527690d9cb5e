// Figures as lists of line segments: pure geometry.
import { vec3 } from 'gl-matrix';
import type { Vector3 } from '../../core/geometry/bounds.ts';
import { lookRotation } from '../../core/scene/transforms.ts';

export type Segment = [from: Vector3, to: Vector3];

const CIRCLE_SEGMENTS = 32;

/** The twelve edges between eight corners, whose indices have a bit for each axis. */
export function edgesOf(corners: Vector3[]): Segment[] {
  return corners.flatMap((corner, index) =>
    [1, 2, 4].filter((bit) => !(index & bit)).map((bit): Segment => [corner, corners[index | bit]]),
  );
}

export function arrowSegments(from: number[], to: number[]): Segment[] {
  const length = vec3.distance(from, to);
  if (length === 0) return [];
  const rotation = lookRotation(vec3.subtract([0, 0, 0], to, from));
  const barbs = [0, 1, 2, 3].map((quarter): Segment => {
    const angle = (quarter * Math.PI) / 2;
    const barb = vec3.transformQuat([0, 0, 0], [0.06 * Math.cos(angle), 0.06 * Math.sin(angle), 0.2], rotation);
    return [to, vec3.scaleAndAdd(barb, to, barb, length)];
  });
  return [[from, to], ...barbs];
}

/** A circle about each axis. */
export function sphereSegments(center: Vector3, radius: number): Segment[] {
  const point = (axis: number, step: number) => {
    const angle = (2 * Math.PI * step) / CIRCLE_SEGMENTS;
    const at = Array.from(center);
    at[(axis + 1) % 3] += radius * Math.cos(angle);
    at[(axis + 2) % 3] += radius * Math.sin(angle);
    return at;
  };
  return [0, 1, 2].flatMap((axis) =>
    Array.from({ length: CIRCLE_SEGMENTS }, (_, step): Segment => [point(axis, step), point(axis, step + 1)]),
  );
}

/** A square about the origin, in the plane y = 0. */
export function gridSegments(size: number, cells: number): Segment[] {
  const half = size / 2;
  // biome-ignore format: a table
  const crossAt = (at: number): Segment[] => [
    [[at, 0, -half], [at, 0, half]],
    [[-half, 0, at], [half, 0, at]],
  ];
  return Array.from({ length: cells + 1 }, (_, line) => crossAt((size * line) / cells - half)).flat();
}
