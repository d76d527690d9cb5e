// Where a skinned or morphed part is, for sorting. Its Bounds will not do: they hold the whole skin, through a whole
// clip or at every weight. The mean of its vertices is linear in the joints and weights, so no vertex is visited.
import type { Deformation, Pull } from '../blueprint.ts';
import { forEachInfluence, type Influences } from '../convert/influences.ts';
import { MATRIX_FLOATS } from './pose.ts';
import { RECORD } from './pose-buffer.ts';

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

/** Writes the posed centre of a part's sphere. The copy's data begin at float `start` of the pose buffer. */
export function posedCentre(
  out: Float64Array,
  { part: { sphere, morphs, pulls }, skin, offset: record }: Deformation,
  { words, floats }: { words: ArrayLike<number>; floats: Float32Array },
  start: number,
): void {
  for (let i = 0; i < 3; i++) morphed[i] = sphere[i];
  for (let entry = 1; morphs && entry <= words[start + record + RECORD.MORPH_COUNT]; entry++) {
    const at = start + record + entry * 4;
    const shift = morphs.shifts[(words[at] - morphs.address) / morphs.targetWords];
    for (let i = 0; i < 3; i++) morphed[i] += shift[i] * floats[at + 1];
  }
  out.set(morphed);
  if (!skin) return;
  out.fill(0);
  for (const { joint, share, offset } of pulls) {
    for (let axis = 0; axis < 3; axis++) {
      const row = start + skin.offset + joint * MATRIX_FLOATS + axis * 4;
      out[axis] += floats[row + 3] * share;
      for (let i = 0; i < 3; i++) out[axis] += floats[row + i] * (morphed[i] + offset[i]) * share;
    }
  }
}
