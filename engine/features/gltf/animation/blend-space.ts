// Clips at points of a line or a plane, mixed by how near each is. They share one phase, which keeps their feet in
// step.
//
// The weights are gradient bands (Rune Skovbo Johansen, 2009): a clip's weight falls from 1 at its own point to 0 at
// each other one. On a line that is plain interpolation between neighbours, and in a plane it needs no triangulation.
import { Checks } from '../../../core/gpu/checks.ts';
import type { Renderer } from '../../../renderer.ts';
import type { Model } from '../model.ts';
import { modelsOf } from '../models.ts';
import { animatorOf } from './animator.ts';
import type { Clip } from './clip.ts';
import { BoundClip, type ClipSink, type Marker, type Playable, type Playhead, timelineOf } from './playable.ts';
import { readPlace } from './playback.ts';
import { type ClipChoice, composites, type Repertoire } from './repertoire.ts';

/** One clip of a blend space. */
export interface BlendPoint {
  clip: ClipChoice;
  /** A number, such as a speed, or `[x, y]`. */
  at: number | ArrayLike<number>;
  /** From 0 to 1: how far into the clip the cycle begins, for one that starts on the other foot. Default 0. */
  offset?: number;
}

/** Options of `createBlendSpace`. */
export interface BlendSpaceOptions {
  /** Lets `playClip` take it by name. */
  name?: string;
}

interface Member {
  bound: BoundClip;
  x: number;
  y: number;
  offset: number;
  /** The clip's markers in the space's time, and the list that they were made from. */
  markers?: { from: Marker[]; list: Marker[] };
}

const MOST_POINTS = 64;

class BlendSpace implements Playable {
  readonly clip: Clip;
  readonly origins: Clip[];
  private readonly members: Member[];
  private readonly timeline: { markers: Marker[] };
  /** At the place that was last asked for. */
  private readonly weights: Float64Array;
  private x = Number.NaN;
  private y = Number.NaN;

  constructor(clip: Clip, members: Member[]) {
    this.clip = clip;
    this.members = members;
    this.origins = members.map(({ bound }) => bound.clip);
    this.timeline = timelineOf(clip);
    this.weights = new Float64Array(members.length);
  }

  /** A cycle takes the weighted mean of the durations. A single pose has none, and no say. */
  pace(playhead: Playhead): number {
    const weights = this.weigh(playhead);
    let total = 0;
    let seconds = 0;
    for (let i = 0; i < weights.length; i++) {
      const { duration } = this.origins[i];
      if (duration > 0) total += weights[i];
      seconds += weights[i] * duration;
    }
    return seconds > 0 ? total / seconds : 0;
  }

  addTo(sink: ClipSink, playhead: Playhead, portion: number): void {
    const weights = this.weigh(playhead);
    for (let i = 0; i < weights.length; i++) {
      const { bound, offset } = this.members[i];
      const { duration } = bound.clip;
      const phase = playhead.time + offset;
      sink.add(bound, (phase > 1 ? phase - 1 : phase) * duration, playhead.step * duration, portion * weights[i]);
    }
  }

  /**
   * Its own, or else those of its heaviest clip that has any. That clip leads for a whole lap, or a step might fire
   * twice or not at all: also once it has no weight, if the heaviest has an event of the same name.
   */
  markers(playhead: Playhead, kept?: Marker[]): Marker[] {
    const own = this.timeline.markers;
    if (own.length > 0) return own;
    const weights = this.weigh(playhead);
    let heaviest = own;
    for (let i = 0, most = 0; i < weights.length; i++) {
      const markers = markersOf(this.members[i]);
      if (weights[i] === 0 || markers.length === 0) continue;
      if (markers === kept) return kept;
      if (weights[i] <= most) continue;
      heaviest = markers;
      most = weights[i];
    }
    if (!kept || !this.members.some(({ markers }) => markers?.list === kept)) return heaviest;
    return kept.some(({ name }) => heaviest.some((other) => other.name === name)) ? kept : heaviest;
  }

  private weigh({ x, y }: Playhead): Float64Array {
    const { members, weights } = this;
    if (x === this.x && y === this.y) return weights;
    this.x = x;
    this.y = y;
    let total = 0;
    for (let i = 0; i < members.length; i++) {
      const own = members[i];
      let weight = 1;
      for (let j = 0; j < members.length && weight > 0; j++) {
        const dx = members[j].x - own.x;
        const dy = members[j].y - own.y;
        if (j !== i) weight = Math.min(weight, 1 - ((x - own.x) * dx + (y - own.y) * dy) / (dx * dx + dy * dy));
      }
      weights[i] = Math.max(weight, 0);
      total += weights[i];
    }
    for (let i = 0; i < weights.length; i++) weights[i] /= total;
    return weights;
  }
}

function markersOf(member: Member): Marker[] {
  const from = member.bound.markers();
  if (member.markers?.from === from) return member.markers.list;
  const list = from.map(({ time, name }) => {
    const phase = time / (member.bound.clip.duration || 1) - member.offset;
    return { name, time: Math.fround(phase < 0 ? phase + 1 : phase) };
  });
  member.markers = { from, list: list.sort((a, b) => a.time - b.time) };
  return list;
}

/**
 * Makes a clip that mixes others by a place, which is `playClip`'s `blend` and the layer's `blendX` and `blendY`. Its
 * time is their shared phase, from 0 to 1. It ends with any model whose clip it uses.
 */
export function createBlendSpace(
  renderer: Renderer,
  model: Model,
  points: readonly BlendPoint[],
  options: BlendSpaceOptions = {},
): Clip {
  const check: Checks = new Checks('createBlendSpace');
  const models = modelsOf(check, renderer);
  const repertoire = animatorOf(models).repertoireOf(models.requireModel(check, model));
  const name = check.text('name', check.options(options, ['name']).name ?? '');
  if (!Array.isArray(points) || points.length === 0 || points.length > MOST_POINTS)
    check.reject('points', points, `an array of 1 to ${MOST_POINTS} clips, each as { clip, at }`);
  const members = points.map((point, index): Member => {
    const place = `points[${index}]`;
    const { clip, at, offset = 0 } = check.options<BlendPoint>(point, ['clip', 'at', 'offset'], place);
    const [x, y] = Array.from(readPlace(check, `${place}.at`, at), Math.fround);
    return { bound: bind(check, repertoire, clip), x, y, offset: check.number(`${place}.offset`, offset, 0, 1) };
  });
  for (const [index, { x, y }] of members.entries()) {
    const first = members.findIndex((other) => other.x === x && other.y === y);
    if (first < index) check.reject(`points[${index}].at`, points[index].at, `another place than points[${first}] has`);
  }

  const clip = { id: repertoire.nextId, name, duration: 1 };
  const recipe = members.map(({ bound, ...place }) => ({ clip: bound.clip, place }));
  composites.set(clip, (check, into) => {
    const bound = recipe.map(({ clip, place }) => ({ ...place, bound: bind(check, into, clip) }));
    return new BlendSpace(clip, bound);
  });
  repertoire.idOf(check, clip);
  return clip;
}

function bind(check: Checks, repertoire: Repertoire, clip: ClipChoice): BoundClip {
  const playable = repertoire.get(repertoire.idOf(check, clip));
  if (playable instanceof BoundClip) return playable;
  check.fail('unsupported-combination', 'a blend space cannot hold another. Give its clips points of their own.');
}
