// The tables of a report as plain text cells. The terminal, the HTML report and the overlay each lay them out.
import type { Comparison, Difference } from './compare.ts';
import { formatValue, type MetricGroup } from './metrics.ts';
import type { DrawRecord, ProfileReport } from './report.ts';
import type { MetricSummary, SlowFrame } from './summary.ts';

export interface Table {
  title: string;
  columns: { heading: string; numeric: boolean }[];
  rows: string[][];
}

const words = (...headings: string[]) => headings.map((heading) => ({ heading, numeric: false }));
const numbers = (...headings: string[]) => headings.map((heading) => ({ heading, numeric: true }));
const ms = (value: number | null) => formatValue(value, 'ms');
const count = (value: number | null) => formatValue(value, 'count');

const GROUP_TITLES: Record<MetricGroup, string> = {
  time: 'Times',
  stage: 'CPU stages',
  feature: 'CPU by feature',
  scope: 'Scopes',
  pass: 'GPU passes',
  count: 'Counts',
};

/** A feature whose mean is below this has only been asked whether it has anything to do. */
const IDLE_MS = 0.01;

const isIdle = ({ group, statistics }: MetricSummary) => group === 'feature' && (statistics?.mean ?? 0) < IDLE_MS;

/** One line on how and where the recording was made. */
export function describeRun({ frames, environment, run }: ProfileReport): string {
  const size = `${count(frames.length)} frames at ${environment.width} × ${environment.height}`;
  if (!run) return `${size}, recorded in live play`;
  const step = run.stepMs === null ? "the game's own pace" : `step ${ms(run.stepMs)}`;
  const camera = run.camera === 'path' ? 'seeded camera path' : "the game's camera";
  return `${size} after ${run.warmup} of warm-up, ${step}, seed ${run.seed}, ${camera}`;
}

/** A table for each group that has a metric. */
export function metricTables(
  metrics: readonly MetricSummary[],
  shown: readonly ('p50' | 'p95' | 'p99' | 'max')[] = ['p50', 'p95', 'p99', 'max'],
): Table[] {
  return Object.entries(GROUP_TITLES)
    .map(([group, title]) => ({
      title,
      columns: [...words(title), ...numbers(...shown)],
      rows: metrics
        .filter((metric) => metric.group === group && !isIdle(metric))
        .map(({ label, statistics, unit }) => [
          label,
          ...shown.map((key) => formatValue(statistics?.[key] ?? null, unit)),
        ]),
    }))
    .filter(({ rows }) => rows.length > 0);
}

function causeOf({ suspect, newPipelines }: SlowFrame): string {
  const causes = suspect ? [`${suspect.id} +${ms(suspect.excessMs)}`] : [];
  if (newPipelines > 0) causes.push(`${newPipelines} pipeline${newPipelines > 1 ? 's' : ''} compiled`);
  return causes.join(', ') || 'nothing measured';
}

export function worstFramesTable(worstFrames: readonly SlowFrame[]): Table {
  return {
    title: 'Worst frames',
    columns: [...words('Worst frames'), ...numbers('Frame', 'Main', 'GPU'), ...words('Above its median')],
    rows: worstFrames.map((slow) => {
      const { frame, frameMs, mainMs, gpuMs } = slow.record;
      return [`#${frame}`, ms(frameMs), ms(mainMs), ms(gpuMs), causeOf(slow)];
    }),
  };
}

function verdictOn({ verdict, unit, before, after }: Difference): string {
  if (verdict === 'same') return before === after ? 'same' : 'within noise';
  if (verdict !== 'unknown') return unit === 'ms' ? { higher: 'slower', lower: 'faster' }[verdict] : verdict;
  if (before === null) return after === null ? 'not measured' : 'new';
  return after === null ? 'gone' : 'too few frames';
}

function changeOf({ before, after, unit }: Difference): string {
  if (before === null || after === null || before === after) return '';
  const sign = after > before ? '+' : '';
  return sign + (before > 0 ? `${((after / before - 1) * 100).toFixed(1)}%` : formatValue(after, unit));
}

/** The headline times, and of the other metrics those that moved. */
export function comparisonTable({ differences }: Comparison): Table {
  const isNotable = ({ group, before, after }: Difference) =>
    group !== 'feature' || Math.max(before ?? 0, after ?? 0) >= IDLE_MS;
  const moved = (row: Difference) => row.verdict !== 'same' && row.before !== row.after && isNotable(row);
  return {
    title: 'Comparison',
    columns: [...words('Comparison'), ...numbers('Before', 'Now', 'Change', 'Noise'), ...words('Verdict')],
    rows: differences
      .filter((row) => row.group === 'time' || moved(row))
      .map((row) => [
        `${row.id} ${row.statistic}`,
        formatValue(row.before, row.unit),
        formatValue(row.after, row.unit),
        changeOf(row),
        row.noise === null ? '' : `±${formatValue(row.noise, row.unit)}`,
        verdictOn(row),
      ]),
  };
}

export function drawsTable(draws: readonly DrawRecord[]): Table {
  return {
    title: 'Draws of the last frame',
    columns: [
      ...numbers('#'),
      ...words('View', 'Phase', 'Mesh', 'Material', 'Pipeline'),
      ...numbers('Instances', 'Visible', 'Triangles each'),
      ...words('Why not merged with the draw before'),
    ],
    rows: draws.map((draw, i) => [
      String(i + 1),
      draw.view,
      draw.phase + (draw.packed ? ', packed' : ''),
      draw.mesh,
      draw.material,
      draw.pipeline,
      count(draw.instances),
      count(draw.visibleInstances),
      count(draw.trianglesPerInstance),
      draw.splitReason,
    ]),
  };
}
