import type { Checks } from '../../core/gpu/checks.ts';

/** Heights on a grid, row after row. The first row lies at -Z, and its first sample at -X. */
export interface Heightmap {
  width: number;
  height: number;
  heights: Float32Array;
}

/** A heightmap as a game may give it, in any array of numbers. */
export interface HeightmapData {
  width: number;
  height: number;
  heights: ArrayLike<number>;
}

export const MAX_SIDE = 32769;
/** Half a gigabyte of floats, on the CPU and again on the GPU. */
export const MAX_SAMPLES = 2 ** 27;
/** Far beyond any landscape, and far from where sums and squares of 32-bit floats overflow. */
export const MAX_HEIGHT = 1e9;

export function checkSize(check: Checks, width: number, height: number): void {
  if (width <= MAX_SIDE && height <= MAX_SIDE && width * height <= MAX_SAMPLES) return;
  const limit = `the limit is ${MAX_SIDE} a side and ${MAX_SAMPLES} in all`;
  check.fail(
    'limit-exceeded',
    `the heightmap has ${width} × ${height} samples, and ${limit}. Scale it down or split it.`,
  );
}

/** Checks that `field` holds `width × height` usable numbers. */
export function checkHeights(check: Checks, field: string, { width, height, heights }: HeightmapData): void {
  if (typeof heights !== 'object' || !Number.isInteger(heights?.length)) {
    check.reject(field, heights, 'an array of numbers');
  }
  const count = width * height;
  if (heights.length !== count) {
    check.fail('invalid-option', `${field} has ${heights.length} numbers; give ${count}, for ${width} × ${height}.`);
  }
  for (let i = 0; i < count; i++) {
    const value = heights[i];
    if (typeof value !== 'number' || !(Math.abs(value) <= MAX_HEIGHT)) {
      check.number(`${field}[${i}]`, value, -MAX_HEIGHT, MAX_HEIGHT);
    }
  }
}
