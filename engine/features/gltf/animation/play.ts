// Chooses what a copy plays. All of it comes down to writing Animation and CrossFade.
import { Checks, optional } from '../../../core/gpu/checks.ts';
import type { Renderer } from '../../../renderer.ts';
import { choose } from '../choose.ts';
import type { Model } from '../model.ts';
import { modelsOf } from '../models.ts';
import type { Clip } from './clip.ts';

/** How a clip plays. */
export interface PlaybackOptions {
  /** Where it starts, in seconds. Default: its beginning, or its end if it plays backwards. */
  time?: number;
  /** Default 1. 0 pauses, and a negative one plays backwards. */
  speed?: number;
  /** Default true. Otherwise it holds its last pose. */
  loop?: boolean;
}

/** Options of `playClip`. */
export interface PlayClipOptions extends PlaybackOptions {
  /** The seconds that the change takes. Default 0.2. */
  fade?: number;
}

/** A clip's name, or one of the model's `clips`. */
export type ClipChoice = string | Clip;

/** @internal */
export const PLAYBACK_FIELDS = ['time', 'speed', 'loop'] as const;

/** @internal The values for Animation. */
export function readPlayback(check: Checks, model: Model, choice: ClipChoice | null, options: PlaybackOptions) {
  const clip = choice === null ? undefined : model.clips[choose(check, 'clip', model, model.clips, choice)];
  const speed = check.number('speed', options.speed ?? 1);
  const time =
    optional(options.time, (value) => check.number('time', value)) ?? (speed < 0 ? (clip?.duration ?? 0) : 0);
  return { clip: clip?.id ?? 0, time, speed, loop: Number(check.boolean('loop', options.loop ?? true)) };
}

const FIELDS = ['clip', ...PLAYBACK_FIELDS] as const;
const OPTIONS = [...PLAYBACK_FIELDS, 'fade'] as const;
const check: Checks = new Checks('playClip');

/**
 * Cross-fades a copy to a clip, or with `null` to its rest pose. If that clip is playing already, it goes on with
 * the new speed and looping, so this may be called in every frame. Give `time` to start it again.
 */
export function playClip(
  renderer: Renderer,
  root: number,
  clip: ClipChoice | null,
  options: PlayClipOptions = {},
): void {
  const models = modelsOf(check, renderer);
  const copy = models.requireCopy(check, root);
  const next = readPlayback(check, copy.model, clip, check.options(options, OPTIONS));
  const fade = check.number('fade', options.fade ?? 0.2, 0);
  if (copy.isStatic) check.fail('unsupported-combination', `entity ${root} is static. Spawn the model without that.`);
  if (copy.model.clips.length === 0) return;

  const { Animation, CrossFade } = renderer.components;
  if (next.clip === Animation.clip[root] && options.time === undefined) {
    next.time = Animation.time[root];
  } else {
    const share = CrossFade.weight[root];
    const turnsBack =
      share > 0 && !copy.frozen && next.clip === CrossFade.clip[root] && next.loop && options.time === undefined;
    if (turnsBack) next.time = CrossFade.time[root];
    if (share > 0 && !turnsBack) {
      // Three clips do not blend, so the two that are under way leave as the one pose that they have come to.
      copy.frozen = models.animator.sample(copy).slice();
      CrossFade.clip[root] = 0;
    } else {
      for (const field of FIELDS) CrossFade[field][root] = Animation[field][root];
    }
    CrossFade.weight[root] = fade === 0 ? 0 : turnsBack ? 1 - share : 1;
    CrossFade.duration[root] = fade;
  }
  for (const field of FIELDS) Animation[field][root] = next[field];
}
