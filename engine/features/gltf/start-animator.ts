import { Animator } from './animation/animator.ts';
import type { Models } from './models.ts';

/** For the calls that may come before any model has loaded. */
export function startAnimator(models: Models): Animator {
  models.animator ??= new Animator(models.frame, models.poses, models.loaded);
  return models.animator;
}
