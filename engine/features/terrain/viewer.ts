// A view as one terrain sees it: in grid space, with distances in the world's units.
import { vec3 } from 'gl-matrix';
import { ViewMatrices } from '../../frame/view-matrices.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import type { Placement } from './placement.ts';
import type { NodeBox } from './quadtree.ts';

/**
 * Out of view a pixel counts as this much larger for each unit of distance from the frustum. Ground there still
 * casts shadows and is about to be seen, so it coarsens slowly; but a long lens does not refine the whole horizon.
 */
const BLUR_OUTSIDE = 0.004;

const matrices = new ViewMatrices();
const worldPlanes = new Float32Array(24);

export class Viewer {
  private readonly eye: vec3 = [0, 0, 0];
  private readonly planes = new Float64Array(24);
  private stretch: ArrayLike<number> = [1, 1, 1];
  private orthographic = false;
  private near = 0;
  /** The size of a pixel: at a distance of 1, or everywhere if orthographic. */
  private pixel = 1;

  /** Returns whether anything differs from the last time. */
  read(setup: ViewSetup, placement: Placement): boolean {
    const { frustum, viewport, zoom } = setup;
    const { gridToWorld: matrix } = placement;
    const pixel = (2 * frustum.halfHeight) / (viewport.height * (zoom?.[0] ?? 1));
    let changed = pixel !== this.pixel;
    matrices.update(setup);
    matrices.planesAround(worldPlanes, setup.scissor, 0);
    for (let i = 0; i < 24; i++) {
      const [plane, axis] = [i & ~3, (i & 3) * 4];
      let part = 0;
      for (let k = 0; k < 4; k++) part += worldPlanes[plane + k] * matrix[axis + k];
      changed ||= part !== this.planes[i];
      this.planes[i] = part;
    }
    vec3.transformMat4(this.eye, matrices.eye, placement.worldToGrid);
    this.stretch = placement.stretch;
    this.orthographic = frustum.orthographic;
    this.near = frustum.near;
    this.pixel = pixel;
    return changed;
  }

  /** How many pixels a vertical length inside the box may cover. Never more for a box inside this one. */
  pixelsOf(length: number, box: NodeBox): number {
    const { eye, planes, stretch } = this;
    let outside = 0;
    for (let at = 0; at < 24; at += 4) {
      const x = planes[at] * box[planes[at] > 0 ? 3 : 0];
      const y = planes[at + 1] * box[planes[at + 1] > 0 ? 4 : 1];
      const z = planes[at + 2] * box[planes[at + 2] > 0 ? 5 : 2];
      outside = Math.max(outside, -(x + y + z + planes[at + 3]));
    }
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      const gap = Math.max(box[axis] - eye[axis], eye[axis] - box[axis + 3], 0) * stretch[axis];
      squared += gap * gap;
    }
    const distance = this.orthographic ? 1 : Math.max(Math.sqrt(squared), this.near);
    return (length * stretch[1]) / (this.pixel * distance + outside * BLUR_OUTSIDE);
  }
}
