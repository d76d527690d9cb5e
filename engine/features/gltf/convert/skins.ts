import type { Node, Skin as SkinDefinition } from '@gltf-transform/core';
import { mat3, mat4, type ReadonlyMat4 } from 'gl-matrix';
import { type Box, boxAround } from '../../../core/geometry/bounds.ts';
import { coordinate, MATRIX_FLOATS, type Placement } from '../animation/pose.ts';
import { type Skin, writeJointMatrices } from '../animation/skin.ts';
import type { FileChecks } from '../files/file-checks.ts';
import { finite, floatsOf } from './accessors.ts';
import { forEachInfluence } from './influences.ts';
import type { Converted } from './primitives.ts';

/** The node and the inverse bind matrix of each joint. */
export type Joints = Pick<Skin, 'joints' | 'inverseBinds'>;

export function readJoints(
  check: FileChecks,
  place: string,
  definition: SkinDefinition,
  indexOf: (node: Node) => number,
): Joints {
  const joints = Int32Array.from(definition.listJoints(), indexOf);
  const accessor = definition.getInverseBindMatrices();
  const what = `inverseBindMatrices of ${place}`;
  const given = accessor && finite(check, what, floatsOf(check, what, accessor, 16));
  if (given && given.length < joints.length * 16)
    check.invalid(`${what} has fewer matrices than its ${joints.length} joints`);

  const inverseBinds = new Float32Array(joints.length * MATRIX_FLOATS);
  for (let joint = 0; joint < joints.length; joint++)
    inverseBinds.set(toRows(given?.subarray(joint * 16, joint * 16 + 16) ?? mat4.create()), joint * MATRIX_FLOATS);
  return { joints, inverseBinds };
}

export const toRows = (matrix: ReadonlyMat4): number[] => [...mat4.transpose([], matrix)].slice(0, MATRIX_FLOATS);

export const fromRows = (matrices: Float32Array, index: number): mat4 =>
  mat4.transpose([], [...matrices.subarray(index * MATRIX_FLOATS, (index + 1) * MATRIX_FLOATS), 0, 0, 0, 1]);

/** Measures a skin, and each of the parts that it moves as they stand in `rest`. */
export function measureSkin(
  check: FileChecks,
  place: string,
  { joints, inverseBinds }: Joints,
  parts: Converted[],
  rest: Placement,
): { skin: Omit<Skin, 'offset'>; boxes: Box[] } {
  const stretchOf = (joint: number) => mat3.frob(mat3.fromMat4([], fromRows(inverseBinds, joint)));
  const bindStretch = joints.reduce((most, _, joint) => Math.max(most, stretchOf(joint)), 0);
  for (const { influences } of parts) {
    forEachInfluence(influences, (_, joint) => {
      if (joints[joint] === undefined)
        check.invalid(`a vertex names joint ${joint}, but ${place} has ${joints.length}`);
    });
  }

  const skin = { joints, inverseBinds, bindStretch, spheres: jointSpheres(inverseBinds, parts), isMirrored: false };
  const matrices = new Float32Array(inverseBinds.length);
  writeJointMatrices(skin, rest, matrices);
  const used = [...joints.keys()].filter((joint) => skin.spheres[joint * 4 + 3] >= 0);
  skin.isMirrored = used.filter((joint) => determinant(matrices, joint * MATRIX_FLOATS) < 0).length > used.length / 2;
  return { skin, boxes: parts.map((part) => posedBox(part, matrices)) };
}

const determinant = (matrices: Float32Array, at: number) => mat3.determinant(mat3.fromMat4([], matrices.subarray(at)));

function posedBox({ positions, influences }: Converted, matrices: Float32Array): Box {
  const posed = new Float32Array(positions.length);
  forEachInfluence(influences, (vertex, joint, weight) => {
    for (let axis = 0; axis < 3; axis++)
      posed[vertex * 3 + axis] += moved(matrices, joint, axis, positions, vertex) * weight;
  });
  return boxAround(posed, posed.length / 3);
}

const moved = (matrices: Float32Array, joint: number, axis: number, positions: Float32Array, vertex: number) =>
  coordinate(
    matrices,
    joint * MATRIX_FLOATS,
    axis,
    positions[vertex * 3],
    positions[vertex * 3 + 1],
    positions[vertex * 3 + 2],
  );

function jointSpheres(inverseBinds: Float32Array, parts: Converted[]): Float32Array {
  const length = (inverseBinds.length / MATRIX_FLOATS) * 4;
  const point = new Float64Array(3);
  const forEachPoint = (visit: (at: number) => void) => {
    for (const { positions, influences } of parts) {
      forEachInfluence(influences, (vertex, joint) => {
        for (let axis = 0; axis < 3; axis++) point[axis] = moved(inverseBinds, joint, axis, positions, vertex);
        visit(joint * 4);
      });
    }
  };
  const low = new Float32Array(length).fill(Infinity);
  const high = new Float32Array(length).fill(-Infinity);
  forEachPoint((at) => {
    for (let axis = 0; axis < 3; axis++) {
      low[at + axis] = Math.min(low[at + axis], point[axis]);
      high[at + axis] = Math.max(high[at + axis], point[axis]);
    }
  });
  const spheres = low.map((value, at) => (value === Infinity ? -1 : (value + high[at]) / 2));
  forEachPoint((at) => {
    const distance = Math.hypot(point[0] - spheres[at], point[1] - spheres[at + 1], point[2] - spheres[at + 2]);
    spheres[at + 3] = Math.max(spheres[at + 3], distance);
  });
  return spheres;
}
