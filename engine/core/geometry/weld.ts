import type { Sequence } from './topology.ts';

/** Larger meshes are mostly smooth, with little to weld, and would be slower to make. */
const MAX_INDICES = 3072;

/**
 * A triangle list's indices with each vertex replaced by the first at its position: a box has 8 corners, not 24.
 * Nothing unless that spares a quarter of the vertices.
 */
export function weld(sequence: Sequence, positions: ArrayLike<number>, baseVertex: number): Sequence | undefined {
  const { topology, indices } = sequence;
  if (topology !== 'triangle-list' || !indices || indices.length > MAX_INDICES) return undefined;
  const start = (index: number) => (baseVertex + index) * 3;
  // Keyed by a mix of the coordinates. Two places that mix alike cost a weld, and no more.
  const firstAt = new Map<number, number>();
  const replacements = new Map<number, number>();
  for (const index of indices) {
    if (replacements.has(index)) continue;
    const at = start(index);
    const place = positions[at] + positions[at + 1] * Math.PI + positions[at + 2] * Math.LN2;
    const first = firstAt.get(place) ?? index;
    const other = start(first);
    const isSame = [0, 1, 2].every((axis) => positions[at + axis] === positions[other + axis]);
    firstAt.set(place, first);
    replacements.set(index, isSame ? first : index);
  }
  if (firstAt.size > replacements.size * 0.75) return undefined;
  return { ...sequence, indices: indices.map((index) => replacements.get(index) as number) };
}
