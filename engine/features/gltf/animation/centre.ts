// Where a skinned or morphed part is, for sorting. Its Bounds will not do: they hold the whole skin, through a whole
// clip or at every weight. The mean of its vertices is linear in the joints and weights, so no vertex is visited.
import type { Deformation, Pull } from '../blueprint.ts';
import { forEachInfluence, type Influences } from '../convert/influences.ts';
import { coordinate, MATRIX_FLOATS, multiply, type Placement } from './pose.ts';

/** The mean of the first three numbers in every `stride`. */
export function meanOf(numbers: Float32Array, stride: number): number[] {
  const sum = [0, 0, 0];
  for (let at = 0; at < numbers.length; at += stride) for (let i = 0; i < 3; i++) sum[i] += numbers[at + i];
  return sum.map((value) => (value * stride) / (numbers.length || 1));
}

export function measurePulls(positions: Float32Array, influences: Influences): Pull[] {
  if (influences.length === 0) return [];
  const mean = meanOf(positions, 3);
  const sums = new Map<number, number[]>();
  forEachInfluence(influences, (vertex, joint, weight) => {
    const sum = sums.get(joint) ?? [0, 0, 0, 0];
    sums.set(joint, sum);
    for (let i = 0; i < 3; i++) sum[i] += (positions[vertex * 3 + i] - mean[i]) * weight;
    sum[3] += weight;
  });
  return Array.from(sums, ([joint, [x, y, z, weight]]) => ({
    joint,
    share: (weight * 3) / positions.length,
    offset: [x / weight, y / weight, z / weight],
  }));
}

const morphed = new Float64Array(3);
const matrix = new Float32Array(MATRIX_FLOATS);

/** Writes the posed centre of a part's sphere. */
export function posedCentre(
  out: Float64Array,
  { part: { sphere, morphs, pulls }, skin, weightsAt }: Deformation,
  pose: Float32Array,
  { matrices }: Placement,
): void {
  for (let i = 0; i < 3; i++) morphed[i] = sphere[i];
  for (let target = 0; morphs && target < morphs.shifts.length; target++) {
    for (let i = 0; i < 3; i++) morphed[i] += morphs.shifts[target][i] * pose[weightsAt + target];
  }
  out.set(morphed);
  if (!skin) return;
  out.fill(0);
  for (const { joint, share, offset } of pulls) {
    multiply(matrix, 0, matrices, skin.joints[joint] * MATRIX_FLOATS, skin.inverseBinds, joint * MATRIX_FLOATS);
    for (let axis = 0; axis < 3; axis++) {
      out[axis] +=
        coordinate(matrix, 0, axis, morphed[0] + offset[0], morphed[1] + offset[1], morphed[2] + offset[2]) * share;
    }
  }
  if (skin.isMirrored) out[0] *= -1;
}

/** How far a part's morph targets can have moved a vertex. */
export function morphReach({ part: { morphs }, weightsAt }: Deformation, pose: Float32Array): number {
  let reach = 0;
  for (let target = 0; morphs && target < morphs.reaches.length; target++) {
    const weight = pose[weightsAt + target];
    if (Number.isFinite(weight)) reach += Math.abs(weight) * morphs.reaches[target];
  }
  return reach;
}
