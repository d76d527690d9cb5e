// What the pose pass reads and that seldom changes: rigs, clips and masks, each as a run of words in one buffer.
// Addresses within a run count from its start, and 0 stands for none.
//
//   rig:   header | cells | joints | deformed parts
//   clip:  for each slot, its track | the tracks, with four numbers to a value
//   mask:  for each cell, a weight
import { Arena, type Span } from '../../../core/gpu/arena.ts';
import { MirroredBuffer } from '../../../core/gpu/buffers.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { INTERPOLATIONS, TRACK_SIZE } from './clip.ts';
import type { Mask } from './mix.ts';
import type { BoundClip } from './playable.ts';
import { MATRIX_FLOATS } from './pose.ts';
import { wordsWgsl } from './pose-buffer.ts';
import { CELL_CHANNELS, type Rig } from './rig.ts';

const RIG = { JOINT_COUNT: 0, JOINTS: 1, PART_COUNT: 2, PARTS: 3, CELLS: 4 };
/** `PARENT` is that cell's number plus 1. */
const CELL = { PARENT: 0, IS_NODE: 1, REST: 2, WORDS: 2 + CELL_CHANNELS * TRACK_SIZE };
/** `PLACE`, `RECORD` and `FIRST_JOINT` are in a copy's share of the pose buffer. `MIRROR` is 1 or -1. */
const JOINT = { CELL: 0, PLACE: 1, MIRROR: 2, BIND: 3, WORDS: 3 + MATRIX_FLOATS };
const PART = {
  RECORD: 0,
  IS_SKINNED: 1,
  FIRST_JOINT: 2,
  SLOT: 3,
  TARGETS: 4,
  DELTAS: 5,
  SPACING: 6,
  STRIDE: 7,
  WORDS: 8,
};
const TRACK = { KEYS: 0, INTERPOLATION: 1, TIMES: 2, VALUES: 3 };

export const LIBRARY_WGSL =
  Object.entries({ RIG, CELL, JOINT, PART, TRACK })
    .map(([name, words]) => wordsWgsl(`${name}_`, words))
    .join('') + wordsWgsl('', Object.fromEntries(INTERPOLATIONS.map((name, index) => [name, index])));

/** A rig in the library. `outputs` counts its joints and deformed parts, each of which takes an invocation. */
export interface PackedRig {
  span: Span;
  outputs: number;
}

export class Library {
  readonly store: MirroredBuffer;
  private readonly arena = new Arena();
  private readonly rigs = new Map<Rig, PackedRig>();

  constructor(gpu: Gpu) {
    this.store = new MirroredBuffer(gpu, 'rigs and clips', GPUBufferUsage.STORAGE);
    this.arena.allocate(1);
  }

  /** Zeros, for the caller to fill in `store`. */
  allocate(words: number): Span {
    const span = this.arena.allocate(words);
    this.store.edit(span.start, words);
    this.store.words.fill(0, span.start, span.start + words);
    return span;
  }

  free(span: Span | undefined): void {
    if (span) this.arena.free(span);
    if (this.arena.end === 1) this.store.destroy();
  }

  freeRig(rig: Rig): void {
    this.free(this.rigs.get(rig)?.span);
    this.rigs.delete(rig);
  }

  freeClip({ span, variants }: BoundClip): void {
    this.free(span);
    for (const variant of variants.values()) this.free(variant.span);
  }

  rig(rig: Rig): PackedRig {
    let packed = this.rigs.get(rig);
    if (!packed) {
      packed = this.packRig(rig);
      this.rigs.set(rig, packed);
    }
    return packed;
  }

  clip(clip: BoundClip | undefined): number {
    if (!clip) return 0;
    clip.span ??= this.packClip(clip);
    return clip.span.start;
  }

  mask(mask: Mask, { cells }: Rig): number {
    if (!mask.span) {
      mask.span = this.allocate(cells.length);
      for (const [cell, [{ node }]] of cells.entries()) this.store.floats[mask.span.start + cell] = mask.weights[node];
    }
    return mask.span.start;
  }

