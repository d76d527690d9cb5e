// Turns frames into named series: the one list that tables, CSV, plots, comparisons and budgets share.
import type { FrameCounts, FrameRecord, Span } from './report.ts';
import { coveredMs, tidy } from './statistics.ts';

/** What a metric is measured in. */
export type Unit = 'ms' | 'count' | 'bytes';
/** The headline times, the three kinds of span, and the counts. */
export type MetricGroup = 'time' | 'stage' | 'scope' | 'pass' | 'count';

/** Something measured in each frame. */
export interface Metric {
  /** As budgets and CSV columns name it: `frame`, `stage:sync`, `scope:physics`, `drawCalls`. */
  id: string;
  label: string;
  group: MetricGroup;
  unit: Unit;
}

export interface Series extends Metric {
  /** One for each frame; null where it is not known. */
  values: (number | null)[];
}

export const TIMES = { frame: 'Frame', main: 'Main thread', render: 'render()', gpu: 'GPU' } as const;

export const COUNTS: Record<keyof FrameCounts, [label: string, unit: Unit]> = {
  entities: ['Entities', 'count'],
  batches: ['Batches', 'count'],
  views: ['Views', 'count'],
  drawCalls: ['Draws', 'count'],
  pipelineSwitches: ['Pipeline switches', 'count'],
  instances: ['Instances before culling', 'count'],
  visibleInstances: ['Instances after culling', 'count'],
  triangles: ['Triangles before culling', 'count'],
  visibleTriangles: ['Triangles after culling', 'count'],
  bytesUploaded: ['Uploaded', 'bytes'],
  gpuBytes: ['GPU memory', 'bytes'],
  gpuObjects: ['Buffers and textures', 'count'],
  pipelinesCompiled: ['Pipelines compiled', 'count'],
};

/** A game that numbers its scopes would otherwise get a column for every frame. */
const MAX_NAMES = 100;

const keysOf = <T extends object>(object: T) => Object.keys(object) as (keyof T & string)[];

/** The time under each name. A scope that calls itself counts once. */
export function timeByName(spans: readonly Span[]): Map<string, number> {
  const groups = new Map<string, Span[]>();
  for (const span of spans) groups.get(span.name)?.push(span) ?? groups.set(span.name, [span]);
  return new Map([...groups].map(([name, group]) => [name, tidy(coveredMs(group))]));
}

function spanSeries(group: MetricGroup, spansOfFrames: (readonly Span[] | null)[]): Series[] {
  const times = spansOfFrames.map((spans) => spans && timeByName(spans));
  const totals = new Map<string, number>();
  for (const frame of times) {
    for (const [name, ms] of frame ?? []) totals.set(name, (totals.get(name) ?? 0) + ms);
  }
  const heaviest = new Set(
    [...totals]
      .sort((a, b) => b[1] - a[1])
      .slice(0, MAX_NAMES)
      .map(([name]) => name),
  );
  return [...totals.keys()]
    .filter((name) => heaviest.has(name))
    .map((name) => ({
      id: `${group}:${name}`,
      label: name,
      group,
      unit: 'ms',
      values: times.map((frame) => frame && (frame.get(name) ?? 0)),
    }));
}

export function seriesOf(frames: readonly FrameRecord[]): Series[] {
  const each = <T>(read: (frame: FrameRecord) => T) => frames.map(read);
  const times = keysOf(TIMES).map((id): Series => {
    return { id, label: TIMES[id], group: 'time', unit: 'ms', values: each((frame) => frame[`${id}Ms`]) };
  });
  const counts = keysOf(COUNTS).map((id): Series => {
    const [label, unit] = COUNTS[id];
    return { id, label, group: 'count', unit, values: each((frame) => frame.counts[id]) };
  });
  const stages = each((frame) => frame.stages);
  const scopes = each((frame) => frame.scopes);
  const passes = each((frame) => (frame.gpuMs === null ? null : frame.passes));
  return [
    ...times,
    ...spanSeries('stage', stages),
    ...spanSeries('scope', scopes),
    ...spanSeries('pass', passes),
    ...counts,
  ];
}

const WHOLE = { maximumFractionDigits: 0 };

/** A value with its unit, to about three figures. */
export function formatValue(value: number | null, unit: Unit): string {
  if (value === null) return 'n/a';
  const size = Math.abs(value);
  if (unit === 'ms') return `${value.toFixed(size >= 100 ? 0 : size >= 10 ? 1 : size >= 1 ? 2 : 3)} ms`;
  if (unit === 'count') return value.toLocaleString('en-US', WHOLE);
  if (size < 1000) return `${Math.round(value)} B`;
  return size < 1e6 ? `${(value / 1e3).toFixed(1)} kB` : `${(value / 1e6).toFixed(1)} MB`;
}
