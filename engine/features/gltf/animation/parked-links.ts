// What links.ts does for the nodes that the CPU follows, for a copy that is parked in the fast path. They lie in its
// row as a count, and then for each its entity and a word: its node, two flags, and the bits of its driven channels.
import { hasComponent } from 'bitecs';
import type { Link } from '../copy.ts';
import { sampleTrack } from './clip.ts';
import type { LinkContext } from './links.ts';
import type { BoundClip } from './playable.ts';
import { NODE_FLOATS, ROTATION, SCALE, slerp } from './pose.ts';
import { CELL_CHANNELS, type Rig } from './rig.ts';

export const MOST_LINKS = 6;
export const LINK_WORDS = 2 + MOST_LINKS * 2;

const IS_MOUNTED = 8;
const IS_NAMED = 16;
const NODE_SHIFT = 5;
const FIRST_FIELDS = [0, ROTATION, SCALE, NODE_FLOATS];

/** A clip, and the one that is leaving with a share of `fading`. */
export interface TwoClips {
  clip: BoundClip | undefined;
  time: number;
  leaving: BoundClip | undefined;
  leavingTime: number;
  fading: number;
}

const value = new Float32Array(4);
const leavingValue = new Float32Array(4);

export function packLinks(words: Uint32Array, start: number, links: readonly Link[] = []): void {
  words[start] = links.length;
  for (let i = 0; i < links.length; i++) {
    const { eid, node, driven, isMounted, isNamed } = links[i];
    words[start + 1 + i * 2] = eid;
    words[start + 2 + i * 2] = (node << NODE_SHIFT) | (isNamed ? IS_NAMED : 0) | (isMounted ? IS_MOUNTED : 0) | driven;
  }
}

/** Whether the game has written to a node where no clip drives it, or has given one the `manual` tag. */
export function isOverridden(
  { transform, scene }: LinkContext,
  rig: Rig,
  words: Uint32Array,
  start: number,
  manual: object | undefined,
): boolean {
  const { rest } = rig.blueprint;
  for (let at = start + 1, left = words[start]; left > 0; left--, at += 2) {
    const eid = words[at];
    const link = words[at + 1];
    if (!(link & IS_NAMED)) continue;
    if (manual && hasComponent(scene.world, eid, manual)) return true;
    for (let channel = 0; channel < CELL_CHANNELS; channel++) {
      if (link & (1 << channel)) continue;
      for (let field = FIRST_FIELDS[channel]; field < FIRST_FIELDS[channel + 1]; field++)
        if (transform[field][eid] !== rest[(link >>> NODE_SHIFT) * NODE_FLOATS + field]) return true;
    }
  }
  return false;
}

export function followLinks(
  { transform, scene }: LinkContext,
  rig: Rig,
  words: Uint32Array,
  start: number,
  clips: TwoClips,
): void {
  const { transforms, blueprint } = rig;
  const { floats: table, capacity } = scene.table;
  const { fading } = clips;
  for (let at = start + 1, left = words[start]; left > 0; left--, at += 2) {
    const eid = words[at];
    const link = words[at + 1];
    for (let channel = 0; channel < CELL_CHANNELS; channel++) {
      if (!(link & (1 << channel))) continue;
      const { slot, size, isRotation, at: restAt } = transforms[link >>> NODE_SHIFT][channel];
      const track = clips.clip?.tracks[slot];
      if (track) sampleTrack(track, clips.time, value);
      else for (let k = 0; k < size; k++) value[k] = blueprint.rest[restAt + k];
      if (fading !== 0) {
        const leaving = clips.leaving?.tracks[slot];
        if (leaving) sampleTrack(leaving, clips.leavingTime, leavingValue);
        else for (let k = 0; k < size; k++) leavingValue[k] = blueprint.rest[restAt + k];
        if (isRotation) slerp(value, 0, leavingValue, 0, value, 0, 1 - fading);
        else for (let k = 0; k < size; k++) value[k] += (leavingValue[k] - value[k]) * fading;
      }
      const isUnseen = link & IS_MOUNTED && FIRST_FIELDS[channel] !== SCALE;
      for (let k = 0, field = FIRST_FIELDS[channel]; k < size; k++, field++) {
        transform[field][eid] = value[k];
        if (isUnseen) table[field * capacity + eid] = value[k];
      }
    }
  }
}
