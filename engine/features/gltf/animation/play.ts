// Chooses what a copy plays.
import { Checks, optional } from '../../../core/gpu/checks.ts';
import type { Renderer } from '../../../renderer.ts';
import type { AnimationLayer } from '../components.ts';
import type { Model } from '../model.ts';
import { modelsOf } from '../models.ts';
import { animatorOf } from './animator.ts';
import { type MaskChoice, readMask } from './mask.ts';
import { ADDITIVE } from './mix.ts';
import { type PlaybackOptions, readPlayback } from './playback.ts';
import type { ClipChoice } from './repertoire.ts';

/** Options of `playClip`. */
export interface PlayClipOptions extends PlaybackOptions {
  /** The seconds that the change takes. Default 0.2. */
  fade?: number;
  /** From 0, the default, to 7. Each layer plays a clip of its own, over the layers below it. */
  layer?: number;
  /** Default: the whole model. */
  mask?: MaskChoice;
  /** Adds how the clip differs from its first frame, or from the `'rest'` pose, to the layers below. Default false. */
  additive?: boolean | 'rest';
}

/** @internal */
export const LAST_LAYER = 7;
const OPTIONS = ['time', 'speed', 'loop', 'weight', 'blend', 'fade', 'layer', 'mask', 'additive'] as const;
const ADDITIVES = [false, true, 'rest'] as const;
const check: Checks = new Checks('playClip');

/**
 * Cross-fades a layer of a copy to a clip, or with `null` to nothing. If that clip is playing already, it goes on with
 * the new options, so this may be called in every frame. Give `time` to start it again.
 */
export function playClip(
  renderer: Renderer,
  root: number,
  clip: ClipChoice | null,
  options: PlayClipOptions = {},
): void {
  const models = modelsOf(check, renderer);
  const animator = animatorOf(models);
  const copy = models.requireMovingCopy(check, root);
  const repertoire = animator.repertoireOf(copy);
  const request = readPlayback(check, repertoire, clip, check.options(options, OPTIONS));
  const layer = check.integer('layer', options.layer ?? 0, 0, LAST_LAYER);
  const mask = optional(options.mask, (choice) => readMask(check, repertoire, choice));
  const adds = check.oneOf('additive', options.additive ?? false, ADDITIVES);
  const additive = adds === 'rest' ? ADDITIVE.FROM_REST : adds ? ADDITIVE.FROM_FIRST_KEY : ADDITIVE.NO;
  if (mask || adds) request.style = { mask, additive };
  request.fade = check.number('fade', options.fade ?? 0.2, 0);
  animator.play(copy, layer, request);
}

/** The component of a layer, which a root has once `playClip` has named that layer. Layer 0's is `Animation`. */
export function getAnimationLayer(renderer: Renderer, layer: number): AnimationLayer {
  const check = new Checks('getAnimationLayer');
  return animatorOf(modelsOf(check, renderer)).layerContext(check.integer('layer', layer, 0, LAST_LAYER)).playing;
}

/** What a layer's `clip` field holds when a copy of `model` plays this clip, which may be another model's. */
export function getClipId(renderer: Renderer, model: Model, clip: ClipChoice): number {
  const check = new Checks('getClipId');
  const models = modelsOf(check, renderer);
  return animatorOf(models).repertoireOf(models.requireModel(check, model)).idOf(check, clip);
}
