// A skin's joint matrices in a pose, and a sphere around all that they move.
import type { Sphere } from '../../../core/geometry/bounds.ts';
import { coordinate, MATRIX_FLOATS, multiply, type Placement } from './pose.ts';

export interface Skin {
  /** The node of each joint. */
  joints: Int32Array;
  inverseBinds: Float32Array;
  /** For each joint, in its own space, a sphere around the vertices that it moves. The radius is -1 if there are none. */
  spheres: Float32Array;
  /** A bound on how far any inverse bind matrix stretches a length. */
  bindStretch: number;
  /**
   * Set if the joints turn the mesh inside out. Its entities then take the mirroring over, as a scale of -1 in x,
   * because only an entity can tell the renderer that the winding has changed.
   */
  isMirrored: boolean;
  /** Where its matrices are in a copy's share of the pose buffer, in floats. */
  offset: number;
}

export function writeJointMatrices(skin: Skin, { matrices }: Placement, out: Float32Array, start: number): void {
  const { joints, inverseBinds, isMirrored } = skin;
  for (let joint = 0, at = start; joint < joints.length; joint++, at += MATRIX_FLOATS) {
    multiply(out, at, matrices, joints[joint] * MATRIX_FLOATS, inverseBinds, joint * MATRIX_FLOATS);
    if (isMirrored) for (let k = 0; k < 4; k++) out[at + k] *= -1;
  }
}

export interface PoseBounds {
  sphere: Sphere;
  /** How far a morph of length 1 can move a vertex. */
  stretch: number;
}

/** A skinned vertex is a weighted mean of points in its joints' spheres, so a sphere around those holds it. */
export class SkinBounds implements PoseBounds {
  readonly sphere: Sphere = [0, 0, 0, 0];
  stretch = 0;
  private placed = new Float32Array(0);

  measure(skin: Skin, { matrices, stretches }: Placement): void {
    const { joints, spheres } = skin;
    if (this.placed.length < spheres.length) this.placed = new Float32Array(spheres.length);
    const { placed } = this;
    let end = 0;
    let stretch = 0;
    for (let joint = 0; joint < joints.length; joint++) {
      const at = joint * 4;
      if (spheres[at + 3] < 0) continue;
      const node = joints[joint];
      for (let axis = 0; axis < 3; axis++) {
        placed[end++] = coordinate(matrices, node * MATRIX_FLOATS, axis, spheres[at], spheres[at + 1], spheres[at + 2]);
      }
      placed[end++] = spheres[at + 3] * stretches[node];
      stretch = Math.max(stretch, stretches[node]);
    }
    const x = middle(placed, end, 0);
    const y = middle(placed, end, 1);
    const z = middle(placed, end, 2);
    let radius = 0;
    for (let at = 0; at < end; at += 4) {
      const reach =
        Math.sqrt((placed[at] - x) ** 2 + (placed[at + 1] - y) ** 2 + (placed[at + 2] - z) ** 2) + placed[at + 3];
      if (reach > radius) radius = reach;
    }
    this.sphere[0] = skin.isMirrored ? -x : x;
    this.sphere[1] = y;
    this.sphere[2] = z;
    this.sphere[3] = radius;
    this.stretch = stretch * skin.bindStretch;
  }
}

function middle(spheres: Float32Array, end: number, axis: number): number {
  let low = Infinity;
  let high = -Infinity;
  for (let at = 0; at < end; at += 4) {
    if (spheres[at + axis] - spheres[at + 3] < low) low = spheres[at + axis] - spheres[at + 3];
    if (spheres[at + axis] + spheres[at + 3] > high) high = spheres[at + axis] + spheres[at + 3];
  }
  return end === 0 ? 0 : (low + high) / 2;
}
