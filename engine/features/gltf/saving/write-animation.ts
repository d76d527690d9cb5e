// All that a copy's pose follows from.

import type { Writing } from '../../saving/section.ts';
import { shorten } from '../../saving/values.ts';
import type { Actor } from '../animation/actor.ts';
import type { Target } from '../animation/constraints.ts';
import type { Layer } from '../animation/layer.ts';
import type { Style } from '../animation/mix.ts';
import type { Playable } from '../animation/playable.ts';
import { NODE_FLOATS } from '../animation/pose.ts';
import type { Playback } from '../components.ts';
import type { Copy } from '../copy.ts';
import type { Models } from '../models.ts';
import { namesOf } from './names.ts';

/** By the numbers of `KIND` and of `ADDITIVE`. */
export const CONSTRAINT_KINDS = ['lookAt', 'position', 'pose', 'ground'] as const;
export const ADDITIVE_KINDS = [undefined, 'firstKey', 'rest'] as const;

export const targetsOf = ({ animator }: Models, copy: Copy): readonly Target[] =>
  (animator?.wake(copy)?.allConstraints ?? []) as Target[];

export function writeAnimation(save: Writing, models: Models, copy: Copy) {
  const actor = models.animator?.wake(copy);
  if (!actor) return undefined;
  const names = namesOf(copy.model.nodes);
  const { rootMotion } = actor;
  const constraints = targetsOf(models, copy).map(({ eid, kind, nodes, axis }) => ({
    entity: eid,
    kind: CONSTRAINT_KINDS[kind],
    joints: nodes.map((node) => names[node]),
    forward: CONSTRAINT_KINDS[kind] === 'lookAt' ? Array.from(axis, shorten) : undefined,
  }));
  return {
    layers: actor.layers.map((layer) => writeLayer(save, actor, layer)),
    constraints: constraints.length > 0 ? constraints : undefined,
    rootMotion: rootMotion && { ...rootMotion, joint: names[rootMotion.joint ?? -1] },
    morphWeights: copy.weights && writeWeights(copy, copy.weights),
  };
}

function writeLayer(save: Writing, { copy, repertoire }: Actor, { context, style, left, frozen, clock }: Layer) {
  const { root } = copy;
  const { playing, leaving } = context;
  const place = (playable: Playable | undefined) =>
    playable && save.resource(playable.clip, `a clip of entity ${root}`);
  const playback = ({ clip, time, speed, loop, blendX, blendY }: Playback) => ({
    clip: place(repertoire.get(clip[root])),
    time: shorten(time[root]),
    speed: shorten(speed[root]),
    loop: loop[root] !== 0,
    blend: blendX[root] !== 0 || blendY[root] !== 0 ? [shorten(blendX[root]), shorten(blendY[root])] : undefined,
  });
  const bearing = ({ mask, additive }: Style, weight: number) => ({
    weight: shorten(weight),
    mask: mask?.given.map(([node, weight]) => [namesOf(copy.model.nodes)[node], weight]),
    additive: ADDITIVE_KINDS[additive],
  });
  const isRunning = clock.playable === repertoire.get(playing.clip[root]) && clock.time === playing.time[root];
  return {
    layer: context.index,
    ...playback(playing),
    ...bearing(style, playing.weight[root]),
    started: isRunning && !clock.isStarting,
    fade:
      leaving.weight[root] === 0
        ? undefined
        : {
            share: shorten(leaving.weight[root]),
            duration: shorten(leaving.duration[root]),
            ...playback(leaving),
            ...(left && bearing(left.style, left.weight)),
            frozen: frozen?.map(({ clip, time, step, portion, style, weight }) => ({
              clip: place(clip),
              time,
              speed: step,
              portion,
              ...bearing(style, weight),
            })),
          },
  };
}

function writeWeights({ model, blueprint: { nodes, rest } }: Copy, weights: Float32Array) {
  return nodes.flatMap(({ weightsAt, weightCount }, node) => {
    const first = weightsAt - nodes.length * NODE_FLOATS;
    const own = Array.from(weights.subarray(first, first + weightCount));
    const differs = own.some((weight, index) => weight !== rest[weightsAt + index]);
    return differs ? { node: namesOf(model.nodes)[node], weights: own.map(shorten) } : [];
  });
}
