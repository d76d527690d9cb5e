import type { ReadonlyMat4 } from 'gl-matrix';

/** Three numbers, in an array or a typed array such as gl-matrix's. */
export type Vector3 = ArrayLike<number>;

/** An axis-aligned box. */
export interface Box {
  min: Vector3;
  max: Vector3;
}

export type Sphere = [x: number, y: number, z: number, radius: number];

/** The box around `count` positions that lie `stride` numbers apart. */
export function boxAround(positions: ArrayLike<number>, count: number, stride = 3): Box {
  if (count === 0) return { min: [0, 0, 0], max: [0, 0, 0] };
  const min = [Infinity, Infinity, Infinity];
  const max = [-Infinity, -Infinity, -Infinity];
  for (let at = 0; at < count * stride; at += stride) {
    for (let axis = 0; axis < 3; axis++) {
      min[axis] = Math.min(min[axis], positions[at + axis]);
      max[axis] = Math.max(max[axis], positions[at + axis]);
    }
  }
  return { min, max };
}

export function sphereAroundBox({ min, max }: Box): Sphere {
  const radius = Math.hypot(max[0] - min[0], max[1] - min[1], max[2] - min[2]) / 2;
  return [(min[0] + max[0]) / 2, (min[1] + max[1]) / 2, (min[2] + max[2]) / 2, radius];
}

/** The smallest sphere about the box's centre that holds the positions. */
export function sphereAround(box: Box, positions: ArrayLike<number>, count: number, stride = 3): Sphere {
  const [x, y, z] = sphereAroundBox(box);
  let squared = 0;
  for (let at = 0; at < count * stride; at += stride) {
    squared = Math.max(squared, (positions[at] - x) ** 2 + (positions[at + 1] - y) ** 2 + (positions[at + 2] - z) ** 2);
  }
  return [x, y, z, Math.sqrt(squared)];
}

/** A rectangle in normalised device coordinates. */
export type Window = readonly [left: number, right: number, bottom: number, top: number];

/** Writes the six inward, normalised planes around the part `window` of a view-projection's frustum. */
export function frustumPlanes(out: Float32Array, matrix: ReadonlyMat4, window: Window): void {
  // Each plane is `sign * row + weight * w` of the matrix.
  const setPlane = (plane: number, row: number, sign: number, weight: number) => {
    const x = sign * matrix[row] + weight * matrix[3];
    const y = sign * matrix[4 + row] + weight * matrix[7];
    const z = sign * matrix[8 + row] + weight * matrix[11];
    // An infinite far plane has no normal, and then lets everything pass.
    const scale = 1 / (Math.sqrt(x * x + y * y + z * z) || 1);
    out[plane * 4] = x * scale;
    out[plane * 4 + 1] = y * scale;
    out[plane * 4 + 2] = z * scale;
    out[plane * 4 + 3] = (sign * matrix[12 + row] + weight * matrix[15]) * scale;
  };
  setPlane(0, 0, 1, -window[0]);
  setPlane(1, 0, -1, window[1]);
  setPlane(2, 1, 1, -window[2]);
  setPlane(3, 1, -1, window[3]);
  setPlane(4, 2, 1, 0);
  setPlane(5, 2, -1, 1);
}

/** Whether a sphere reaches inside all of the first `count` planes. */
export function touchesPlanes(planes: Float32Array, count: number, x: number, y: number, z: number, radius: number) {
  for (let at = 0; at < count * 4; at += 4) {
    if (!(planes[at] * x + planes[at + 1] * y + planes[at + 2] * z + planes[at + 3] >= -radius)) return false;
  }
  return true;
}

/** A box as six numbers: the least x, y and z, and then the greatest. */
export const emptyBox = (box: Float64Array = new Float64Array(6)): Float64Array =>
  box.fill(Infinity, 0, 3).fill(-Infinity, 3);

export function widenBox(box: Float64Array, axis: number, low: number, high: number): void {
  if (low < box[axis]) box[axis] = low;
  if (high > box[3 + axis]) box[3 + axis] = high;
}

/** Whether such a box reaches inside all six planes. */
export function boxTouchesPlanes(planes: Float32Array, box: Float64Array): boolean {
  for (let at = 0; at < 24; at += 4) {
    let farthest = planes[at + 3];
    for (let axis = 0; axis < 3; axis++) farthest += planes[at + axis] * box[planes[at + axis] > 0 ? 3 + axis : axis];
    if (farthest < 0) return false;
  }
  return true;
}
