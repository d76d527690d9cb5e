import type { Span } from './report.ts';
import { tidy } from './statistics.ts';

/** No pass lasts this many nanoseconds. */
const LONGEST_PASS = 1_000_000_000n;

/**
 * Turns a begin and an end in nanoseconds for each pass into spans. Equal ones are a pass that was shorter than the
 * clock's step. A pass with a zero was never written, as happens to empty passes on Metal, and is left out, unless the
 * clock starts in this frame. WebGPU allows the counter to reset at any time: a frame in which a pass ends before it
 * began gives null, because the rest of it would pass for a fast frame.
 */
export function passSpans(labels: readonly string[], timestamps: BigUint64Array): Span[] | null {
  const all = labels.map((name, i) => ({ name, begin: timestamps[2 * i], end: timestamps[2 * i + 1] }));
  const startsHere = all.some(({ begin, end }) => begin === 0n && end > 0n && end < LONGEST_PASS);
  const written = all.filter(({ begin, end }) => (begin !== 0n && end !== 0n) || (startsHere && begin === 0n));
  if (written.length === 0 || written.some(({ begin, end }) => end < begin)) return null;
  const origin = written.reduce((first, pass) => (pass.begin < first.begin ? pass : first)).begin;
  const toMs = (nanoseconds: bigint) => tidy(Number(nanoseconds) / 1e6);
  return written.map(({ name, begin, end }) => ({
    name,
    startMs: toMs(begin - origin),
    durationMs: toMs(end - begin),
  }));
}
