// The results file.
import { readFileSync } from 'node:fs';
import type { Contender } from '../contract.ts';

export const RESULTS_FORMAT = 'drawbridge-bench 1';

/** Milliseconds. */
export interface Timing {
  median: number;
  samples: number[];
}

export interface Row extends Pick<Contender, 'id' | 'title' | 'kind'> {
  /** Absent after an `error`. */
  timings?: { main: Timing; frame: Timing };
  error?: string;
  /** The share of drawn pixels that differ from the reference's; absent if there was no reference picture. */
  picture?: { differing: number; matches: boolean };
  /** The date of the earlier run that this row was taken from. */
  earlier?: string;
}

export interface Verdict {
  target: string;
  status: 'met' | 'unmet' | 'not measured';
  detail: string;
}

export interface SceneResult {
  id: string;
  title: string;
  params: object;
  rows: Row[];
  verdicts: Verdict[];
  /** Base64 PNGs by contender, kept so that a later run without the peers can still have its picture checked. */
  referencePictures: Record<string, string>;
}

export interface Results {
  format: typeof RESULTS_FORMAT;
  date: string;
  command: string;
  machine: string;
  adapters: string[];
  versions: Record<string, string>;
  features: Record<string, boolean>;
  scenes: SceneResult[];
  /** Memory, spawning and size. */
  budgets: Verdict[];
  /** The run that the rows marked `earlier` come from. */
  baseline?: Pick<Results, 'date' | 'machine' | 'adapters' | 'versions'>;
}

export function median(samples: number[]): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Three significant digits. */
export const rounded = (value: number) =>
  Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 3 });

export function readResults(path: string): Results {
  const results = JSON.parse(readFileSync(path, 'utf8'));
  const isScene = (scene: Partial<SceneResult>) => Array.isArray(scene?.rows);
  if (results?.format !== RESULTS_FORMAT || !Array.isArray(results.scenes) || !results.scenes.every(isScene)) {
    throw new Error(`it is not in the format "${RESULTS_FORMAT}"`);
  }
  return results;
}
