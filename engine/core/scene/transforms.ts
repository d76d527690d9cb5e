// World transforms on the CPU, for the few entities that need one there. The GPU makes its own.
import { type mat3, mat4, quat, type ReadonlyMat4, vec3 } from 'gl-matrix';
import type { Vector3 } from '../geometry/bounds.ts';
import { createMatrix } from '../geometry/projection.ts';
import { Checks } from '../gpu/checks.ts';
import { COLUMN } from './entity-columns.ts';
import { MAX_DEPTH } from './hierarchy.ts';

/** Where local transforms are read from: the entity table, or the live component arrays. */
export interface TransformSource {
  float(column: number, eid: number): number;
  word(column: typeof COLUMN.parent, eid: number): number;
  /** Brings an entity's transform up to date, if it is one that the GPU writes. */
  settle?(eid: number): void;
}

const local = createMatrix();
const position = new Float64Array(3);
const rotation = new Float64Array(4);
const scale = new Float64Array(3);

function localMatrix(out: mat4, source: TransformSource, eid: number): mat4 {
  for (let i = 0; i < 3; i++) {
    position[i] = source.float(COLUMN.position + i, eid);
    scale[i] = source.float(COLUMN.scale + i, eid);
  }
  for (let i = 0; i < 4; i++) rotation[i] = source.float(COLUMN.rotation + i, eid);
  return mat4.fromRotationTranslationScale(out, quat.normalize(rotation, rotation), position, scale);
}

/** Writes the entity's matrix, and returns a bound on how far it stretches any length. */
export function worldMatrix(out: mat4, source: TransformSource, eid: number): number {
  let stretch = 1;
  for (let depth = 0, at = eid; at !== 0 && depth < MAX_DEPTH; depth++, at = source.word(COLUMN.parent, at)) {
    source.settle?.(at);
    if (depth === 0) localMatrix(out, source, at);
    else mat4.multiply(out, localMatrix(local, source, at), out);
    stretch *= Math.max(Math.abs(scale[0]), Math.abs(scale[1]), Math.abs(scale[2]));
  }
  return stretch;
}

/** Gives the axes unit length: cameras, lights and portals ignore scale. */
export function removeScale(matrix: mat4): mat4 {
  for (let at = 0; at < 12; at += 4) {
    const length = Math.sqrt(matrix[at] ** 2 + matrix[at + 1] ** 2 + matrix[at + 2] ** 2);
    for (let i = at; i < at + 3; i++) matrix[i] /= length;
  }
  return matrix;
}

export const translationOf = (matrix: ReadonlyMat4): vec3 => [matrix[12], matrix[13], matrix[14]];

/** The rotation that turns -Z, the way cameras and lights face, along `direction`, with +Y towards `up`. */
export function lookRotation(direction: Vector3, up: Vector3 = [0, 1, 0]): [number, number, number, number] {
  const check = new Checks('lookRotation');
  const back = vec3.negate([0, 0, 0], Array.from(check.vector('direction', direction, 3)));
  if (vec3.length(back) === 0) check.reject('direction', direction, 'a vector that is not zero');
  vec3.normalize(back, back);
  const right = vec3.cross([0, 0, 0], Array.from(check.vector('up', up, 3)), back);
  // Looking straight along `up`, any roll will do; this one puts -Z at the top of a map.
  if (vec3.length(right) < 1e-6) vec3.cross(right, Math.abs(back[2]) < 0.9 ? [0, 0, -1] : [0, 1, 0], back);
  vec3.normalize(right, right);
  const above = vec3.cross([0, 0, 0], back, right);
  const [x, y, z, w] = quat.fromMat3([0, 0, 0, 1], [...right, ...above, ...back] as mat3);
  return [x, y, z, w];
}
