import { Checks } from '../../core/gpu/checks.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Feature } from '../../frame/feature.ts';
import type { Renderer } from '../../renderer.ts';
import { createFixedStep, FIXED_STEP_FIELDS, type FixedStepOptions, readFixedStep } from './fixed-step.ts';

/** Options of `startLoop`. */
export interface LoopOptions extends FixedStepOptions {
  /**
   * Runs once a frame, after the steps and before the frame is drawn. `alpha`, from 0 to 1, is how far the frame lies
   * from the step before the last to the last. `delta` is the game's time since the frame before.
   */
  beforeRender?(alpha: number, delta: number): void;
}

/** A running loop. */
export interface Loop {
  /** The game's time after the last step. */
  readonly time: number;
  /** While `true`, frames are drawn but the game's time, animations and shaders' `view.time` stand still. */
  paused: boolean;
  /** Game seconds for each real one. Default 1. */
  timeScale: number;
  /** Ends the loop. So do an error in a callback, and destroying the renderer. */
  stop(): void;
}

/** Updates the game in fixed steps, and draws it once for each of the display's frames. */
export function startLoop(renderer: Renderer, options: LoopOptions): Loop {
  const check = new Checks('startLoop');
  sceneOf(check, renderer);
  const { beforeRender } = check.options(options, [...FIXED_STEP_FIELDS, 'beforeRender']);
  if (beforeRender !== undefined && typeof beforeRender !== 'function')
    check.reject('beforeRender', beforeRender, 'a function');
  const { update, step, maxDelta } = readFixedStep(check, options);
  const { features } = renderer.frame;
  const isRunning = () => features.has(feature);
  const clock = createFixedStep({ step, maxDelta, update: (step, time) => isRunning() && update(step, time) });

  let timeScale = 1;
  let last: number | undefined;
  let request = requestAnimationFrame(function frame(now) {
    const delta = loop.paused ? 0 : Math.min((Math.max(0, now - (last ?? now)) / 1000) * timeScale, maxDelta);
    last = now;
    const alpha = clock.advance(delta);
    if (isRunning()) beforeRender?.(alpha, delta);
    if (isRunning()) renderer.render((clock.time + alpha * step) * 1000);
    if (isRunning()) request = requestAnimationFrame(frame);
  });

  const loop: Loop = {
    get time() {
      return clock.time;
    },
    paused: false,
    get timeScale() {
      return timeScale;
    },
    set timeScale(value) {
      timeScale = new Checks('loop').number('timeScale', value, 0);
    },
    stop() {
      cancelAnimationFrame(request);
      features.remove(feature);
    },
  };
  const feature: Feature = features.add({ name: 'loop', destroy: loop.stop });
  return loop;
}
