import type { Accessor, Animation, AnimationChannel, Node } from '@gltf-transform/core';
import { INTERPOLATIONS, type Keyframes, TRACK_SIZE, type Track } from '../animation/clip.ts';
import { NODE_FLOATS, normalise, ROTATION, SCALE, TRANSLATION } from '../animation/pose.ts';
import type { NodePlan } from '../blueprint.ts';
import { describe, finite, floatsOf } from './accessors.ts';
import type { Conversion } from './primitives.ts';

const PROPERTIES = { translation: [TRANSLATION, 3], rotation: [ROTATION, 4], scale: [SCALE, 3] };
/** The times of every track whose value never changes. */
const ONE_KEY = new Float32Array(1);

export function convertClips(
  { check, claim }: Conversion,
  animations: Animation[],
  nodes: NodePlan[],
  indexOf: (node: Node) => number,
): Keyframes[] {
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

  const readTrack = (place: string, channel: AnimationChannel): Track | undefined => {
    const [target, path, sampler] = [channel.getTargetNode(), channel.getTargetPath(), channel.getSampler()];
    // A channel without a node belongs to an extension, which has had its warning.
    if (!target || !sampler) return undefined;
    const node = indexOf(target);
    const { weightsAt, weightCount } = nodes[node];
    const property = check.oneOf(`the path of ${place}`, path, ['translation', 'rotation', 'scale', 'weights']);
    const isMorph = property === 'weights';
    const [at, size] = isMorph
      ? [weightsAt, weightCount]
      : [node * NODE_FLOATS + PROPERTIES[property][0], PROPERTIES[property][1]];
    if (size === 0) return undefined;

    const interpolation = check.oneOf(`the interpolation of ${place}`, sampler.getInterpolation(), INTERPOLATIONS);
    const times = timesOf(`the input of ${place}`, sampler.getInput() as Accessor);
    const what = `the output of ${place}`;
    const expected = times.length * size * (interpolation === 'CUBICSPLINE' ? 3 : 1);
    claim(what, expected * 4);
    const values = finite(
      check,
      what,
      floatsOf(check, what, sampler.getOutput() as Accessor, isMorph ? 1 : size),
    ).slice();
    if (values.length !== expected) check.invalid(`${what} has ${values.length} numbers, not ${expected}`);
    const isRotation = property === 'rotation';
    if (isRotation && interpolation !== 'CUBICSPLINE')
      for (let key = 0; key < values.length; key += 4) normalise(values, key);
    return { at, size, isRotation, interpolation, times, values };
  };

  return animations.map((animation, index) => {
    const place = describe('animation', index, animation.getName());
    const tracks = animation
      .listChannels()
      .flatMap((channel, number) => readTrack(`channel ${number} of ${place}`, channel) ?? []);
    const duration = tracks.reduce((longest, { times }) => Math.max(longest, times[times.length - 1]), 0);
    return { id: index + 1, name: animation.getName(), duration, tracks: tracks.flatMap(split).map(simplify) };
  });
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
