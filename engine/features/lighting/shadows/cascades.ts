// Stable cascaded shadow maps. Each cascade covers the bounding sphere of one slice of the frustum, so its size does
// not change as the camera turns, and it is snapped to whole texels. Thus shadow edges do not shimmer.
//
// That square is a window in a slightly larger map, which moves in long steps. Between them the map can be kept.
import { type ReadonlyMat4, vec3 } from 'gl-matrix';
import type { Frustum } from '../../../core/geometry/projection.ts';

export const MAX_CASCADES = 4;
/** Texels at each edge of a map that are there for the filter and the snapping. */
export const MARGIN = 4;
/** Blends the split distances between uniform (0) and logarithmic (1). */
const SPLIT_LAMBDA = 0.8;

export interface Cascade {
  /** Of its window, in light space. */
  centre: vec3;
  /** Half the side of the window. */
  halfExtent: number;
  /** The centre of its map's far plane. */
  anchor: vec3;
  texel: number;
}

/** The side of the window in a map of this size. The rest is the step by which the map moves. */
export const windowSize = (size: number): number => size - size / 16;

/** The depth from the eye at which shadows end. */
export const shadowEnd = ({ near, far }: Frustum, distance: number): number =>
  Math.min(far, Math.max(near, 0) + distance);

function split(frustum: Frustum, end: number, fraction: number): number {
  const { near, orthographic } = frustum;
  const even = near + (end - near) * fraction;
  if (orthographic || fraction === 0) return even;
  const start = Math.max(near, end / 100);
  return even + (start * (end / start) ** fraction - even) * SPLIT_LAMBDA;
}

/** The depth of the centre, and the radius, of the smallest sphere around the frustum between two depths. */
function sphereAround({ orthographic, halfHeight, aspect }: Frustum, from: number, to: number): [number, number] {
  const corner = halfHeight * Math.hypot(1, aspect);
  const depth = orthographic ? (from + to) / 2 : Math.min(((from + to) / 2) * (1 + corner * corner), to);
  return [depth, Math.hypot(to - depth, orthographic ? corner : corner * to)];
}

export function fitCascades(
  frustum: Frustum,
  cameraToSun: ReadonlyMat4,
  { size, distance, cascades }: { size: number; distance: number; cascades: number },
): Cascade[] {
  const end = shadowEnd(frustum, distance);
  const window = windowSize(size);
  const step = size - window;
  return Array.from({ length: cascades }, (_, index) => {
    const from = split(frustum, end, index / cascades);
    const to = split(frustum, end, (index + 1) / cascades);
    const [depth, radius] = sphereAround(frustum, from, to);
    const texel = (2 * radius) / (window - 2 * MARGIN);
    const halfExtent = (texel * window) / 2;
    const centre = vec3.transformMat4([0, 0, 0], [0, 0, -depth], cameraToSun);
    for (let axis = 0; axis < 3; axis++) centre[axis] = Math.round(centre[axis] / texel) * texel;
    const across = (axis: number) => Math.round(centre[axis] / texel / step) * step * texel;
    const back = Math.floor((centre[2] - halfExtent) / (halfExtent / 2)) * (halfExtent / 2);
    return { centre, halfExtent, texel, anchor: [across(0), across(1), back] };
  });
}
