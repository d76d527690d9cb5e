// What a layer can play: a clip whose tracks are bound to one model's nodes, or a blend of such clips.
import type { Span } from '../../../core/gpu/arena.ts';
import type { Clip, Track } from './clip.ts';

/** A named moment of a clip. */
export interface Marker {
  time: number;
  name: string;
}

const timelines = new WeakMap<Clip, { markers: Marker[] }>();

/** Holds a clip's markers, in order of time, for all the models that play it. */
export function timelineOf(clip: Clip): { markers: Marker[] } {
  const timeline = timelines.get(clip) ?? { markers: [] };
  timelines.set(clip, timeline);
  return timeline;
}

/** The numbers from which one clip is sampled: where it is, and how far it came in this frame. */
export interface Playhead {
  time: number;
  step: number;
  /** Its place in a blend space. */
  x: number;
  y: number;
}

export interface ClipSink {
  /** `portion` is the clip's share of its layer. */
  add(clip: BoundClip | undefined, time: number, step: number, portion: number): void;
}

export interface Playable {
  /** As the game knows it. */
  readonly clip: Clip;
  /** The clips of loaded models that it is made of. */
  readonly origins: readonly Clip[];
  /** How fast its time runs at a speed of 1. */
  pace(playhead: Playhead): number;
  addTo(sink: ClipSink, playhead: Playhead, portion: number): void;
  /** `kept` is its last answer, unless a new lap has begun. */
  markers(playhead: Playhead, kept?: Marker[]): Marker[];
}

let serials = 0;

export class BoundClip implements Playable {
  readonly clip: Clip;
  readonly origins: Clip[];
  readonly serial = serials++;
  /** By the slot of their channel. */
  readonly tracks: (Track | undefined)[];
  /** Its place in the GPU's library, once it has been played there. */
  span: Span | undefined;
  /** The same clip without its root motion, for each way of taking that out. */
  readonly variants = new Map<string, BoundClip>();
  /** Set on such a variant: how far the root has come along x, y and z, and its turn about y. */
  travel: Track | undefined;
  private readonly timeline: { markers: Marker[] };

  constructor(clip: Clip, tracks: (Track | undefined)[]) {
    this.clip = clip;
    this.origins = [clip];
    this.tracks = tracks;
    this.timeline = timelineOf(clip);
  }

  pace(): number {
    return 1;
  }

  addTo(sink: ClipSink, { time, step }: Playhead, portion: number): void {
    sink.add(this, time, step, portion);
  }

  markers(): Marker[] {
    return this.timeline.markers;
  }
}
