// Binds a clip of one model to the nodes of another, by their names.
import type { Checks } from '../../../core/gpu/checks.ts';
import { show } from '../../../core/gpu/errors.ts';
import type { Blueprint } from '../blueprint.ts';
import { listNames } from '../choose.ts';
import type { Model } from '../model.ts';
import { isTangent, type Keyframes, TRACK_SIZE, type Track } from './clip.ts';
import { NODE_FLOATS, SCALE, TRANSLATION } from './pose.ts';

export interface Rigged {
  model: Model;
  blueprint: Blueprint;
}

/** A bone that is shorter than this share of the mean says nothing about proportions. */
const NO_LENGTH = 1e-3;

const lengthAt = (numbers: Float32Array) => Math.hypot(numbers[0], numbers[1], numbers[2]);

/** Mixamo numbers its prefix in some files, and exporters differ over the colon. */
const keyOf = (name: string) => name.replace(/^mixamorig\d*[:_]?/, 'mixamorig');

/** For each node of `from`, the node of `to` that has its name, or -1. Of several, a joint goes first. */
function matchNodes(from: Blueprint, to: Blueprint): number[] {
  const named = new Map<string, number>();
  for (const [node, { name, isJoint }] of to.nodes.entries()) {
    const earlier = to.nodes[named.get(keyOf(name)) ?? -1];
    if (name && (!earlier || (isJoint && !earlier.isJoint))) named.set(keyOf(name), node);
  }
  return from.nodes.map(({ name }) => named.get(keyOf(name)) ?? -1);
}

/** The nodes that a clip drives. */
function nodesOf({ nodes }: Blueprint, { tracks }: Keyframes): number[] {
  const ownerOf = (at: number) =>
    at < nodes.length * NODE_FLOATS
      ? Math.floor(at / NODE_FLOATS)
      : nodes.findIndex(({ weightsAt, weightCount }) => at >= weightsAt && at < weightsAt + weightCount);
  return [...new Set(tracks.map(({ at }) => ownerOf(at)))].filter((node) => node >= 0);
}

/** Two unrelated rigs often share the name of a group, such as "root", which is no sign that they fit. */
export function fits(clip: Keyframes, from: Blueprint, to: Blueprint): boolean {
  const matches = matchNodes(from, to);
  return nodesOf(from, clip).some((node) => {
    const match = to.nodes[matches[node]];
    return match && (to.skins.length === 0 || match.isJoint || match.parts.length > 0);
  });
}

export function retarget(check: Checks, clip: Keyframes, from: Rigged, to: Rigged): Track[] {
  const [source, target] = [from.blueprint, to.blueprint];
  const driven = nodesOf(source, clip);
  if (!fits(clip, source, target)) {
    const joints = target.nodes.filter(({ isJoint }) => isJoint || target.skins.length === 0);
    const [moved, had] = [driven.map((node) => source.nodes[node]), joints].map(listNames);
    const cause = `clip ${show(clip.name)} of ${from.model.name} fits no joint of ${to.model.name}`;
    check.fail(
      'unsupported-combination',
      `${cause}. It moves ${moved}; the model has ${had}. Give them the same names.`,
    );
  }
  const matches = matchNodes(source, target);
  const ratioAt = proportions(source, target, matches);
  const tracks = clip.tracks.flatMap((track) => {
    const node = Math.floor(track.at / NODE_FLOATS);
    const match = matches[node] ?? -1;
    if (match < 0) return [];
    const field = track.at % NODE_FLOATS;
    const at = match * NODE_FLOATS + field;
    const [was, is] = [source.rest.subarray(track.at), target.rest.subarray(at)];
    if (track.isRotation) {
      // A group that only stands its rig upright must not turn another, which has its own.
      const isStill = track.times.length === 1 && track.values.every((value, k) => Math.abs(value - was[k]) < 1e-5);
      return isStill && !target.nodes[match].isJoint ? [] : [{ ...track, at }];
    }
    // What the clip adds to its own rig's rest pose is added to the other's, in proportion.
    const ratio = ratioAt(node);
    // A file of bare nodes has its bones' lengths only in its keys.
    const isBare = field === TRANSLATION && lengthAt(was) === 0 && lengthAt(is) > 0;
    const start = isBare ? track.values.subarray(isTangent(track, 0) ? 3 : 0) : was;
    const values = track.values.map((value, i) => {
      const k = i % 3;
      if (field === SCALE) return was[k] === 0 ? value : (value * is[k]) / was[k];
      return isTangent(track, i) ? value * ratio : is[k] + (value - start[k]) * ratio;
    });
    return [{ ...track, at, values }];
  });
  return tracks.concat(driven.flatMap((node) => retargetWeights(clip, from, node, to, matches[node])));
}

/** Gives, for a node, how much longer its bone is in `to`; for one without a length, how much larger that rig is. */
function proportions(from: Blueprint, to: Blueprint, matches: number[]): (node: number) => number {
  const lengthIn = ({ rest }: Blueprint, node: number) => lengthAt(rest.subarray(node * NODE_FLOATS + TRANSLATION));
  const bones = [...matches.keys()].filter((node) => matches[node] >= 0 && from.nodes[node].parent >= 0);
  const before = bones.reduce((sum, node) => sum + lengthIn(from, node), 0);
  const after = bones.reduce((sum, node) => sum + lengthIn(to, matches[node]), 0);
  const overall = before > 0 && after > 0 ? after / before : 1;
  return (node) => {
    const [was, is] = [lengthIn(from, node), lengthIn(to, matches[node])];
    return Math.min(was / before, is / after) * bones.length > NO_LENGTH ? is / was : overall;
  };
}

/** Morph targets are matched by name too. Those without one are named by their number. */
function retargetWeights(clip: Keyframes, from: Rigged, node: number, to: Rigged, match: number): Track[] {
  const { weightsAt, weightCount } = from.blueprint.nodes[node];
  const given = clip.tracks.filter(({ at }) => at >= weightsAt && at < weightsAt + weightCount);
  if (match < 0 || given.length === 0) return [];
  const names = to.model.nodes[match].morphTargets;
  const { times, interpolation } = given.reduce((a, b) => (b.times.length > a.times.length ? b : a));
  const rows = times.length * (interpolation === 'CUBICSPLINE' ? 3 : 1);
  const tracks: Track[] = [];
  for (let first = 0; first < names.length; first += TRACK_SIZE) {
    const at = to.blueprint.nodes[match].weightsAt + first;
    const size = Math.min(TRACK_SIZE, names.length - first);
    const track = { at, size, isRotation: false, interpolation, times, values: new Float32Array(rows * size) };
    for (let k = 0; k < size; k++) {
      const place = weightsAt + from.model.nodes[node].morphTargets.indexOf(names[first + k]);
      const own = given.find((each) => place >= each.at && place < each.at + each.size);
      // A track that never changes has been cut to one key.
      for (let row = 0, i = k; row < rows; row++, i += size) {
        if (own) track.values[i] = own.values[(row * own.size + place - own.at) % own.values.length];
        else if (!isTangent(track, i)) track.values[i] = to.blueprint.rest[at + k];
      }
    }
    tracks.push(track);
  }
  return tracks;
}
