import { mat4, type ReadonlyMat4, vec3, vec4 } from 'gl-matrix';
import type { Box } from '../../core/geometry/bounds.ts';
import type { Rect } from '../../core/geometry/projection.ts';

export function cornersOf({ min, max }: Box, matrix: ReadonlyMat4): vec3[] {
  return Array.from({ length: 8 }, (_, corner) => {
    const point = [0, 1, 2].map((axis) => (corner & (1 << axis) ? max : min)[axis]);
    return vec3.transformMat4(point, point, matrix);
  });
}

/**
 * The pixels that a box can cover in a viewport; an empty rectangle if it is behind the eye or past the far plane.
 * An `unclipped` box is cut at the eye, and not at the near plane.
 */
export function screenBounds(corners: vec3[], viewProjection: ReadonlyMat4, viewport: Rect, unclipped: boolean): Rect {
  const clip = corners.map(([x, y, z]) => vec4.transformMat4([0, 0, 0, 0], [x, y, z, 1], viewProjection));
  const pastNear = (point: vec4) => point[3] - (unclipped ? 1e-9 : point[2]);
  // What is left after the near plane has cut the box: its corners in front, and where its edges cross.
  const points = clip.filter((point) => pastNear(point) >= 0);
  for (let corner = 0; corner < 8; corner++) {
    for (const bit of [1, 2, 4]) {
      const [a, b] = [clip[corner], clip[corner | bit]];
      if (pastNear(a) * pastNear(b) < 0)
        points.push(vec4.lerp([0, 0, 0, 0], a, b, pastNear(a) / (pastNear(a) - pastNear(b))));
    }
  }
  if (points.every((point) => point[2] < 0)) return { x: 0, y: 0, width: 0, height: 0 };

  // An oblique near plane can leave points behind the eye, and then nothing bounds the picture.
  if (points.some((point) => point[3] <= 0)) return viewport;
  const xs = points.map((point) => viewport.x + (0.5 + (0.5 * point[0]) / point[3]) * viewport.width);
  const ys = points.map((point) => viewport.y + (0.5 - (0.5 * point[1]) / point[3]) * viewport.height);
  const [x, y] = [Math.floor(Math.min(...xs)), Math.floor(Math.min(...ys))];
  return { x, y, width: Math.ceil(Math.max(...xs)) - x, height: Math.ceil(Math.max(...ys)) - y };
}

/** What the vertex stage does to a screen lens, as a matrix from its world coordinates to clip space. */
export function screenLensProjection(
  world: ReadonlyMat4,
  aspect: number,
  [scaleX, scaleY, shiftX, shiftY]: number[],
): mat4 {
  const [x, y] = [world[12], world[13]];
  const originX = (x - 0.5 - x / aspect) * 2 * scaleX + shiftX;
  const originY = (0.5 - 2 * y) * 2 * scaleY + shiftY;
  return mat4.fromValues((2 * scaleX) / aspect, 0, 0, 0, 0, 2 * scaleY, 0, 0, 0, 0, 0, 0, originX, originY, 1, 1);
}
