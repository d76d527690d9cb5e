// A clip and a skeleton as one run of words, for joints.wgsl. Addresses count from its start.
//
//   the joints of all skins | for each node of the skeleton: its three tracks, then the node
import type { Blueprint } from '../blueprint.ts';
import { INTERPOLATIONS, type Keyframes } from './clip.ts';
import { MATRIX_FLOATS, NEARLY_PARALLEL, NODE_FLOATS, ROTATION, SCALE, TRANSLATION } from './pose.ts';

/** `PLACE` is in a copy's share of the pose buffer, and `MIRROR` is 1 or -1. */
const JOINT = { NODE: 0, PLACE: 1, MIRROR: 2, BIND: 3, WORDS: 3 + MATRIX_FLOATS };
/** A root's parent is 0. */
const NODE = { PARENT: 0, TRANSLATION: 1, ROTATION: 2, SCALE: 3, WORDS: 4 };
const TRACK = { KEYS: 0, INTERPOLATION: 1, TIMES: 2, VALUES: 3 };

export const PACKED_CLIP_WGSL = [
  ...Object.entries({ JOINT, NODE, TRACK }).flatMap(([record, fields]) =>
    Object.entries(fields).map(([field, at]) => `const ${record}_${field} = ${at}u;`),
  ),
  ...INTERPOLATIONS.map((name, index) => `const ${name} = ${index}u;`),
  `const NEARLY_PARALLEL = ${NEARLY_PARALLEL};`,
].join('\n');

export function packClip({ nodes, skeleton, skins, rest }: Blueprint, { tracks }: Keyframes) {
  const joints = skins.reduce((sum, skin) => sum + skin.joints.length, 0);
  const words: number[] = new Array(joints * JOINT.WORDS);
  const bits = (floats: Float32Array) => new Uint32Array(floats.buffer, floats.byteOffset, floats.length);
  const append = (floats: Float32Array) => {
    for (const word of bits(floats)) words.push(word);
    return words.length - floats.length;
  };
  const driving = new Map(tracks.map((track) => [track.at, track]));
  const timesAt = new Map<Float32Array, number>();
  const packTrack = (at: number, size: number) => {
    const track = driving.get(at);
    const start = words.length;
    words[start + TRACK.KEYS] = track?.times.length ?? 1;
    words[start + TRACK.INTERPOLATION] = track ? INTERPOLATIONS.indexOf(track.interpolation) : 0;
    words[start + TRACK.TIMES] = 0;
    append(track?.values ?? rest.subarray(at, at + size));
    if (track && !timesAt.has(track.times)) timesAt.set(track.times, append(track.times));
    if (track) words[start + TRACK.TIMES] = timesAt.get(track.times) as number;
    return start;
  };

  const nodesAt = new Map<number, number>();
  for (const node of skeleton) {
    const record = new Array<number>(NODE.WORDS);
    record[NODE.PARENT] = nodesAt.get(nodes[node].parent) ?? 0;
    record[NODE.TRANSLATION] = packTrack(node * NODE_FLOATS + TRANSLATION, 3);
    record[NODE.SCALE] = packTrack(node * NODE_FLOATS + SCALE, 3);
    record[NODE.ROTATION] = packTrack(node * NODE_FLOATS + ROTATION, 4);
    nodesAt.set(node, words.push(...record) - NODE.WORDS);
  }

  const packed = Uint32Array.from(words);
  const floats = new Float32Array(packed.buffer);
  let at = 0;
  for (const skin of skins) {
    for (const [joint, node] of skin.joints.entries()) {
      const matrix = joint * MATRIX_FLOATS;
      packed[at + JOINT.NODE] = nodesAt.get(node) as number;
      packed[at + JOINT.PLACE] = (skin.offset + matrix) / 4;
      floats[at + JOINT.MIRROR] = skin.isMirrored ? -1 : 1;
      floats.set(skin.inverseBinds.subarray(matrix, matrix + MATRIX_FLOATS), at + JOINT.BIND);
      at += JOINT.WORDS;
    }
  }
  return { words: packed, joints };
}
