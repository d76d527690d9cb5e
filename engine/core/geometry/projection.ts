// Projections with reversed depth: the near plane maps to 1 and the far plane to 0, which spreads a float
// depth buffer's precision evenly over distance.
import { mat4, type ReadonlyMat4, type ReadonlyVec4, vec4 } from 'gl-matrix';

/** A rectangle from the top left. */
export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** The shape of what a camera sees. */
export interface Frustum {
  orthographic: boolean;
  /** Half the height seen: at a distance of 1, or everywhere if orthographic. */
  halfHeight: number;
  aspect: number;
  near: number;
  far: number;
}

/** gl-matrix works in whatever array it is given; doubles keep far-off cameras steady. */
export const createMatrix = (): mat4 => mat4.identity(new Float64Array(16));

export function project(out: mat4, { orthographic, halfHeight, aspect, near, far }: Frustum): mat4 {
  mat4.identity(out);
  out[0] = 1 / (halfHeight * aspect);
  out[5] = 1 / halfHeight;
  if (orthographic) {
    out[10] = 1 / (far - near);
    out[14] = far / (far - near);
  } else {
    out[10] = near / (far - near);
    out[11] = -1;
    out[14] = near + near * out[10];
    out[15] = 0;
  }
  return out;
}

/** Scales and then shifts the picture that a projection makes, in normalised device coordinates. */
export function reframe(matrix: mat4, scaleX: number, scaleY: number, shiftX: number, shiftY: number): void {
  for (let column = 0; column < 16; column += 4) {
    matrix[column] = matrix[column] * scaleX + matrix[column + 3] * shiftX;
    matrix[column + 1] = matrix[column + 1] * scaleY + matrix[column + 3] * shiftY;
  }
}

/** Turns a projection into the viewport `whole` into one that draws the same pixels into the viewport `part`. */
export function crop(matrix: mat4, whole: Rect, part: Rect): void {
  const shiftX = (2 * (whole.x - part.x) + whole.width - part.width) / part.width;
  const shiftY = (2 * (whole.y - part.y) + whole.height - part.height) / part.height;
  reframe(matrix, whole.width / part.width, whole.height / part.height, shiftX, -shiftY);
}

/** Moves a projection's near plane onto a plane in view space, tilting the far plane so that it cuts off nothing. */
export function clipObliquely(projection: mat4, frustum: Frustum, plane: ReadonlyVec4): void {
  const far = Math.min(frustum.far, 1e9);
  const halfHeight = frustum.halfHeight * (frustum.orthographic ? 1 : far);
  const deepest = (Math.abs(plane[0]) * frustum.aspect + Math.abs(plane[1])) * halfHeight - plane[2] * far + plane[3];
  if (!(deepest > 0)) return;
  const scale = (frustum.orthographic ? 1 : far) / deepest;
  for (let column = 0; column < 4; column++) {
    projection[column * 4 + 2] = projection[column * 4 + 3] - scale * plane[column];
  }
}

/** A plane in the space that `toPlaneSpace` maps from, normalised. */
export function pullBackPlane(plane: ReadonlyVec4, toPlaneSpace: ReadonlyMat4): vec4 {
  const pulled = vec4.transformMat4([0, 0, 0, 0], plane, mat4.transpose(createMatrix(), toPlaneSpace));
  return vec4.scale(pulled, pulled, 1 / Math.hypot(pulled[0], pulled[1], pulled[2]));
}

export function intersect(a: Rect, b: Rect): Rect {
  const x = Math.max(a.x, b.x);
  const y = Math.max(a.y, b.y);
  const width = Math.min(a.x + a.width, b.x + b.width) - x;
  return { x, y, width, height: Math.min(a.y + a.height, b.y + b.height) - y };
}

export const isEmpty = (rect: Rect): boolean => !(rect.width > 0 && rect.height > 0);

/** Rounds edges and not sizes, so that neighbours share an edge. The bias keeps float error from splitting a tie. */
export function toPixels(fraction: Rect, width: number, height: number): Rect {
  const x = Math.floor(fraction.x * width + 0.502);
  const y = Math.floor(fraction.y * height + 0.502);
  const right = Math.floor((fraction.x + fraction.width) * width + 0.502);
  const bottom = Math.floor((fraction.y + fraction.height) * height + 0.502);
  return { x, y, width: right - x, height: bottom - y };
}

/** Rounds edges, as `toPixels` does. */
export const scaleRect = (rect: Rect, scale: number): Rect => toPixels(rect, scale, scale);
