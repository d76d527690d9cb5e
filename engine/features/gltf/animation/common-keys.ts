import { clamp } from '../../../core/geometry/clamp.ts';
import type { Track } from './clip.ts';

/** A curve is followed in straight steps of about this many seconds, and at most so many between two keys. */
const STEP_SECONDS = 1 / 30;
const MOST_STEPS = 32;

/** Keys for one track that is to follow several. `bends` is for one that curves even where they are straight. */
export function commonKeys(tracks: Track[], bends = false): Pick<Track, 'times' | 'interpolation'> {
  const kinds = new Set(tracks.filter(({ times }) => times.length > 1).map(({ interpolation }) => interpolation));
  const isStepped = kinds.size === 1 && kinds.has('STEP');
  const isCurved = !isStepped && (bends || kinds.has('STEP') || kinds.has('CUBICSPLINE'));
  const keys = [...new Set(tracks.flatMap(({ times }) => [...times]))].sort((a, b) => a - b);
  const leadingTo = (time: number, key: number) => {
    const span = time - (keys[key - 1] ?? time);
    const steps = isCurved ? clamp(Math.round(span / STEP_SECONDS), 1, MOST_STEPS) : 1;
    return Array.from({ length: steps }, (_, i) => time - (span * (steps - 1 - i)) / steps);
  };
  return { times: Float32Array.from(keys.flatMap(leadingTo)), interpolation: isStepped ? 'STEP' : 'LINEAR' };
}
