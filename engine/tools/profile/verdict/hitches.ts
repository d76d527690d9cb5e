// Finds the long frames that a pipeline caused.
import type { FrameRecord } from '../report.ts';
import { medianOf } from '../statistics.ts';
import { gameMs, isSerial, type Recording } from './recording.ts';

export interface Hitch {
  record: FrameRecord;
  /** The frames that built pipelines for it, and how many they built. */
  builtIn: number[];
  pipelines: number;
  usualMs: number;
  /** Beyond a usual frame, and beyond what the game's code explains. */
  lostMs: number;
}

/** In play the page runs on while the GPU's process compiles, and is held up to this many frames later. */
const LAG = 3;
const LEAST_CALM = 3;

/** A renderer's first frame builds all that it needs, which is loading and no hitch. */
function builtIn(frames: readonly FrameRecord[], index: number): number {
  const { frame, counts } = frames[index];
  if (frame <= 1) return 0;
  const before = frames[index - 1]?.counts.pipelinesCompiled ?? counts.pipelinesCompiled;
  return counts.blockingPipelines ?? Math.max(0, counts.pipelinesCompiled - before);
}

export function findHitches(recording: Recording, targetMs: number): Hitch[] {
  const { frames } = recording;
  const built = frames.map((_, index) => builtIn(frames, index));
  if (!built.some(Boolean)) return [];
  const lag = isSerial(recording) ? 0 : LAG;
  const sourcesOf = (index: number) =>
    Array.from({ length: lag + 1 }, (_, back) => index - lag + back).filter((at) => built[at] > 0);
  const calm = frames.filter((_, index) => sourcesOf(index).length === 0);
  const usualTimes =
    calm.length >= LEAST_CALM
      ? calm.map(({ frameMs }) => frameMs)
      : frames.map(({ mainMs, gpuMs }) => mainMs + (gpuMs ?? 0));
  const usualMs = medianOf(usualTimes) ?? 0;
  const outside = (record: FrameRecord) => Math.max(gameMs(record), record.outsideMs ?? 0);
  const usualOutsideMs = medianOf(frames.map(outside)) ?? 0;

  let explainedTo = -1;
  return frames.flatMap((record, index) => {
    const sources = sourcesOf(index);
    if (sources.length === 0) return [];
    // In play a frame's time ends at its submit, so of its own pipelines it shows only the main thread's part.
    const isOwnAlone = lag > 0 && sources[0] === index;
    const lostMs = isOwnAlone
      ? Math.min(record.renderMs, record.frameMs - usualMs)
      : record.frameMs - usualMs - Math.max(0, outside(record) - usualOutsideMs);
    if (lostMs < Math.max(usualMs, targetMs / 2) || record.frameMs <= targetMs) return [];
    const fresh = sources.filter((at) => at > explainedTo);
    explainedTo = index;
    const pipelines = fresh.reduce((total, at) => total + built[at], 0);
    return { record, builtIn: sources.map((at) => frames[at].frame), pipelines, usualMs, lostMs };
  });
}
