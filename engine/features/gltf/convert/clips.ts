import type { Accessor, AnimationChannel, Material, Root } from '@gltf-transform/core';
import type { MaterialHandle } from '../../../core/resources/handles.ts';
import { INTERPOLATIONS, isTangent, type Keyframes, sampleTrack, TRACK_SIZE, type Track } from '../animation/clip.ts';
import { commonKeys } from '../animation/common-keys.ts';
import { NODE_FLOATS, normalise, ROTATION, SCALE, TRANSLATION } from '../animation/pose.ts';
import type { Blueprint, NodePlan } from '../blueprint.ts';
import { type Pointer, warnOfPointer } from '../files/pointers.ts';
import { describe, finite, floatsOf } from './accessors.ts';
import type { Tree } from './plan.ts';
import { PointerTargets } from './pointer-targets.ts';
import type { Conversion } from './primitives.ts';

const PROPERTIES = { translation: [TRANSLATION, 3], rotation: [ROTATION, 4], scale: [SCALE, 3] };
/** The times of every track whose value never changes. */
const ONE_KEY = new Float32Array(1);

/** The numbers of a pose that a channel drives. */
interface Target {
  at: number;
  size: number;
  kind?: 'rotation' | 'weights' | 'flag';
  /** For one morph weight, all those of its node. */
  among?: NodePlan;
}

/** Returns the rest pose too, since pointers add to it. */
export function convertClips(
  { check, claim }: Conversion,
  root: Root,
  { nodes, rest }: Pick<Blueprint, 'nodes' | 'rest'>,
  tree: Tree,
  materials: Map<Material, MaterialHandle>,
): Pick<Blueprint, 'clips' | 'animated' | 'rest'> {
  const pointed = new PointerTargets(rest);
  const knownTimes = new Map<Accessor, Float32Array>();
  const timesOf = (what: string, input: Accessor) => {
    let times = knownTimes.get(input);
    if (!times) {
      times = finite(check, what, floatsOf(check, what, input, 1));
      if (times.length === 0 || times.some((time, key, all) => time < all[key - 1]))
        check.invalid(`${what} is empty, or goes backwards`);
      knownTimes.set(input, times);
    }
    return times;
  };

  const targetOfPointer = (pointer: Pointer): Target | undefined => {
    const { list, index, path, text } = pointer;
    const weight = list === 'nodes' && /^weights\/\d+$/.test(path) ? Number(path.split('/')[1]) : Infinity;
    const among = weight < Infinity ? nodes[tree.indexOf(root.listNodes()[index])] : undefined;
    if (among && weight < among.weightCount) return { at: among.weightsAt + weight, size: 1, among };
    const place = pointed.placeOf(pointer);
    if (!place) warnOfPointer(check, text);
    return place && { at: place[0], size: place[1], kind: list === 'nodes' ? 'flag' : undefined };
  };

  const targetOf = (place: string, channel: AnimationChannel): Target | undefined => {
    const [target, { pointer }] = [channel.getTargetNode(), channel.getExtras()];
    // Any other channel without a node belongs to an extension, which has had its warning.
    if (!target) return pointer ? targetOfPointer(pointer as Pointer) : undefined;
    const node = tree.indexOf(target);
    const paths = ['translation', 'rotation', 'scale', 'weights'] as const;
    const path = check.oneOf(`the path of ${place}`, channel.getTargetPath(), paths);
    if (path === 'weights') return { at: nodes[node].weightsAt, size: nodes[node].weightCount, kind: path };
    const [field, size] = PROPERTIES[path];
    return { at: node * NODE_FLOATS + field, size, kind: path === 'rotation' ? path : undefined };
  };

  const readTrack = (place: string, channel: AnimationChannel): (Track & Pick<Target, 'among'>) | undefined => {
    const [target, sampler] = [targetOf(place, channel), channel.getSampler()];
    if (!target?.size || !sampler) return undefined;
    const { at, size, kind, among } = target;
    const interpolation = check.oneOf(`the interpolation of ${place}`, sampler.getInterpolation(), INTERPOLATIONS);
    const times = timesOf(`the input of ${place}`, sampler.getInput() as Accessor);
    const what = `the output of ${place}`;
    const expected = times.length * size * (interpolation === 'CUBICSPLINE' ? 3 : 1);
    claim(what, expected * 4);
    const values = finite(
      check,
      what,
      floatsOf(check, what, sampler.getOutput() as Accessor, kind === 'weights' ? 1 : size),
    ).slice();
    if (values.length !== expected) check.invalid(`${what} has ${values.length} numbers, not ${expected}`);
    const isRotation = kind === 'rotation';
    if (isRotation && interpolation !== 'CUBICSPLINE')
      for (let key = 0; key < values.length; key += 4) normalise(values, key);
    const track = { at, size, isRotation, interpolation, times, values };
    if (kind === 'flag') track.values = values.map((value, i) => Number(value !== 0 && !isTangent(track, i)));
    return among ? { ...track, among } : track;
  };

  const clips = root.listAnimations().map((animation, index): Keyframes => {
    const place = describe('animation', index, animation.getName());
    const tracks = animation
      .listChannels()
      .flatMap((channel, number) => readTrack(`channel ${number} of ${place}`, channel) ?? []);
    const duration = tracks.reduce((longest, { times }) => Math.max(longest, times[times.length - 1]), 0);
    const joined = [...new Set(tracks.flatMap(({ among }) => among ?? []))].map((node) => {
      const singles = tracks.filter(({ among }) => among === node);
      const keys = commonKeys(singles);
      claim(place, keys.times.length * node.weightCount * 4);
      return joinWeights(singles, keys, node, rest);
    });
    const whole = [...tracks.filter(({ among }) => !among), ...joined];
    return { id: index + 1, name: animation.getName(), duration, tracks: whole.flatMap(split).map(simplify) };
  });
  return { clips, ...pointed.finish(root, nodes, tree, materials) };
}

/** One track for all of a node's weights, from tracks for single ones. */
function joinWeights(
  singles: Track[],
  keys: Pick<Track, 'times' | 'interpolation'>,
  node: NodePlan,
  rest: Float32Array,
): Track {
  const { weightsAt: at, weightCount: size } = node;
  const values = new Float32Array(keys.times.length * size).map((_, i) => rest[at + (i % size)]);
  for (const [key, time] of keys.times.entries())
    for (const single of singles) sampleTrack(single, time, values, key * size + single.at - at);
  return { at, size, isRotation: false, ...keys, values };
}

/** Cuts a node's morph weights into tracks of the size that blends as one. */
function split(track: Track): Track[] {
  const { at, size: all, values } = track;
  if (all <= TRACK_SIZE) return [track];
  return Array.from({ length: Math.ceil(all / TRACK_SIZE) }, (_, index) => {
    const first = index * TRACK_SIZE;
    const size = Math.min(TRACK_SIZE, all - first);
    const own = new Float32Array((values.length / all) * size);
    for (let i = 0; i < own.length; i++) own[i] = values[Math.floor(i / size) * all + first + (i % size)];
    return { ...track, at: at + first, size, values: own };
  });
}

/** Exporters key every property of every joint, whether it moves or not. */
function simplify(track: Track): Track {
  const { times, values, size, interpolation } = track;
  if (interpolation === 'CUBICSPLINE' && times.length === 1) {
    return simplify({ ...track, interpolation: 'STEP', values: values.slice(size, 2 * size) });
  }
  const isConstant = interpolation !== 'CUBICSPLINE' && values.every((value, at) => value === values[at % size]);
  return isConstant ? { ...track, times: ONE_KEY, values: values.slice(0, size) } : track;
}
