import type { Span } from './report.ts';

/** Percentiles are by nearest rank, so each is a value that some frame really had. */
export interface Statistics {
  p50: number;
  p95: number;
  p99: number;
  max: number;
  mean: number;
}

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const known = (values: readonly (number | null)[]): number[] => values.filter((value) => value !== null);

/** Null for no values. */
export function statisticsOf(values: readonly number[]): Statistics | null {
  if (values.length === 0) return null;
  const sorted = Float64Array.from(values).sort();
  const at = (percent: number) => sorted[Math.ceil((percent * sorted.length) / 100) - 1];
  return { p50: at(50), p95: at(95), p99: at(99), max: at(100), mean: sum(values) / values.length };
}

/** Of the values that are known; null if none is. */
export const medianOf = (values: readonly (number | null)[]): number | null => statisticsOf(known(values))?.p50 ?? null;

/** The standard error of the mean of two or more samples. */
export function standardError(samples: readonly number[]): number {
  const mean = sum(samples) / samples.length;
  return Math.sqrt(sum(samples.map((sample) => (sample - mean) ** 2)) / (samples.length - 1) / samples.length);
}

/** The time that at least one span covers: scopes nest, and GPU passes overlap. */
export function coveredMs(spans: readonly Span[]): number {
  let covered = 0;
  let reached = -Infinity;
  for (const { startMs, durationMs } of spans.toSorted((a, b) => a.startMs - b.startMs)) {
    covered += Math.max(0, durationMs - Math.max(0, reached - startMs));
    reached = Math.max(reached, startMs + durationMs);
  }
  return covered;
}

/** Rounds to a tenth of a microsecond, below any clock's step, to keep stored numbers short. */
export const tidy = (ms: number): number => Math.round(ms * 1e4) / 1e4;
