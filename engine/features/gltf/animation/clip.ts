// Keyframes, and how a value is read from them at a time.
import { normalise, slerp } from './pose.ts';

/** A model's animation, or a blend space. */
export interface Clip {
  /** The value for `Animation.clip` in its own model. Clips count from 1, and 0 is the rest pose. */
  readonly id: number;
  readonly name: string;
  /** In seconds. */
  readonly duration: number;
}

export const INTERPOLATIONS = ['STEP', 'LINEAR', 'CUBICSPLINE'] as const;

/** A track drives at most this many numbers, so morph weights take a track for each four. */
export const TRACK_SIZE = 4;

export interface Track {
  /** The numbers of a pose that it drives. */
  at: number;
  size: number;
  isRotation: boolean;
  interpolation: (typeof INTERPOLATIONS)[number];
  times: Float32Array;
  /** For each key its value; if cubic, between its two tangents. */
  values: Float32Array;
}

export interface Keyframes extends Clip {
  tracks: Track[];
}

/** Writes the track's value to `out`, from `at`. */
export function sampleTrack(track: Track, time: number, out: Float32Array, at = 0): void {
  const { size, times, values, interpolation } = track;
  const key = keyBefore(times, time);
  const span = key + 1 < times.length && time > times[key] ? times[key + 1] - times[key] : 0;
  const t = span > 0 ? (time - times[key]) / span : 0;
  const from = key * size;
  if (interpolation === 'CUBICSPLINE') sampleCubic(track, key, span, t, out, at);
  else if (t === 0 || interpolation === 'STEP') for (let k = 0; k < size; k++) out[at + k] = values[from + k];
  else if (track.isRotation) slerp(out, at, values, from, values, from + size, t);
  else for (let k = 0; k < size; k++) out[at + k] = values[from + k] * (1 - t) + values[from + size + k] * t;
}

/** Whether the number at this index of `values` belongs to a tangent. */
export const isTangent = ({ interpolation, size }: Track, index: number): boolean =>
  interpolation === 'CUBICSPLINE' && Math.floor(index / size) % 3 !== 1;

/** The last key at or before `time`; before the first, the first. */
function keyBefore(times: Float32Array, time: number): number {
  let low = 0;
  for (let high = times.length - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A Hermite spline, as appendix C of the glTF specification gives it. */
function sampleCubic(track: Track, key: number, span: number, t: number, out: Float32Array, at: number): void {
  const { size, values } = track;
  const ofEnd = t * t * (3 - 2 * t);
  const ofLeaving = span * t * (1 - t) ** 2;
  const ofArriving = span * t * t * (t - 1);
  for (let k = 0, start = (key * 3 + 1) * size; k < size; k++, start++) {
    out[at + k] = values[start] * (1 - ofEnd);
    if (t === 0) continue;
    out[at + k] +=
      values[start + size] * ofLeaving + values[start + 2 * size] * ofArriving + values[start + 3 * size] * ofEnd;
  }
  if (track.isRotation) normalise(out, at);
}
