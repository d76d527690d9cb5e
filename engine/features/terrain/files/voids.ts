// Samples that hold no height: which they are, and how they are filled.
import type { Checks } from '../../../core/gpu/checks.ts';
import { type Heightmap, MAX_HEIGHT } from '../heightmap.ts';

/** What a reader writes for a sample that has no height. */
export const VOID = -Infinity;
const SRTM_VOID = -32768;

/** What surveys write for no data, also where the file does not say so. No ground lies at these. */
const USUAL_MARKERS = [SRTM_VOID, -32767, -9999, -99999];
/** Floats mark no data by NaN, or by the ends of their range. */
const FLOAT_MARKERS_FROM = 1e30;

const MAX_SMOOTHING_PASSES = 64;
/** In samples, over all passes, so that a tile which is mostly void still loads quickly. */
const SMOOTHING_BUDGET = 4e6;

/**
 * A test for the samples that mean no data. `noData` is that of the options or else of the file, and `null` for none.
 * Without it, the usual markers count where samples are `measured` heights and not shades of grey.
 */
export function voidTest(noData: number | null | undefined, measured: boolean): (sample: number) => boolean {
  const markers = noData === undefined ? (measured ? USUAL_MARKERS : []) : noData === null ? [] : [Math.fround(noData)];
  const [lowest, highest] = [Math.min(...markers), Math.max(...markers)];
  return (sample) => {
    const single = Math.fround(sample);
    return (
      !(Math.abs(single) < FLOAT_MARKERS_FROM) || (single >= lowest && single <= highest && markers.includes(single))
    );
  };
}

/** Fills the voids of a file's heights, and refuses what is left if it is not ground. */
export function finishHeights(check: Checks, heightmap: Heightmap): Heightmap {
  const { heights } = heightmap;
  for (let i = 0; i < heights.length; i++) {
    if (heights[i] === VOID || Math.abs(heights[i]) <= MAX_HEIGHT) continue;
    check.fail(
      'invalid-file',
      `sample ${i} is ${heights[i]}, which is no height. If it stands for none, give it as noData.`,
    );
  }
  if (!fillVoids(heightmap))
    check.fail('invalid-file', 'every sample is a void, which has no height. Use another tile.');
  return heightmap;
}

/**
 * Fills holes from their rims inwards, each void with the mean of the neighbours that are known by then, and then
 * smooths away the terraces that this leaves.
 * Returns false if there is no height to start from.
 */
function fillVoids({ width, height, heights }: Heightmap): boolean {
  if (!heights.includes(VOID)) return true;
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
  const isKnown = (at: number) => heights[at] > VOID;
  let ring: number[] = [];
  const enlistAround = (at: number) => {
    for (let i = findAround(at) - 1; i >= 0; i--) {
      if (heights[around[i]] !== VOID) continue;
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

  for (let at = heights.indexOf(VOID); at >= 0; at = heights.indexOf(VOID, at + 1)) {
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
