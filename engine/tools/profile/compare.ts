// Compares two recordings against their noise.
//
// Neighbouring frames are alike, so a test that took frames as independent would call any difference significant.
// Each run is cut into blocks instead, and the noise is how far the statistic scatters between blocks. Two runs that
// played the same frames are compared block by block, so that a heavy stretch of the path does not count as noise.
import { gpuClockStep, type Metric, type Series, seriesOf } from './metrics.ts';
import type { ProfileReport } from './report.ts';
import { known, standardError, statisticsOf } from './statistics.ts';

/** One metric in two recordings. */
export interface Difference extends Metric {
  statistic: 'p50' | 'p95' | 'mean';
  /** Null where that recording lacks the metric. */
  before: number | null;
  after: number | null;
  /** The largest difference that chance would explain; null if that cannot be told. */
  noise: number | null;
  /** `unknown`: one side lacks the metric, or has too few frames. */
  verdict: 'higher' | 'lower' | 'same' | 'unknown';
}

/** What `compareReports` finds. */
export interface Comparison {
  differences: Difference[];
  /** Ways in which the two recordings were not made alike. */
  warnings: string[];
}

const BLOCKS = 10;
const MIN_FRAMES = 2 * BLOCKS;
/** Student's t for 99% with BLOCKS - 1 degrees of freedom. */
const T_99 = 3.25;
/** Runs differ by more than one run can show (clock speed, JIT, memory layout), so a time must move by this share. */
const LEAST_SHARE = 0.1;
const CLOCK_STEP_MS = { fine: 0.005, coarse: 0.1 };

function blocksOf(values: number[], statistic: Difference['statistic']): number[] {
  const edge = (block: number) => Math.floor((block * values.length) / BLOCKS);
  return Array.from({ length: BLOCKS }, (_, i) => statisticsOf(values.slice(edge(i), edge(i + 1)))?.[statistic] ?? 0);
}

function scatter(before: number[], after: number[], statistic: Difference['statistic'], samePath: boolean): number {
  const [a, b] = [blocksOf(before, statistic), blocksOf(after, statistic)];
  const paired = samePath && before.length === after.length;
  return (
    T_99 * (paired ? standardError(b.map((value, i) => value - a[i])) : Math.hypot(standardError(a), standardError(b)))
  );
}

/** Without the host, because a development server's port changes. The query often chooses the level or the quality. */
function pageOf(url: string): string {
  return url.replace(/^\w+:\/\/[^/?#]*/, '');
}

function conditionsOf({ name, environment, run, frames }: ProfileReport) {
  const query = /[?#].*/s.exec(run?.url ?? '')?.[0];
  const path = {
    // A run is named after its address, which early reports gave without the query.
    Name: query && name.endsWith(query) ? name.slice(0, -query.length) : name,
    Address: run ? pageOf(run.url) : undefined,
    'Frame count': frames.length,
    'Warm-up': run?.warmup,
    'Time step': run?.stepMs,
    Seed: run?.seed,
    Camera: run?.camera,
  };
  const { adapter, userAgent, width, height } = environment;
  return { path, machine: { Adapter: adapter, Browser: userAgent, Size: `${width} × ${height}` } };
}

function mismatches<T extends Record<string, unknown>>(before: T, after: T): string[] {
  return Object.keys(before)
    .filter((key) => before[key] !== after[key])
    .map((key) => `${key} differs: ${before[key] ?? 'none'} before, ${after[key] ?? 'none'} now.`);
}

function statisticsFor({ group }: Metric): Difference['statistic'][] {
  if (group === 'count') return ['mean'];
  return group === 'time' ? ['p50', 'p95'] : ['p50'];
}

/** How every metric moved from `before` to `after`, and whether by more than the noise. */
export function compareReports(before: ProfileReport, after: ProfileReport): Comparison {
  const [was, now] = [conditionsOf(before), conditionsOf(after)];
  const pathWarnings = mismatches(was.path, now.path);
  const samePath = pathWarnings.length === 0 && typeof after.run?.stepMs === 'number';
  const clockStep = CLOCK_STEP_MS[before.environment.fineClock && after.environment.fineClock ? 'fine' : 'coarse'];
  const gpuStep = Math.max(gpuClockStep(before.frames), gpuClockStep(after.frames));

  const byId = (report: ProfileReport) => new Map(seriesOf(report.frames).map((series) => [series.id, series]));
  const [oldSeries, newSeries] = [byId(before), byId(after)];

  const compare = ({ values: _, ...metric }: Series, statistic: Difference['statistic']): Difference => {
    const [a, b] = [oldSeries, newSeries].map((side) => known(side.get(metric.id)?.values ?? []));
    const [from, to] = [a, b].map((values) => statisticsOf(values)?.[statistic] ?? null);
    const row = { ...metric, statistic, before: from, after: to };
    if (from === null || to === null || Math.min(a.length, b.length) < MIN_FRAMES) {
      return { ...row, noise: null, verdict: 'unknown' };
    }
    // A rounded reading is off by half a step at most on average, and their mean by less the more there are.
    const gpuNoise = ((T_99 * gpuStep) / 2) * Math.sqrt(1 / a.length + 1 / b.length);
    const isOnGpu = metric.group === 'pass' || metric.id === 'gpu';
    const clockNoise = isOnGpu ? Math.max(gpuNoise, 2 * CLOCK_STEP_MS.fine) : 2 * clockStep;
    const least = metric.unit === 'ms' ? Math.max(from * LEAST_SHARE, clockNoise) : 0;
    const noise = Math.max(least, scatter(a, b, statistic, samePath));
    if (Math.abs(to - from) <= noise) return { ...row, noise, verdict: 'same' };
    return { ...row, noise, verdict: to > from ? 'higher' : 'lower' };
  };

  const differences = [...new Map([...newSeries, ...oldSeries]).values()].flatMap((series) =>
    statisticsFor(series).map((statistic) => compare(series, statistic)),
  );
  const warnings = [...mismatches(was.machine, now.machine), ...pathWarnings];
  if (Math.min(before.frames.length, after.frames.length) < MIN_FRAMES) {
    warnings.push(`Telling a change from noise takes at least ${MIN_FRAMES} frames in each run.`);
  }
  return { differences, warnings };
}
