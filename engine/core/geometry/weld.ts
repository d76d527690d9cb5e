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
  const firstAt = new Map<string, number>();
  const replacements = new Map<number, number>();
  for (const index of new Set(indices)) {
    const at = (baseVertex + index) * 3;
    const place = `${positions[at]} ${positions[at + 1]} ${positions[at + 2]}`;
    if (!firstAt.has(place)) firstAt.set(place, index);
    replacements.set(index, firstAt.get(place) as number);
  }
  if (firstAt.size > replacements.size * 0.75) return undefined;
  return { ...sequence, indices: indices.map((index) => replacements.get(index) as number) };
}
