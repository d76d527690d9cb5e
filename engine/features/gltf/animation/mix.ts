// What a copy's layers come down to in one frame: a flat list of clips, each at a time. The CPU and the GPU
// (sample.wgsl) blend a channel from it in the same way:
//
//   for each source:   value = what lies below its layer, moved towards the clip by its weight
//                      blend = blend, moved towards that value by its share
import { quat } from 'gl-matrix';
import type { Span } from '../../../core/gpu/arena.ts';
import { sampleTrack, type Track } from './clip.ts';
import type { BoundClip, ClipSink } from './playable.ts';
import { slerp } from './pose.ts';
import type { Channel } from './rig.ts';

export interface Mask {
  /** The nodes that the game named. */
  given: [node: number, weight: number][];
  /** For each node. */
  weights: Float32Array;
  /** Its place in the GPU's library, once it has been used there. */
  span: Span | undefined;
}

/** What an additive clip is measured from. */
export const ADDITIVE = { NO: 0, FROM_FIRST_KEY: 1, FROM_REST: 2 } as const;

/** How a clip bears on the layers below it. */
export interface Style {
  mask: Mask | undefined;
  additive: number;
}

export const PLAIN: Style = { mask: undefined, additive: ADDITIVE.NO };

export class Source {
  /** Without one, the layers below show. */
  clip: BoundClip | undefined = undefined;
  style = PLAIN;
  startsLayer = false;
  time = 0;
  /** How far the time has come in this frame. */
  step = 0;
  weight = 0;
  /** Its share of the whole layer, and of the layer up to itself. */
  portion = 0;
  share = 0;
}

const below = new Float32Array(4);
const value = new Float32Array(4);
const blend = new Float32Array(4);
const reference = new Float32Array(4);

export class Mix implements ClipSink {
  readonly sources: Source[] = [];
  count = 0;
  /** Whether it differs from the last frame's at all, and whether in its clips or styles. */
  isChanged = false;
  isRecast = false;
  /** Gives the clip that plays in the place of another. */
  substitute: ((clip: BoundClip) => BoundClip) | undefined = undefined;
  /** For the sources that are added next. */
  style = PLAIN;
  weight = 1;
  private countBefore = 0;
  private total = 0;

  begin(): void {
    this.countBefore = this.count;
    this.count = 0;
    this.isChanged = this.isRecast = false;
  }

  beginLayer(): void {
    this.total = 0;
  }

  add(given: BoundClip | undefined, time: number, step: number, portion: number): void {
    if (!(portion > 0)) return;
    const { sources, style, weight, substitute } = this;
    const clip = given && substitute && style.additive === ADDITIVE.NO ? substitute(given) : given;
    const startsLayer = this.total === 0;
    this.total += portion;
    const share = portion / this.total;
    if (this.count === sources.length) sources.push(new Source());
    const source = sources[this.count++];
    if (source.clip !== clip || source.style !== style || source.startsLayer !== startsLayer) {
      source.clip = clip;
      source.style = style;
      source.startsLayer = startsLayer;
      this.isRecast = true;
    }
    if (source.time !== time || source.weight !== weight || source.share !== share) this.isChanged = true;
    source.time = time;
    source.step = step;
    source.weight = weight;
    source.portion = portion;
    source.share = share;
  }

  end(): void {
    this.isRecast ||= this.count !== this.countBefore;
    this.isChanged ||= this.isRecast;
  }

  drives({ slot, node }: Channel): boolean {
    for (let i = 0; i < this.count; i++) {
      const { clip, style, weight } = this.sources[i];
      if (clip?.tracks[slot] && weight > 0 && style.mask?.weights[node] !== 0) return true;
    }
    return false;
  }

  /** Writes one channel's value to `out`, from `to`. */
  sample(channel: Channel, rest: Float32Array, out: Float32Array, to = channel.at): void {
    const { at, size, slot, node } = channel;
    for (let k = 0; k < size; k++) blend[k] = rest[at + k];
    for (let i = 0; i < this.count; i++) {
      const source = this.sources[i];
      const { mask, additive } = source.style;
      if (source.startsLayer) for (let k = 0; k < size; k++) below[k] = blend[k];
      const track = source.clip?.tracks[slot];
      const weight = mask ? source.weight * mask.weights[node] : source.weight;
      if (!track || weight === 0) {
        moveTowards(blend, below, source.share, channel);
        continue;
      }
      sampleTrack(track, source.time, value);
      if (additive !== ADDITIVE.NO) addDifference(track, additive, rest);
      moveTowards(value, below, 1 - weight, channel);
      moveTowards(blend, value, source.share, channel);
    }
    for (let k = 0; k < size; k++) out[to + k] = blend[k];
  }
}

function moveTowards(from: Float32Array, to: Float32Array, share: number, { size, isRotation }: Channel): void {
  if (share === 0) return;
  if (share === 1) for (let k = 0; k < size; k++) from[k] = to[k];
  else if (isRotation) slerp(from, 0, from, 0, to, 0, share);
  else for (let k = 0; k < size; k++) from[k] += (to[k] - from[k]) * share;
}

/** The value that an additive track is measured from. It is good until the next call. */
export function referenceOf(track: Track, additive: number, rest: Float32Array): Float32Array {
  if (additive === ADDITIVE.FROM_FIRST_KEY) sampleTrack(track, -Infinity, reference);
  else for (let k = 0; k < track.size; k++) reference[k] = rest[track.at + k];
  return reference;
}

/** Replaces `value` by `below`, changed as `value` is changed from its reference. */
function addDifference(track: Track, additive: number, rest: Float32Array): void {
  referenceOf(track, additive, rest);
  if (!track.isRotation) {
    for (let k = 0; k < track.size; k++) value[k] += below[k] - reference[k];
    return;
  }
  quat.multiply(value, quat.conjugate(reference, reference), value);
  quat.multiply(value, below, value);
}
