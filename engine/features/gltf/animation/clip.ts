// Keyframes, and how a pose is read from them at a time.
import { slerp } from './pose.ts';

/** A model's animation. */
export interface Clip {
  /** The value for `Animation.clip`. Clips count from 1, and 0 is the rest pose. */
  readonly id: number;
  readonly name: string;
  /** In seconds. */
  readonly duration: number;
}

export const INTERPOLATIONS = ['STEP', 'LINEAR', 'CUBICSPLINE'] as const;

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
  /** Those that share `times` are neighbours, and so share the search for a key. */
  tracks: Track[];
}

/** Overwrites the parts of `pose` that a clip's tracks drive. */
export function sampleClip(tracks: Track[], time: number, pose: Float32Array): void {
  let searched: Float32Array | undefined;
  let key = 0;
  let span = 0;
  let t = 0;
  for (let i = 0; i < tracks.length; i++) {
    const track = tracks[i];
    const { at, size, times, values, interpolation } = track;
    if (times !== searched) {
      searched = times;
      key = keyBefore(times, time);
      span = key + 1 < times.length && time > times[key] ? times[key + 1] - times[key] : 0;
      t = span > 0 ? (time - times[key]) / span : 0;
    }
    const from = key * size;
    if (interpolation === 'CUBICSPLINE') sampleCubic(track, key, span, t, pose);
    else if (t === 0 || interpolation === 'STEP') for (let k = 0; k < size; k++) pose[at + k] = values[from + k];
    else if (track.isRotation) slerp(pose, at, values, from, values, from + size, t);
    else for (let k = 0; k < size; k++) pose[at + k] = values[from + k] * (1 - t) + values[from + size + k] * t;
  }
}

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
function sampleCubic(
  { at, size, values, isRotation }: Track,
  key: number,
  span: number,
  t: number,
  pose: Float32Array,
) {
  const ofEnd = t * t * (3 - 2 * t);
  const ofLeaving = span * t * (1 - t) ** 2;
  const ofArriving = span * t * t * (t - 1);
  for (let k = 0, start = (key * 3 + 1) * size; k < size; k++, start++) {
    pose[at + k] = values[start] * (1 - ofEnd);
    if (t === 0) continue;
    pose[at + k] +=
      values[start + size] * ofLeaving + values[start + 2 * size] * ofArriving + values[start + 3 * size] * ofEnd;
  }
  if (isRotation) normalise(pose, at);
}

export function normalise(quaternions: Float32Array, at: number): void {
  const length = Math.hypot(quaternions[at], quaternions[at + 1], quaternions[at + 2], quaternions[at + 3]) || 1;
  for (let k = 0; k < 4; k++) quaternions[at + k] /= length;
}
