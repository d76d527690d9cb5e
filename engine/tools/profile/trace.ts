// Chrome's Trace Event Format, which Perfetto and chrome://tracing open.
import { COUNTS } from './metrics.ts';
import type { FrameCounts, FrameRecord, ProfileReport, Span } from './report.ts';

const PROCESS = 1;
const FRAMES = 1;
const MAIN_THREAD = 2;
const FIRST_LANE = 3;

/** Times are whole microseconds, in which adjacent slices cannot come to overlap by rounding. */
interface Slice {
  name: string;
  cat: string;
  ts: number;
  dur: number;
  args?: object;
}

function slicesOf(spans: readonly Span[], cat: string, originMs: number): Slice[] {
  return spans.map(({ name, startMs, durationMs }) => {
    const ts = Math.round((originMs + startMs) * 1000);
    return { name, cat, ts, dur: Math.round((originMs + startMs + durationMs) * 1000) - ts };
  });
}

const outerFirst = (a: Slice, b: Slice) => a.ts - b.ts || b.dur - a.dur;

/** Perfetto drops a slice that straddles the end of another on its track. Stored times can, by their last digit. */
function nested(slices: Slice[]): Slice[] {
  const ends: number[] = [];
  return slices.sort(outerFirst).map((slice) => {
    while (ends.length > 0 && ends[ends.length - 1] <= slice.ts) ends.pop();
    const end = Math.min(slice.ts + slice.dur, ends.at(-1) ?? Infinity);
    ends.push(end);
    return { ...slice, dur: end - slice.ts };
  });
}

/** GPU passes truly overlap, as do features' sums, so each goes to the first track that is free. */
function inLanes(slices: Slice[]): Slice[][] {
  const lanes: Slice[][] = [];
  const isFree = (lane: Slice[], ts: number) => lane[lane.length - 1].ts + lane[lane.length - 1].dur <= ts;
  for (const slice of slices.sort(outerFirst)) {
    lanes.find((lane) => isFree(lane, slice.ts))?.push(slice) ?? lanes.push([slice]);
  }
  return lanes;
}

function track(tid: number, name: string, slices: Slice[]): object[] {
  return [
    { ph: 'M', pid: PROCESS, tid, name: 'thread_name', args: { name } },
    ...slices.map((slice) => ({ ph: 'X', pid: PROCESS, tid, ...slice })),
  ];
}

/** A trace with tracks for frames, the main thread, features and the GPU, and a counter for each count. */
export function reportToTrace({ name, frames, environment }: ProfileReport): string {
  const originMs = frames.reduce((least, frame) => Math.min(least, frame.startMs), Infinity);
  const startOf = (frame: FrameRecord) => frame.startMs - originMs;

  const whole = frames.flatMap((frame) => {
    const [slice] = slicesOf([{ name: 'frame', startMs: 0, durationMs: frame.frameMs }], 'frame', startOf(frame));
    return { ...slice, args: { number: frame.frame } };
  });
  const cpu = frames.flatMap((frame) => [
    ...slicesOf(frame.scopes, 'scope', startOf(frame)),
    ...slicesOf(frame.stages, 'stage', startOf(frame)),
  ]);
  const features = frames.flatMap((frame) => slicesOf(frame.features ?? [], 'feature', startOf(frame)));
  // WebGPU does not relate the GPU's clock to the page's, so a frame's passes are drawn from its submit on.
  const gpu = frames.flatMap((frame) => {
    const submit = frame.stages.at(-1);
    return slicesOf(frame.passes, 'pass', startOf(frame) + (submit ? submit.startMs + submit.durationMs : 0));
  });
  const counters = frames.flatMap((frame, i) =>
    Object.entries(COUNTS).flatMap(([id, [label]]) => {
      const value = frame.counts[id as keyof FrameCounts] ?? null;
      return value === null ? [] : { ph: 'C', pid: PROCESS, name: label, ts: whole[i].ts, args: { value } };
    }),
  );

  const named = (kind: string, slices: Slice[]) =>
    inLanes(slices).map((lane, i) => ({ lane, name: i === 0 ? kind : `${kind} ${i + 1}` }));
  const lanes = [
    ...named('GPU', gpu),
    ...named(
      'Features',
      features.filter(({ dur }) => dur > 0),
    ),
  ];

  const traceEvents = [
    { ph: 'M', pid: PROCESS, name: 'process_name', args: { name } },
    ...track(FRAMES, 'Frames', nested(whole)),
    ...track(MAIN_THREAD, 'Main thread', nested(cpu)),
    ...lanes.flatMap(({ lane, name }, i) => track(FIRST_LANE + i, name, lane)),
    ...counters,
  ];
  return JSON.stringify({ traceEvents, displayTimeUnit: 'ms', metadata: environment });
}
