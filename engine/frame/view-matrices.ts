import { mat4, vec3, type vec4 } from 'gl-matrix';
import { frustumPlanes } from '../core/geometry/bounds.ts';
import {
  clipObliquely,
  createMatrix,
  crop,
  intersect,
  project,
  type Rect,
  reframe,
} from '../core/geometry/projection.ts';
import type { ViewSetup } from './view-setup.ts';

/** Origins lie on a grid of this step: exact as 32-bit floats, and 0 in a small world. */
const ORIGIN_STEP = 256;

/** What follows from a view's pose, frustum and rectangles. */
export class ViewMatrices {
  readonly worldToView = createMatrix();
  /** Into `viewport`. */
  readonly projection = createMatrix();
  readonly viewProjection = createMatrix();
  /** A point near the eye. Shaders work in local space, which starts there, and so keep their precision. */
  readonly origin: vec3 = [0, 0, 0];
  readonly localToView = createMatrix();
  readonly localToClip = createMatrix();
  readonly eye: vec3 = [0, 0, 0];
  readonly forward: vec3 = [0, 0, -1];
  /** The hardware viewport: the setup's, cut to the target, with the projection cropped to match. */
  viewport: Rect = { x: 0, y: 0, width: 1, height: 1 };
  /** Scale and shift from the device coordinates of the setup's viewport to those of the hardware one. */
  readonly screenToClip = [1, 1, 0, 0];
  flipped = false;

  /** In device coordinates. */
  readonly jitter = [0, 0];

  update(
    { pose, frustum, nearPlane, zoom, viewport: whole, target }: ViewSetup,
    [x, y]: readonly number[] = [0, 0],
  ): void {
    const { projection, screenToClip } = this;
    this.viewport = intersect(whole, { x: 0, y: 0, width: target.width, height: target.height });
    mat4.identity(projection);
    crop(projection, whole, this.viewport);
    screenToClip[0] = projection[0];
    screenToClip[1] = projection[5];
    screenToClip[2] = projection[12];
    screenToClip[3] = projection[13];

    project(projection, frustum);
    if (nearPlane) clipObliquely(projection, frustum, nearPlane);
    if (zoom) reframe(projection, zoom[0], zoom[0], zoom[1], zoom[2]);
    reframe(projection, screenToClip[0], screenToClip[1], screenToClip[2], screenToClip[3]);
    this.jitter[0] = (2 * x) / this.viewport.width;
    this.jitter[1] = (-2 * y) / this.viewport.height;
    reframe(projection, 1, 1, this.jitter[0], this.jitter[1]);
    mat4.invert(this.worldToView, pose);
    mat4.multiply(this.viewProjection, projection, this.worldToView);
    this.flipped = mat4.determinant(pose) < 0;
    for (let axis = 0; axis < 3; axis++) {
      this.eye[axis] = pose[12 + axis];
      this.forward[axis] = -pose[8 + axis];
      this.origin[axis] = Math.fround(Math.round(this.eye[axis] / ORIGIN_STEP) * ORIGIN_STEP);
    }
    mat4.translate(this.localToView, this.worldToView, this.origin);
    mat4.multiply(this.localToClip, projection, this.localToView);
  }

  /** From x and y in pixels and the stored depth, to view space. */
  pixelToView({ minDepth, maxDepth }: ViewSetup): mat4 {
    const { x, y, width, height } = this.viewport;
    const toPixel = mat4.fromRotationTranslationScale(
      createMatrix(),
      [0, 0, 0, 1],
      [x + width / 2, y + height / 2, 1 - maxDepth],
      [width / 2, -height / 2, maxDepth - minDepth],
    );
    mat4.multiply(toPixel, toPixel, this.projection);
    return mat4.invert(toPixel, toPixel) ?? toPixel;
  }

  /** A plane of the world, in local space. */
  localPlane(plane: vec4): number[] {
    const [x, y, z, distance] = plane;
    return [x, y, z, distance + vec3.dot([x, y, z], this.origin)];
  }

  /** How far a position around the eye may be off as a 32-bit float, with room for a few operations on it. */
  get rounding(): number {
    const [x, y, z] = this.origin;
    return (Math.abs(x) + Math.abs(y) + Math.abs(z)) * 2 ** -21;
  }

  /** The planes around what lands in a rectangle of the target, widened by `margin` pixels. */
  planesAround(out: Float32Array, { x, y, width, height }: Rect, margin: number): void {
    const { viewport } = this;
    const across = (pixel: number) => (2 * (pixel - viewport.x)) / viewport.width - 1;
    const up = (pixel: number) => 1 - (2 * (pixel - viewport.y)) / viewport.height;
    frustumPlanes(out, this.viewProjection, [
      across(x - margin),
      across(x + width + margin),
      up(y + height + margin),
      up(y - margin),
    ]);
    for (let at = 3; at < 24; at += 4) out[at] += this.rounding;
  }
}