  private packRig(rig: Rig): PackedRig {
    const { nodes, skins, rest } = rig.blueprint;
    const deformations = [...new Map(rig.blueprint.deformations.map((each) => [each.offset, each])).values()];
    // A joint that moves no vertex, such as a handle for the animator, needs no matrix.
    const joints = skins.flatMap((skin) =>
      [...skin.joints.keys()].filter((joint) => skin.spheres[joint * 4 + 3] >= 0).map((joint) => ({ skin, joint })),
    );
    const jointsAt = RIG.CELLS + rig.cells.length * CELL.WORDS;
    const partsAt = jointsAt + joints.length * JOINT.WORDS;
    const span = this.allocate(partsAt + deformations.length * PART.WORDS);
    const [words, floats] = [this.store.words.subarray(span.start), this.store.floats.subarray(span.start)];
    words[RIG.JOINT_COUNT] = joints.length;
    words[RIG.JOINTS] = jointsAt;
    words[RIG.PART_COUNT] = deformations.length;
    words[RIG.PARTS] = partsAt;

    for (const [index, channels] of rig.cells.entries()) {
      const at = RIG.CELLS + index * CELL.WORDS;
      const { node } = channels[0];
      const isNode = channels === rig.transforms[node];
      if (isNode && nodes[node].parent >= 0) words[at + CELL.PARENT] = rig.cellOf(nodes[node].parent) + 1;
      words[at + CELL.IS_NODE] = Number(isNode);
      for (const [i, channel] of channels.entries())
        floats.set(rest.subarray(channel.at, channel.at + channel.size), at + CELL.REST + i * TRACK_SIZE);
    }
    for (const [index, { skin, joint }] of joints.entries()) {
      const at = jointsAt + index * JOINT.WORDS;
      const matrix = joint * MATRIX_FLOATS;
      words[at + JOINT.CELL] = rig.cellOf(skin.joints[joint]);
      words[at + JOINT.PLACE] = (skin.offset + matrix) / 4;
      floats[at + JOINT.MIRROR] = skin.isMirrored ? -1 : 1;
      floats.set(skin.inverseBinds.subarray(matrix, matrix + MATRIX_FLOATS), at + JOINT.BIND);
    }
    for (const [index, { part, skin, node, offset }] of deformations.entries()) {
      const at = partsAt + index * PART.WORDS;
      words[at + PART.RECORD] = offset / 4;
      words[at + PART.IS_SKINNED] = Number(skin !== undefined);
      words[at + PART.FIRST_JOINT] = (skin?.offset ?? 0) / 4;
      if (!part.morphs) continue;
      words[at + PART.SLOT] = rig.weights[node][0].slot;
      words[at + PART.TARGETS] = part.morphs.reaches.length;
      words[at + PART.DELTAS] = part.morphs.address;
      words[at + PART.SPACING] = part.morphs.targetWords;
      words[at + PART.STRIDE] = part.morphs.stride;
    }
    return { span, outputs: joints.length + deformations.length };
  }

  private packClip({ tracks }: BoundClip): Span {
    const present = tracks.filter((track) => track !== undefined);
    const timesAt = new Map<Float32Array, number>();
    let length = tracks.length;
    for (const { times } of present) {
      if (timesAt.has(times)) continue;
      timesAt.set(times, length);
      length += times.length;
    }
    const sizes = present.map(({ values, size }) => TRACK.VALUES + (values.length / size) * TRACK_SIZE);
    const span = this.allocate(sizes.reduce((sum, size) => sum + size, length));
    const [words, floats] = [this.store.words.subarray(span.start), this.store.floats.subarray(span.start)];
    for (const [times, at] of timesAt) floats.set(times, at);
    let at = length;
    for (const [slot, track] of tracks.entries()) {
      if (!track) continue;
      const { times, values, size, interpolation } = track;
      words[slot] = at;
      words[at + TRACK.KEYS] = times.length;
      words[at + TRACK.INTERPOLATION] = INTERPOLATIONS.indexOf(interpolation);
      words[at + TRACK.TIMES] = timesAt.get(times) as number;
      at += TRACK.VALUES;
      for (let i = 0; i < values.length; i += size, at += TRACK_SIZE)
        for (let k = 0; k < size; k++) floats[at + k] = values[i + k];
    }
    return span;
  }
}
