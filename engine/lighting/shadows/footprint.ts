// Seen from the sun, a camera's frustum fills well under half of the last cascade's square. Only what stands on
// that footprint can throw a shadow into sight, so the cascade is culled to it.
import { type ReadonlyMat4, vec3 } from 'gl-matrix';
import type { Frustum } from '../../geometry/projection.ts';

type Point = ArrayLike<number>;

const turn = (a: Point, b: Point, c: Point) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

/** Andrew's monotone chain, counter-clockwise, by x and y alone. */
function convexHull(points: Point[]): Point[] {
  const chain = (ordered: Point[]) => {
    const kept: Point[] = [];
    for (const point of ordered) {
      while (kept.length > 1 && turn(kept[kept.length - 2], kept[kept.length - 1], point) <= 0) kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...chain(sorted), ...chain(sorted.toReversed())];
}

/** Writes six inward planes in the world, `margin` outside the footprint of the frustum up to the depth `end`. */
export function footprintPlanes(
  out: Float32Array,
  { orthographic, halfHeight, aspect, near }: Frustum,
  end: number,
  spaces: { cameraToSun: ReadonlyMat4; fromSun: ReadonlyMat4 },
  margin: number,
): void {
  const { cameraToSun, fromSun } = spaces;
  const corners = Array.from({ length: 8 }, (_, corner) => {
    const depth = corner & 4 ? end : orthographic ? near : 0;
    const half = orthographic ? halfHeight : halfHeight * depth;
    return vec3.transformMat4(
      [0, 0, 0],
      [(corner & 1 ? half : -half) * aspect, corner & 2 ? half : -half, -depth],
      cameraToSun,
    );
  });
  const hull = convexHull(corners);
  out.fill(0);
  // Rounding can leave more edges, or tiny ones whose direction is noise. Measuring each against all the corners
  // keeps any plane safe, and leaving one out only culls less.
  for (let edge = 0; edge < Math.min(hull.length, 6); edge++) {
    const [from, to] = [hull[edge], hull[(edge + 1) % hull.length]];
    const [x, y] = vec3.normalize([0, 0, 0], [from[1] - to[1], to[0] - from[0], 0]);
    out.set(vec3.transformMat4([0, 0, 0], [x, y, 0], fromSun), edge * 4);
    out[edge * 4 + 3] = margin - Math.min(...corners.map((corner) => corner[0] * x + corner[1] * y));
  }
}
