// Rays and overlaps by trying every triangle, in other ways than the library's.
import { vec3 } from 'gl-matrix';

const minus = (a, b) => vec3.subtract([], a, b);
const cross = (a, b) => vec3.cross([], a, b);
export const normalOf = ([a, b, c]) => vec3.normalize([], cross(minus(b, a), minus(c, a)));

export function cornersOf({ positions, indices }) {
  const vertex = (i) => Array.from(positions.slice(indices[i] * 3, indices[i] * 3 + 3));
  return Array.from({ length: indices.length / 3 }, (_, i) => [vertex(3 * i), vertex(3 * i + 1), vertex(3 * i + 2)]);
}

/** By the triangle's plane, and the side of each edge. `sides` has 1 for the front and -1 for the back. */
export function nearestHit(triangles, { origin, direction }, sides = [1]) {
  let nearest = { distance: Infinity };
  for (const corners of triangles) {
    const normal = normalOf(corners);
    const slope = vec3.dot(normal, direction);
    const distance = vec3.dot(normal, minus(corners[0], origin)) / slope;
    if (!sides.includes(-Math.sign(slope)) || !(distance >= 0) || distance > nearest.distance) continue;
    const point = vec3.scaleAndAdd([], origin, direction, distance);
    if (corners.every((from, i) => vec3.dot(cross(minus(corners[(i + 1) % 3], from), minus(point, from)), normal) >= 0))
      nearest = { distance, point, normal: vec3.scale([], normal, -Math.sign(slope)) };
  }
  return nearest.point && nearest;
}

/** By separating axes, for a box about the origin. */
export function touchesBox(corners, half) {
  const units = [0, 1, 2].map((k) => [0, 1, 2].map((i) => Number(i === k)));
  const edges = corners.map((from, i) => minus(corners[(i + 1) % 3], from));
  return [...units, normalOf(corners), ...edges.flatMap((edge) => units.map((unit) => cross(edge, unit)))].every(
    (axis) => {
      const along = corners.map((corner) => vec3.dot(corner, axis));
      const reach = vec3.dot(half, axis.map(Math.abs));
      return Math.min(...along) <= reach && Math.max(...along) >= -reach;
    },
  );
}
