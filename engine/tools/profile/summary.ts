import { Checks } from '../../core/gpu/checks.ts';
import { formatValue, gpuClockStep, type Metric, seriesOf, timeByName, withoutLabels } from './metrics.ts';
import type { FrameRecord, ProfileReport, Verdict } from './report.ts';
import { CALLBACK_SCOPE } from './scopes.ts';
import { known, type Statistics, statisticsOf, sum } from './statistics.ts';
import { readTarget, type VerdictOptions, verdictOn } from './verdict/verdict.ts';

/** A metric over a whole recording. */
export interface MetricSummary extends Metric {
  /** Null where no frame has a value, as for GPU time without timestamp queries. */
  statistics: Statistics | null;
}

/** One of the longest frames. */
export interface SlowFrame {
  record: FrameRecord;
  /** The stage, feature, scope or pass that was furthest above its median; null if none explains much of the delay. */
  suspect: { id: string; excessMs: number } | null;
  /** Pipelines compiled in this frame, a usual cause of a hitch. */
  newPipelines: number;
}

/** What `summarizeReport` makes of a recording. */
export interface Summary {
  verdict: Verdict;
  metrics: MetricSummary[];
  /** The five longest frames, longest first. */
  worstFrames: SlowFrame[];
  /** What a reader must know to judge the figures. */
  notes: string[];
}

const WORST_FRAMES = 5;
/** A suspect must explain this much of the time by which its frame passed the median. */
const SUSPECT_SHARE = 0.25;
/** A feature is named in place of the stage that it ran in if it explains this much of the stage's excess. */
const FEATURE_SHARE = 0.6;

export function summarizeMetrics(frames: readonly FrameRecord[]): MetricSummary[] {
  return seriesOf(frames).map(({ values, ...metric }) => ({ ...metric, statistics: statisticsOf(known(values)) }));
}

function suspectIn(record: FrameRecord, medians: Map<string, number>): SlowFrame['suspect'] {
  const { stages, features = [], scopes, passes } = record;
  const groups = { stage: stages, feature: features, scope: scopes, pass: withoutLabels(passes) };
  const excesses = Object.entries(groups).flatMap(([group, spans]) =>
    [...timeByName(spans)].map(([name, { ms }]) => {
      const id = `${group}:${name}`;
      return { id, excessMs: ms - (medians.get(id) ?? 0) };
    }),
  );
  const least = Math.max(0, record.frameMs - (medians.get('frame') ?? 0)) * SUSPECT_SHARE;
  const suspects = excesses.filter(({ excessMs }) => excessMs > least).sort((a, b) => b.excessMs - a.excessMs);
  // The callback contains every other CPU span, so it is the last resort.
  const first = suspects.find(({ id }) => id !== `scope:${CALLBACK_SCOPE}`) ?? suspects[0] ?? null;
  if (!first?.id.startsWith('stage:')) return first;
  return (
    suspects.find(({ id, excessMs }) => id.startsWith('feature:') && excessMs > first.excessMs * FEATURE_SHARE) ?? first
  );
}

function notesOn({ environment, frames, run }: ProfileReport): string[] {
  const untimed = frames.filter((frame) => frame.gpuMs === null).length;
  const dropped = sum(frames.map((frame) => frame.droppedScopes));
  const gpuStep = gpuClockStep(frames);
  return [
    environment.softwareAdapter && 'The adapter is software: frame and GPU times say little about a real GPU.',
    !environment.gpuTiming && 'GPU time is unavailable: the device has no timestamp-query.',
    environment.gpuTiming && untimed > 0 && `GPU time is missing for ${untimed} of ${frames.length} frames.`,
    gpuStep > 0 &&
      `The browser rounds GPU times to ${formatValue(gpuStep, 'ms')}, so each frame's is estimated from the frames around it.`,
    !environment.fineClock && 'The page is not cross-origin isolated, so CPU times come in steps of 0.1 ms or more.',
    run?.stepMs === null && 'The game drew outside requestAnimationFrame, so its time step was not fixed.',
    dropped > 0 && `${dropped} scopes were past the limit for one frame, and are not counted.`,
  ].filter((note) => note !== false);
}

/** The verdict and its advice, percentiles of every metric, and the worst frames with their likely cause. */
export function summarizeReport(report: ProfileReport, options: VerdictOptions = {}): Summary {
  const checks = new Checks('summarizeReport');
  const targetMs = readTarget(checks, checks.options(options, ['targetMs']));
  const { frames } = report;
  const metrics = summarizeMetrics(frames);
  const medians = new Map(metrics.map(({ id, statistics }) => [id, statistics?.p50 ?? 0]));
  const compiled = (index: number) => frames[Math.max(0, index)].counts.pipelinesCompiled;
  const worstFrames = [...frames.keys()]
    .sort((a, b) => frames[b].frameMs - frames[a].frameMs)
    .slice(0, WORST_FRAMES)
    .map((index) => ({
      record: frames[index],
      suspect: suspectIn(frames[index], medians),
      newPipelines: Math.max(0, compiled(index) - compiled(index - 1)),
    }));
  return { verdict: verdictOn(report, targetMs), metrics, worstFrames, notes: notesOn(report) };
}
