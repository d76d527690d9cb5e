// Stands a sprite or a label in the world for one view, as sprites/placement.wgsl does on the GPU.
import { mat4, vec3 } from 'gl-matrix';
import { createMatrix } from '../../../core/geometry/projection.ts';
import type { Mesh, Meshes } from '../../../core/resources/meshes.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import { SPRITE } from '../../sprites/components.ts';
import { readPositions, transformLinearly } from './mesh-triangles.ts';

export type Viewer = Pick<ViewSetup, 'pose' | 'frustum' | 'viewport'>;

type Stance = Record<'angle' | 'offsetX' | 'offsetY', number>;

const UPRIGHT = 1;
export const FIXED = 2;

const axes = createMatrix();

export const isFlat = ({ batchKey }: Mesh): boolean => batchKey.shader?.entityData?.name === SPRITE.name;

/** The corners in the entity's own plane, times `unit`. A label's are an attribute, as its mesh has no positions. */
export function readCorners(meshes: Meshes, mesh: Mesh, { angle, offsetX, offsetY }: Stance, unit = 1): Float32Array {
  const corner = mesh.batchKey.layout.attributes.find(({ name }) => name === 'attribute_corner');
  const corners = readPositions(meshes, mesh, undefined, corner?.offset);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (let at = 0; at < corners.length; at += 3) {
    const [x, y] = [corners[at], corners[at + 1]];
    corners[at] = (cos * x - sin * y + offsetX) * unit;
    corners[at + 1] = (sin * x + cos * y + offsetY) * unit;
    corners[at + 2] = 0;
  }
  return corners;
}

/** The length in the world of one of the target's pixels, at the matrix's origin. It is 0 behind the eye. */
export function pixelSizeAt(matrix: mat4, { pose, frustum, viewport }: Viewer): number {
  let depth = 0;
  for (let axis = 0; axis < 3; axis++) depth += (pose[12 + axis] - matrix[12 + axis]) * pose[8 + axis];
  return ((frustum.orthographic ? 1 : Math.max(depth, 0)) * 2 * frustum.halfHeight * frustum.aspect) / viewport.width;
}

/** Turns and scales corners along the world's axes. The entity's translation is left to the caller. */
export function turnToViewer(corners: Float32Array, matrix: mat4, facing: number, { pose }: Viewer): Float32Array {
  let up: vec3 = [pose[4], pose[5], pose[6]];
  const back: vec3 = [pose[8], pose[9], pose[10]];
  if (facing === UPRIGHT) {
    // Seen from straight above, the view's own up says which way is back.
    if (back[0] ** 2 + back[2] ** 2 < 1e-8) vec3.scale(back, up, -Math.sign(back[1]));
    vec3.normalize(back, [back[0], 0, back[2]]);
    up = [0, 1, 0];
  }
  const right = vec3.cross([0, 0, 0], up, back);
  const [width, height] = mat4.getScaling([0, 0, 0], matrix);
  const handedness = Math.sign(mat4.determinant(matrix));
  for (let axis = 0; axis < 3; axis++) {
    axes[axis] = right[axis] * width * handedness;
    axes[4 + axis] = up[axis] * height;
  }
  return transformLinearly(corners, axes);
}
