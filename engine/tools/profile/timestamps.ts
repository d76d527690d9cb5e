import type { Span } from './report.ts';
import { tidy } from './statistics.ts';

/**
 * Turns a begin and an end in nanoseconds for each pass into spans. A pass with a zero was never written, as happens
 * to empty passes on Metal, and is left out. WebGPU allows the counter to reset at any time: a frame in which a pass
 * ends before it began gives null, because the rest of it would pass for a fast frame.
 */
export function passSpans(labels: readonly string[], timestamps: BigUint64Array): Span[] | null {
  const written = labels
    .map((name, i) => ({ name, begin: timestamps[2 * i], end: timestamps[2 * i + 1] }))
    .filter(({ begin, end }) => begin !== 0n && end !== 0n);
  if (written.length === 0 || written.some(({ begin, end }) => end < begin)) return null;
  const origin = written.reduce((first, pass) => (pass.begin < first.begin ? pass : first)).begin;
  const toMs = (nanoseconds: bigint) => tidy(Number(nanoseconds) / 1e6);
  return written.map(({ name, begin, end }) => ({
    name,
    startMs: toMs(begin - origin),
    durationMs: toMs(end - begin),
  }));
}
