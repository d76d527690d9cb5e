// Where one node of a pose is in its model's space, in gl-matrix's terms. A node of -1 is the model itself.
import { mat4, quat } from 'gl-matrix';
import type { Blueprint } from '../blueprint.ts';
import { NODE_FLOATS, ROTATION, SCALE } from './pose.ts';

const local = mat4.create();
const [position, scale] = [new Float32Array(3), new Float32Array(3)];
const rotation = quat.create();

export function localRotation(out: quat, pose: Float32Array, node: number): quat {
  for (let k = 0; k < 4; k++) out[k] = pose[node * NODE_FLOATS + ROTATION + k];
  return quat.normalize(out, out);
}

export function modelMatrix(out: mat4, { nodes }: Blueprint, pose: Float32Array, node: number): mat4 {
  mat4.identity(out);
  for (let at = node; at >= 0; at = nodes[at].parent) {
    for (let k = 0; k < 3; k++) {
      position[k] = pose[at * NODE_FLOATS + k];
      scale[k] = pose[at * NODE_FLOATS + SCALE + k];
    }
    mat4.multiply(
      out,
      mat4.fromRotationTranslationScale(local, localRotation(rotation, pose, at), position, scale),
      out,
    );
  }
  return out;
}

export function modelRotation(out: quat, { nodes }: Blueprint, pose: Float32Array, node: number): quat {
  quat.identity(out);
  for (let at = node; at >= 0; at = nodes[at].parent) quat.multiply(out, localRotation(rotation, pose, at), out);
  return out;
}
