// Browsers round their clocks. A pass of 20 µs under a step of 65 µs reads as 0 in seven frames of ten and as 65 in the
// rest, so its median is 0 and its 95th percentile 65. But the clock's phase is random from frame to frame, and so the
// mean of the readings is right. Each reading is therefore replaced by the mean of those near it, in time and in value:
// a spike stays a spike, and lends nothing to its neighbours.
import type { Span } from './report.ts';
import { tidy } from './statistics.ts';

/** In milliseconds, coarsest first. Chrome clears the low 16 bits of a timestamp; the rest are `performance.now`'s. */
const KNOWN_STEPS = [1, 0.1, 0.065536, 0.02];
/** Stored times are rounded too. */
const SLACK = 2e-4;
/** A fine clock hits a step by chance, but not this often in a row. */
const LEAST_TIMES = 8;
/** How many frames to each side take part. */
const REACH = 32;

/** A time that is summed from `spans` pairs of readings of the clock. */
export interface Reading {
  ms: number;
  spans: number;
}

/** The step of the clock that timed these spans, or 0 for a fine one. */
export function clockStepOf(spansOfFrames: readonly (readonly Span[] | null)[]): number {
  let steps = KNOWN_STEPS;
  let seen = 0;
  for (const spans of spansOfFrames) {
    for (const ms of spans?.flatMap(({ startMs, durationMs }) => [startMs, durationMs]) ?? []) {
      const fits = (step: number) => Math.abs(ms - Math.round(ms / step) * step) < SLACK;
      if (!steps.every(fits)) steps = steps.filter(fits);
      if (steps.length === 0) return 0;
      if (ms > 0) seen++;
    }
  }
  return seen >= LEAST_TIMES ? steps[0] : 0;
}

/** The likely time behind each frame's reading. Null where it has none. */
export function estimateTimes(readings: readonly (Reading | null | undefined)[], step: number): (number | null)[] {
  return readings.map((own, frame) => {
    if (!own || step === 0) return own?.ms ?? null;
    const alike = step * (0.5 + Math.sqrt(own.spans));
    let [total, count] = [0, 0];
    for (let at = Math.max(0, frame - REACH); at <= frame + REACH; at++) {
      const other = readings[at];
      if (!other || Math.abs(other.ms - own.ms) > alike) continue;
      total += other.ms;
      count++;
    }
    return tidy(total / count);
  });
}
