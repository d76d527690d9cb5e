// A skin's joint matrices in a pose, and a sphere around all that they move.
import type { Sphere } from '../../../core/geometry/bounds.ts';
import { coordinate, MATRIX_FLOATS, multiply, type Placement } from './pose.ts';

export interface Skin {
  /** The node of each joint. */
  joints: Int32Array;
  inverseBinds: Float32Array;
  /**
   * For each joint, in its own space, a sphere around the vertices that it moves. The radius is -1 if there are none.
   */
  spheres: Float32Array;
  /** A bound on how far any inverse bind matrix stretches a length. */
  bindStretch: number;
  /**
   * Set if the joints turn the mesh inside out. Its entities then take the mirroring over, as a scale of -1 in x,
   * because only an entity can tell the renderer that the winding has changed.
   */
  isMirrored: boolean;
  /**
   * Where its matrices are in a copy's share of the pose buffer, in floats. A skin that extends another has the same.
   */
  offset: number;
}

export function writeJointMatrices(skin: Omit<Skin, 'offset'>, { matrices }: Placement, out: Float32Array): void {
  const { joints, inverseBinds, isMirrored } = skin;
  for (let joint = 0, at = 0; joint < joints.length; joint++, at += MATRIX_FLOATS) {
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
    enclose(this.sphere, placed, end);
    if (skin.isMirrored) this.sphere[0] *= -1;
    this.stretch = stretch * skin.bindStretch;
  }
}

/** A sphere around the spheres in the first `end` numbers. */
export function enclose(out: Sphere, spheres: ArrayLike<number>, end: number): Sphere {
  for (let axis = 0; axis < 3; axis++) out[axis] = middle(spheres, end, axis);
  out[3] = 0;
  for (let at = 0; at < end; at += 4) {
    const squared = (spheres[at] - out[0]) ** 2 + (spheres[at + 1] - out[1]) ** 2 + (spheres[at + 2] - out[2]) ** 2;
    out[3] = Math.max(out[3], Math.sqrt(squared) + spheres[at + 3]);
  }
  return out;
}

function middle(spheres: ArrayLike<number>, end: number, axis: number): number {
  let low = Infinity;
  let high = -Infinity;
  for (let at = 0; at < end; at += 4) {
    if (spheres[at + axis] - spheres[at + 3] < low) low = spheres[at + axis] - spheres[at + 3];
    if (spheres[at + axis] + spheres[at + 3] > high) high = spheres[at + axis] + spheres[at + 3];
  }
  return end === 0 ? 0 : (low + high) / 2;
}
