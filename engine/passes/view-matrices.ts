import { mat4, type vec3 } from 'gl-matrix';
import { frustumPlanes } from '../geometry/bounds.ts';
import { clipObliquely, createMatrix, crop, intersect, project, type Rect, reframe } from '../geometry/projection.ts';
import type { ViewSetup } from './view-setup.ts';

/** What follows from a view's pose, frustum and rectangles. */
export class ViewMatrices {
  readonly worldToView = createMatrix();
  /** Into `viewport`. */
  readonly projection = createMatrix();
  readonly viewProjection = createMatrix();
  readonly eye: vec3 = [0, 0, 0];
  readonly forward: vec3 = [0, 0, -1];
  /** The hardware viewport: the setup's, cut to the target, with the projection cropped to match. */
  viewport: Rect = { x: 0, y: 0, width: 1, height: 1 };
  /** Scale and shift from the device coordinates of the setup's viewport to those of the hardware one. */
  readonly screenToClip = [1, 1, 0, 0];
  flipped = false;

  update({ pose, frustum, nearPlane, zoom, viewport: whole, target }: ViewSetup): void {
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
    mat4.invert(this.worldToView, pose);
    mat4.multiply(this.viewProjection, projection, this.worldToView);
    this.flipped = mat4.determinant(pose) < 0;
    for (let axis = 0; axis < 3; axis++) {
      this.eye[axis] = pose[12 + axis];
      this.forward[axis] = -pose[8 + axis];
    }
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
  }
}
