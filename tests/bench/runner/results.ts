// The results file.
import type { Contender, Counts, Figure } from '../contract.ts';
import type { Driver } from './driver.ts';

export const RESULTS_FORMAT = 'drawbridge-bench 2';

/** Milliseconds. */
export interface Timing {
  median: number;
  samples: number[];
}

export interface Row extends Pick<Contender, 'id' | 'title' | 'kind'> {
  /** Absent for a reference, and after an `error`. */
  timings?: Record<Figure, Timing>;
  counts?: Counts;
  error?: string;
  /** The share of drawn pixels that differ from the reference's; absent if there was no reference picture. */
  picture?: { differing: number; matches: boolean };
  /** A table of the functions that take the most time. */
  profile?: string;
}

export interface Verdict {
  target: string;
  status: 'met' | 'unmet' | 'not measured' | 'no target';
  detail: string;
}

export interface SceneResult {
  id: string;
  title: string;
  driver: Driver['name'];
  params: object;
  rows: Row[];
  verdicts: Verdict[];
}

export interface Results {
  format: typeof RESULTS_FORMAT;
  date: string;
  command: string;
  seconds: number;
  machine: string;
  adapters: string[];
  versions: Record<string, string>;
  features: Record<string, boolean>;
  /** What was left out, and why. */
  skipped: string[];
  scenes: SceneResult[];
  /** Memory, spawning and size. */
  budgets: Verdict[];
}

export function median(samples: number[]): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Three significant digits. */
export const rounded = (value: number) =>
  Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 3 });

export const verdict = (target: string, met: boolean, detail: string): Verdict => ({
  target,
  status: met ? 'met' : 'unmet',
  detail,
});
