// Reads the options that say how a clip plays.
import { type Checks, optional } from '../../../core/gpu/checks.ts';
import type { Request } from './layer.ts';
import { PLAIN } from './mix.ts';
import type { ClipChoice, Repertoire } from './repertoire.ts';

/** How a clip plays. */
export interface PlaybackOptions {
  /** Where it starts, in seconds. Default: its beginning, or its end if it plays backwards. */
  time?: number;
  /** Default 1. 0 pauses, and a negative one plays backwards. */
  speed?: number;
  /** Default true. Otherwise it holds its last pose. */
  loop?: boolean;
  /** From 0 to 1: how far it replaces, or adds to, the layers below it and the rest pose. Default 1. */
  weight?: number;
  /** The place in a blend space: a number, or `[x, y]`. Default: where the layer's last was. */
  blend?: number | ArrayLike<number>;
}

/** @internal */
export const readPlace = (check: Checks, field: string, place: number | ArrayLike<number>): ArrayLike<number> =>
  typeof place === 'number' ? [check.number(field, place), 0] : check.vector(field, place, 2);

/** @internal A request to play at once, over the whole model. */
export function readPlayback(
  check: Checks,
  repertoire: Repertoire,
  choice: ClipChoice | null,
  options: PlaybackOptions,
): Request {
  const clip = choice === null ? 0 : repertoire.idOf(check, choice);
  const playable = repertoire.get(clip);
  const speed = check.number('speed', options.speed ?? 1);
  if (options.blend !== undefined && playable?.origins[0] === playable?.clip)
    check.fail('unsupported-combination', 'blend is a place in a blend space, and clip is none. Leave it out.');
  return {
    clip,
    time: optional(options.time, (value) => check.number('time', value)),
    start: speed < 0 ? (playable?.clip.duration ?? 0) : 0,
    speed,
    loop: check.boolean('loop', options.loop ?? true),
    weight: check.number('weight', options.weight ?? 1, 0, 1),
    style: PLAIN,
    blend: optional(options.blend, (place) => readPlace(check, 'blend', place)),
    fade: 0,
  };
}

/** The `animation` option of `spawnModel`. */
export type StartingClip = ClipChoice | (PlaybackOptions & { clip: ClipChoice });

/** @internal */
export function readAnimation(check: Checks, repertoire: Repertoire, animation: StartingClip): Request {
  if (typeof animation !== 'object' || animation === null || !('clip' in animation))
    return readPlayback(check, repertoire, animation, {});
  check.options(animation, ['clip', 'time', 'speed', 'loop', 'weight', 'blend'], 'animation');
  return readPlayback(check, repertoire, animation.clip, animation);
}
