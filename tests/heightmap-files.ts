// What the tests of heightmap files share.
import { expect } from 'vitest';
import { seeded } from './random.ts';

export const refusal = (code, message) => ({ name: 'DrawbridgeError', code, message: expect.stringMatching(message) });
export const named = (name, bytes) => new File([bytes], name);
export const rangeOf = (heights) => [
  heights.reduce((a, b) => Math.min(a, b)),
  heights.reduce((a, b) => Math.max(a, b)),
];

export function rawOf(values, write, bytes, littleEndian = true) {
  const view = new DataView(new ArrayBuffer(values.length * bytes));
  for (const [i, value] of values.entries()) view[write](i * bytes, value, littleEndian);
  return new Uint8Array(view.buffer);
}
export const r16 = (values, littleEndian) => rawOf(values, 'setUint16', 2, littleEndian);
export const hgt = (values) => rawOf(values, 'setInt16', 2, false);

/** Hills from 0 to 1, in rows: waves of random directions, lower as they get shorter. */
export function hills(width, height, seed = 1) {
  const { range } = seeded(seed);
  const waves = Array.from({ length: 24 }, (_, i) => [0.02 * 1.15 ** i, range(0, 7), range(0, 7)]);
  const heights = Array.from({ length: width * height }, (_, at) =>
    waves.reduce((sum, [frequency, way, phase]) => {
      const along = (at % width) * Math.cos(way) + Math.floor(at / width) * Math.sin(way);
      return sum + Math.sin(along * frequency + phase) / frequency;
    }, 0),
  );
  const [low, high] = rangeOf(heights);
  return heights.map((value) => (value - low) / (high - low));
}
