// Splits a typical frame's time among its causes.
import { largest, samplePlaces, Totals } from '../evidence/ranking.ts';
import { UPLOADS } from '../evidence/uploads.ts';
import { gpuTimes, timeByName, withoutLabels } from '../metrics.ts';
import type { FrameRecord, Span } from '../report.ts';
import { CALLBACK_SCOPE } from '../scopes.ts';
import { medianOf, sum } from '../statistics.ts';
import { gameMs, isSerial, type Recording } from './recording.ts';

/** Medians, in milliseconds. */
export interface Costs {
  frame: number;
  game: number;
  renderer: number;
  uploads: number;
  /** Null where neither timestamps nor a wait for the GPU tell it. */
  gpu: number | null;
}

/** No pass times the copies on the GPU's side. They are taken to run at this many bytes a millisecond at least. */
const COPY_RATE = 1e6;
/** `updateTexture` and its like keep a copy, which is made in the game's time at about this rate. */
const KEEPING_RATE = 2e6;

const MIPMAPS = 'mipmaps';

/** Going through the spans of more frames than this would make the overlay a hitch of its own. */
const MAX_DISSECTED = 128;

const evenly = (frames: readonly FrameRecord[]) => samplePlaces(frames.length, MAX_DISSECTED).map((at) => frames[at]);

export const typical = (frames: readonly FrameRecord[], read: (frame: FrameRecord) => number | null | undefined) =>
  medianOf(frames.map((frame) => read(frame) ?? null)) ?? 0;

/** The mean time of each name. Means add up, and stay right under a coarse clock. */
export function meanTimes(
  all: readonly FrameRecord[],
  spansOf: (frame: FrameRecord) => readonly Span[],
): Totals<string> {
  const [totals, frames] = [new Totals<string>(), evenly(all)];
  for (const frame of frames)
    for (const [name, { ms }] of timeByName(spansOf(frame))) totals.add(name, ms / frames.length);
  return totals;
}

export const passTimes = (frames: readonly FrameRecord[]): Totals<string> =>
  meanTimes(
    frames.filter(({ gpuMs }) => gpuMs !== null),
    ({ passes }) => withoutLabels(passes),
  );

/** The main thread's time in uploads, before `render()` and inside it. An early report has only the stage they lie in. */
function writingMs({ features, stages, counts }: FrameRecord): [before: number, inside: number] {
  if (!features) return [0, Math.min(timeByName(stages).get('cull')?.ms ?? 0, counts.bytesUploaded / COPY_RATE)];
  const times: [number, number] = [0, 0];
  for (const { name, startMs, durationMs } of features)
    if (name === UPLOADS) times[Number(startMs >= (stages[0]?.startMs ?? 0))] += durationMs;
  return times;
}

export function costsOf(recording: Recording, frames: readonly FrameRecord[]): Costs {
  const serial = isSerial(recording);
  const [frame, main] = [typical(frames, (each) => each.frameMs), typical(frames, (each) => each.mainMs)];
  const [before, inside] = [0, 1].map((part) => typical(frames, (each) => writingMs(each)[part]));
  const timed = medianOf(gpuTimes(frames));
  const untimed = Math.max(0, frame - (serial ? main + (timed ?? 0) : Math.max(main, timed ?? 0)));
  const copying = Math.min(untimed, typical(frames, ({ counts }) => counts.bytesUploaded) / COPY_RATE);
  const game = Math.max(0, typical(frames, gameMs) - before);
  const ofGame = recording.evidence?.uploads.filter(({ kind }) => kind !== 'renderer') ?? [];
  const steady = ofGame.filter((upload) => upload.frames >= recording.frames.length / 2);
  const keeping = Math.min(game, sum(steady.map(({ bytes }) => bytes)) / KEEPING_RATE);
  // A texture's levels are made again with each upload.
  const mipmaps = steady.some(({ kind }) => kind === 'texture') ? (passTimes(frames).get(MIPMAPS) ?? 0) : 0;
  return {
    frame,
    game: game - keeping,
    renderer: Math.max(0, typical(frames, (each) => each.renderMs) - inside),
    uploads: keeping + before + inside + copying + mipmaps,
    gpu: timed === null ? (serial ? untimed - copying : null) : Math.max(0, timed - mipmaps),
  };
}

/** Each scope's time without the scopes and the `render()` inside it. */
function ownTimes({ scopes, stages }: FrameRecord): Totals<string> {
  const render = { name: '', startMs: stages[0]?.startMs ?? 0, durationMs: sum(stages.map((each) => each.durationMs)) };
  const endOf = (span: Span) => span.startMs + span.durationMs;
  const own = new Totals<string>();
  const open: Span[] = [];
  for (const span of [...scopes, render].sort((a, b) => a.startMs - b.startMs || b.durationMs - a.durationMs)) {
    // By its middle, because stored times are rounded.
    while (open.length > 0 && endOf(open[open.length - 1]) <= span.startMs + span.durationMs / 2) open.pop();
    const outer = open.at(-1);
    if (outer && outer !== render) own.add(outer.name, -span.durationMs);
    if (span !== render) own.add(span.name, span.durationMs);
    open.push(span);
  }
  return own;
}

/** The game's scope with most time of its own in a typical frame. */
export function heaviestScope(frames: readonly FrameRecord[]): { name: string; ms: number } | undefined {
  const times = evenly(frames).map(ownTimes);
  const totals = new Totals<string>();
  for (const own of times) for (const [name, ms] of own) if (name !== CALLBACK_SCOPE) totals.add(name, ms);
  const medians = totals.leaders().map((name) => ({ name, ms: medianOf(times.map((own) => own.get(name) ?? 0)) ?? 0 }));
  return largest(medians, ({ ms }) => ms)[0];
}
