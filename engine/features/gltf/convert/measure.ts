import type { Box } from '../../../core/geometry/bounds.ts';
import { morphReach } from '../animation/centre.ts';
import { compose, coordinate, MATRIX_FLOATS, multiply, NODE_FLOATS } from '../animation/pose.ts';
import type { Blueprint, Deformation } from '../blueprint.ts';
import { UNMOVED } from './attachments.ts';

/** The box around some nodes at rest. The blueprint's placement must hold that pose. */
export function measure({ nodes, rest, placement }: Blueprint, members: number[], skinned: Map<Deformation, Box>): Box {
  const min = [Infinity, Infinity, Infinity];
  const max = [-Infinity, -Infinity, -Infinity];
  const local = new Float32Array(MATRIX_FLOATS);
  const placed = new Float32Array(MATRIX_FLOATS);
  const include = (box: Box, margin: number, matrix: Float32Array) => {
    for (let corner = 0; corner < 8; corner++) {
      const [x, y, z] = [0, 1, 2].map((axis) =>
        corner & (1 << axis) ? box.max[axis] + margin : box.min[axis] - margin,
      );
      for (let axis = 0; axis < 3; axis++) {
        min[axis] = Math.min(min[axis], coordinate(matrix, 0, axis, x, y, z));
        max[axis] = Math.max(max[axis], coordinate(matrix, 0, axis, x, y, z));
      }
    }
  };

  for (const node of members) {
    const { parts, deformations, instances = UNMOVED } = nodes[node];
    for (const [index, { box }] of parts.entries()) {
      const deformation = deformations[index];
      const margin = deformation ? morphReach(deformation, rest) : 0;
      const posed = deformation && skinned.get(deformation);
      for (let at = 0; at < instances.length; at += NODE_FLOATS) {
        compose(local, 0, instances, at);
        multiply(placed, 0, placement.matrices, node * MATRIX_FLOATS, local, 0);
        include(posed ?? box, margin, posed ? local : placed);
      }
    }
  }
  return min[0] > max[0] ? { min: [0, 0, 0], max: [0, 0, 0] } : { min, max };
}
