// Turns frames into named series: the one list that tables, CSV, plots, comparisons and budgets share.
import { clockStepOf, estimateTimes, type Reading } from './coarse-clock.ts';
import type { FrameCounts, FrameRecord, PassSpan, Span } from './report.ts';
import { coveredMs, tidy } from './statistics.ts';

/** What a metric is measured in. */
export type Unit = 'ms' | 'count' | 'bytes';
/** The headline times, the four kinds of span, and the counts. */
export type MetricGroup = 'time' | 'stage' | 'feature' | 'scope' | 'pass' | 'count';

/** Something measured in each frame. */
export interface Metric {
  /** As budgets and CSV columns name it: `frame`, `stage:sync`, `feature:animation`, `scope:physics`, `drawCalls`. */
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
  blockingPipelines: ['Pipelines built in the frame', 'count'],
  comparedEntities: ['Entities without Static', 'count'],
  sortedEntities: ['Entities sorted on the CPU', 'count'],
  shadowMaps: ['Shadow maps drawn', 'count'],
  pixels: ['Pixels', 'count'],
};

/** A game that numbers its scopes would otherwise get a column for every frame. */
const MAX_NAMES = 100;

const keysOf = <T extends object>(object: T) => Object.keys(object) as (keyof T & string)[];

/** The time under each name. A scope that calls itself counts once. */
export function timeByName(spans: readonly Span[]): Map<string, Reading> {
  const groups = new Map<string, Span[]>();
  for (const span of spans) groups.get(span.name)?.push(span) ?? groups.set(span.name, [span]);
  return new Map([...groups].map(([name, group]) => [name, { ms: tidy(coveredMs(group)), spans: group.length }]));
}

/** Labels leave a pass's metric the id that it has without them, so that they break no budget and no comparison. */
export const withoutLabels = (passes: readonly PassSpan[]): Span[] =>
  passes.map((span) => (span.pass === undefined ? span : { ...span, name: span.pass }));

function spanSeries(group: MetricGroup, spansOfFrames: (readonly Span[] | null)[], clockStep = 0): Series[] {
  const times = spansOfFrames.map((spans) => spans && timeByName(spans));
  const totals = new Map<string, number>();
  for (const frame of times) {
    for (const [name, { ms }] of frame ?? []) totals.set(name, (totals.get(name) ?? 0) + ms);
  }
  const heaviest = new Set(
    [...totals]
      .sort((a, b) => b[1] - a[1])
      .slice(0, MAX_NAMES)
      .map(([name]) => name),
  );
  return [...totals.keys()]
    .filter((name) => heaviest.has(name))
    .map((name) => {
      const readings = times.map((frame) => frame?.get(name));
      const values = estimateTimes(readings, clockStep).map((ms, i) => times[i] && (ms ?? 0));
      return { id: `${group}:${name}`, label: name, group, unit: 'ms', values };
    });
}

/** A pass that always has the same labels is shown with them. One that has various gets a further series for each. */
function passSeries(passes: (readonly PassSpan[] | null)[], clockStep: number): Series[] {
  const names = new Map<string, Set<string>>();
  for (const spans of passes)
    for (const { name, pass = name } of spans ?? []) names.set(pass, (names.get(pass) ?? new Set()).add(name));
  const plain = passes.map((spans) => spans && withoutLabels(spans));
  const various = passes.map((spans) => spans?.filter(({ pass }) => pass && names.get(pass)?.size !== 1) ?? null);
  const labelled = (series: Series) => {
    const [only, other] = names.get(series.label) ?? [];
    return other === undefined ? { ...series, label: only } : series;
  };
  return [...spanSeries('pass', plain, clockStep).map(labelled), ...spanSeries('pass', various, clockStep)];
}

/** The step in which the browser gave these frames' GPU times, or 0 if it did not round them. */
export const gpuClockStep = (frames: readonly FrameRecord[]): number => clockStepOf(frames.map(({ passes }) => passes));

export function gpuTimes(frames: readonly FrameRecord[], clockStep = gpuClockStep(frames)): (number | null)[] {
  const readings = frames.map(({ gpuMs, passes }) => (gpuMs === null ? null : { ms: gpuMs, spans: passes.length }));
  return estimateTimes(readings, clockStep);
}

/** Unless they are wanted `asRead`, the times of passes and features are corrected for a coarse clock. */
export function seriesOf(frames: readonly FrameRecord[], asRead = false): Series[] {
  const each = <T>(read: (frame: FrameRecord) => T) => frames.map(read);
  const stages = each((frame) => frame.stages);
  const [cpuStep, gpuStep] = asRead ? [0, 0] : [clockStepOf(stages), gpuClockStep(frames)];
  const times = keysOf(TIMES).map((id): Series => {
    const values = id === 'gpu' ? gpuTimes(frames, gpuStep) : each((frame) => frame[`${id}Ms`]);
    return { id, label: TIMES[id], group: 'time', unit: 'ms', values };
  });
  const counts = keysOf(COUNTS)
    .filter((id) => frames.length === 0 || frames.some((frame) => frame.counts[id] !== undefined))
    .map((id): Series => {
      const [label, unit] = COUNTS[id];
      return { id, label, group: 'count', unit, values: each((frame) => frame.counts[id] ?? null) };
    });
  const features = each((frame) => frame.features ?? null);
  const scopes = each((frame) => frame.scopes);
  const passes = each((frame) => (frame.gpuMs === null ? null : frame.passes));
  return [
    ...times,
    ...spanSeries('stage', stages),
    ...spanSeries('feature', features, cpuStep),
    ...spanSeries('scope', scopes),
    ...passSeries(passes, gpuStep),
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
