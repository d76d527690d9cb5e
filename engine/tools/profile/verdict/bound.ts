// Decides what bounds a recording's frames, from those that missed the target.
import { largest } from '../evidence/ranking.ts';
import { UPLOADS } from '../evidence/uploads.ts';
import type { Bound, FrameRecord } from '../report.ts';
import { sum } from '../statistics.ts';
import { type Costs, costsOf, heaviestScope, meanTimes, typical } from './costs.ts';
import { gpuBound } from './gpu-bound.ts';
import type { Hitch } from './hitches.ts';
import { bytes, count, counted, isSerial, ms, percent, quoted, type Recording } from './recording.ts';

export interface Finding {
  bound: Bound;
  reason: string;
  /** The frames that it is about, and what a typical one of them costs. */
  frames: readonly FrameRecord[];
  costs: Costs;
}

/** On a display that runs at the target rate, frames jitter around the target. */
export const LATE = 1.2;
const LEAST_FRAMES = 5;
/** Late frames bound a recording if they are this share of its frames, or lose this share of its time. */
const LATE_SHARE = { frames: 0.25, time: 0.1 };
/** Hitches do if they lose this share of its time: where nothing else is known to make frames late, and where something is. */
const HITCH_SHARE = { alone: 0.05, rivalled: 0.3 };
/** What was measured must fill this share of a frame. Missing one refresh doubles a frame, so it is under a half. */
const EXPLAINED = 0.45;
/** The time outside `render()` is a rough figure, and must fill more. */
const EXPLAINED_OUTSIDE = 0.6;
/** A browser holds the main thread back when the GPU is busy for this share of the frame. */
const GPU_FULL = 0.8;

const PARTS = { game: "the game's code", renderer: "the renderer's main thread", uploads: 'uploads', gpu: 'the GPU' };
type Part = keyof typeof PARTS;

const largestPart = (costs: Costs) => largest(Object.keys(PARTS) as Part[], (part) => costs[part] ?? 0)[0];

function gameReason(frames: readonly FrameRecord[], gameMs: number): string {
  const scope = heaviestScope(frames);
  const where = scope && scope.ms >= gameMs / 4 ? `${ms(scope.ms)} of it in ${quoted(scope.name)}.` : undefined;
  return `The game's code takes ${ms(gameMs)}, ${where ?? 'mostly outside its scopes. Wrap its systems in measure() to see which.'}`;
}

function rendererReason(frames: readonly FrameRecord[], rendererMs: number): string {
  const stages = meanTimes(frames, ({ stages }) => stages.filter(({ name }) => name !== 'profiler'));
  const features = meanTimes(frames, ({ features = [] }) => features.filter(({ name }) => name !== UPLOADS));
  const [[stage], [feature]] = [stages.leaders(1), features.leaders(1)];
  const [stageMs, featureMs] = [stages.get(stage) ?? 0, features.get(feature) ?? 0];
  const takes = `render() takes ${ms(rendererMs)}`;
  if (stage === undefined) return `${takes}.`;
  const [part, partMs] =
    featureMs > stageMs / 2 ? [`feature ${quoted(feature)}`, featureMs] : [`stage ${quoted(stage)}`, stageMs];
  return `${takes}. The ${part} is ${percent(partMs, sum([...stages.values()]))} of that.`;
}

function unexplained(recording: Recording, { game, renderer, uploads, gpu }: Costs): string {
  const main = `The main thread's measured work takes ${ms(game + renderer + uploads)}`;
  if (gpu === null)
    return `${main}, and the GPU's time is not known. If a smaller canvas helps, it is the GPU's pixels.`;
  const rest = isSerial(recording)
    ? "The rest passes in the browser, between the page and the GPU, or in the game's code after an await."
    : "The rest may be the game's code outside measure(), the browser's own work, or a display or a game that runs at a lower rate.";
  return `${main}, and the GPU's ${ms(gpu)}. ${rest}`;
}

function causeOf(recording: Recording, frames: readonly FrameRecord[], costs: Costs): [Bound, string] {
  const { frame, game, renderer, uploads } = costs;
  const [main, gpu] = [game + renderer + uploads, costs.gpu ?? 0];
  const outside = typical(frames, ({ outsideMs }) => outsideMs);
  const part = gpu >= frame * GPU_FULL ? 'gpu' : largestPart(costs);
  const isExplained = (isSerial(recording) ? main + gpu : Math.max(main, gpu)) >= frame * EXPLAINED;
  const isOutside =
    outside >= frame * EXPLAINED_OUTSIDE && (!isExplained || (part === 'renderer' && outside > renderer));
  if (isOutside) return ['game', gameReason(frames, outside)];
  if (!isExplained) return ['unknown', unexplained(recording, costs)];
  if (part === 'game') return ['game', gameReason(frames, game)];
  if (part === 'renderer') return ['renderer', rendererReason(frames, renderer)];
  if (part === 'uploads') {
    const sent = bytes(typical(frames, ({ counts }) => counts.bytesUploaded));
    return ['uploads', `Uploading ${sent} takes about ${ms(uploads)}.`];
  }
  const [bound, why] = gpuBound(recording, frames, gpu);
  const caveat = recording.environment.softwareAdapter
    ? ' This adapter is software, and a real GPU may well keep up.'
    : '';
  return [bound, `The GPU takes ${ms(gpu)}.${why}${caveat}`];
}

export function findBound(recording: Recording, targetMs: number, hitches: readonly Hitch[]): Finding {
  const all = recording.frames;
  const ofAll = (bound: Bound, reason: (costs: Costs) => string) => {
    const costs = costsOf(recording, all);
    return { bound, reason: reason(costs), frames: all, costs };
  };
  if (all.length < LEAST_FRAMES)
    return ofAll('unknown', () => `It takes ${LEAST_FRAMES} frames to tell, and the recording has ${all.length}.`);

  const stalled = new Set(hitches.map(({ record }) => record));
  const limit = targetMs * (isSerial(recording) ? 1 : LATE);
  const missed = all.filter(({ frameMs }) => frameMs > limit);
  const late = missed.filter((record) => record.frame > 1 && !stalled.has(record));
  const totalMs = sum(all.map(({ frameMs }) => Math.max(frameMs, targetMs)));
  const isLate =
    late.length >= 3 &&
    (late.length >= all.length * LATE_SHARE.frames ||
      sum(late.map(({ frameMs }) => frameMs - targetMs)) >= totalMs * LATE_SHARE.time);

  const lostMs = sum(hitches.map((hitch) => hitch.lostMs));
  const costs = costsOf(recording, late);
  const cause = isLate ? causeOf(recording, late, costs) : undefined;
  if (lostMs > totalMs * HITCH_SHARE[cause && cause[0] !== 'unknown' ? 'rivalled' : 'alone']) {
    const waited = `${counted(hitches.length, 'frame')} of ${count(all.length)} waited for new pipelines`;
    return ofAll('compiling', () => `${waited}, which cost ${ms(lostMs)} in all.`);
  }
  if (!cause) {
    const met = `${count(all.length - missed.length)} of ${count(all.length)} frames meet the target of ${ms(targetMs)}.`;
    return ofAll('none', (usual) => {
      const part = largestPart(usual);
      return `${met} The largest ${usual.gpu === null ? 'measured ' : ''}part is ${PARTS[part]}, at ${ms(usual[part] ?? 0)}.`;
    });
  }
  const [bound, why] = cause;
  const miss = `${count(missed.length)} of ${count(all.length)} frames miss the target of ${ms(targetMs)}, typically at ${ms(costs.frame)}.`;
  return { bound, reason: `${miss} ${why}`, frames: late, costs };
}
