// Seen from the sun, a camera's frustum fills well under half of the last cascade's square. Only what stands on
// that footprint can throw a shadow into sight, so only those cells of a cascade are drawn.
import type { ReadonlyMat4 } from 'gl-matrix';
import type { Frustum } from '../../../core/geometry/projection.ts';

/** The frustum's corners, as the sun sees them. */
const xs = new Float64Array(8);
const ys = new Float64Array(8);

/** The corner that follows `from` counter-clockwise on the convex hull: one step of gift wrapping. */
function nextOnHull(from: number): number {
  let best = from;
  for (let corner = 0; corner < 8; corner++) {
    const ax = xs[best] - xs[from];
    const ay = ys[best] - ys[from];
    const bx = xs[corner] - xs[from];
    const by = ys[corner] - ys[from];
    const turn = ax * by - ay * bx;
    if (turn < 0 || (turn === 0 && bx * bx + by * by > ax * ax + ay * ay)) best = corner;
  }
  return best;
}

/** Writes six inward planes in the world, `margin` outside the footprint of the frustum up to the depth `end`. */
export function footprintPlanes(
  out: Float32Array,
  { orthographic, halfHeight, aspect, near }: Frustum,
  end: number,
  { cameraToSun: m, fromSun }: { cameraToSun: ReadonlyMat4; fromSun: ReadonlyMat4 },
  margin: number,
): void {
  let leftmost = 0;
  for (let corner = 0; corner < 8; corner++) {
    const depth = corner & 4 ? end : orthographic ? near : 0;
    const half = orthographic ? halfHeight : halfHeight * depth;
    const across = (corner & 1 ? half : -half) * aspect;
    const up = corner & 2 ? half : -half;
    xs[corner] = m[0] * across + m[4] * up - m[8] * depth + m[12];
    ys[corner] = m[1] * across + m[5] * up - m[9] * depth + m[13];
    if (xs[corner] < xs[leftmost]) leftmost = corner;
  }
  // A hull with fewer than six edges repeats some. Rounding can give a tiny edge any direction, so each plane is
  // moved out until all the corners are inside it.
  for (let edge = 0, from = leftmost; edge < 6; edge++) {
    const to = nextOnHull(from);
    const length = Math.hypot(xs[to] - xs[from], ys[to] - ys[from]) || 1;
    const x = (ys[from] - ys[to]) / length;
    const y = (xs[to] - xs[from]) / length;
    let least = Infinity;
    for (let corner = 0; corner < 8; corner++) least = Math.min(least, xs[corner] * x + ys[corner] * y);
    for (let axis = 0; axis < 3; axis++) out[edge * 4 + axis] = fromSun[axis] * x + fromSun[4 + axis] * y;
    out[edge * 4 + 3] = margin - least;
    from = to;
  }
}
