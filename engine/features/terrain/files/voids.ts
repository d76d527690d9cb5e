import type { Heightmap } from '../heightmap.ts';

const MAX_SMOOTHING_PASSES = 64;
/** In samples, over all passes, so that a tile which is mostly void still loads quickly. */
const SMOOTHING_BUDGET = 4e6;

/**
 * Fills holes from their rims inwards, each void with the mean of the neighbours that are known by then, and then
 * smooths away the terraces that this leaves.
 * Returns false if there is no height to start from.
 */
export function fillVoids({ width, height, heights }: Heightmap, marker: number): boolean {
  if (!heights.includes(marker)) return true;
  const around = new Int32Array(8);
  const findAround = (at: number) => {
    const [column, row] = [at % width, Math.floor(at / width)];
    let count = 0;
    for (let z = Math.max(row - 1, 0); z <= Math.min(row + 1, height - 1); z++) {
      for (let x = Math.max(column - 1, 0); x <= Math.min(column + 1, width - 1); x++) {
        if (x !== column || z !== row) around[count++] = z * width + x;
      }
    }
    return count;
  };

  // NaN marks a void of the next ring, so that each joins it once.
  const isKnown = (at: number) => heights[at] > marker;
  let ring: number[] = [];
  const enlistAround = (at: number) => {
    for (let i = findAround(at) - 1; i >= 0; i--) {
      if (heights[around[i]] !== marker) continue;
      heights[around[i]] = NaN;
      ring.push(around[i]);
    }
  };
  const meanAround = (at: number) => {
    let [sum, known] = [0, 0];
    for (let i = findAround(at) - 1; i >= 0; i--) {
      if (!isKnown(around[i])) continue;
      sum += heights[around[i]];
      known++;
    }
    return sum / known;
  };

  for (let at = heights.indexOf(marker); at >= 0; at = heights.indexOf(marker, at + 1)) {
    if (Number.isNaN(meanAround(at))) continue;
    heights[at] = NaN;
    ring.push(at);
  }
  if (ring.length === 0) return false;
  const rings: number[][] = [];
  while (ring.length > 0) {
    const filling = ring;
    rings.push(filling);
    // A whole ring is worked out before any of it is written, so the fill does not smear in one direction.
    for (const [i, mean] of filling.map(meanAround).entries()) heights[filling[i]] = mean;
    ring = [];
    filling.forEach(enlistAround);
  }
  const passes = Math.min(SMOOTHING_BUDGET / rings.reduce((sum, { length }) => sum + length, 0), MAX_SMOOTHING_PASSES);
  for (let pass = 1; pass <= passes; pass++) {
    for (const filled of rings) for (const at of filled) heights[at] = meanAround(at);
  }
  return true;
}
