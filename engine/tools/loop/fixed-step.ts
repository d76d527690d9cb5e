import { Checks } from '../../core/gpu/checks.ts';

/** Options of `createFixedStep`. Times are in seconds. */
export interface FixedStepOptions {
  /** Moves the game on by one `step`, up to `time`. */
  update(step: number, time: number): void;
  /** Default 1/60. */
  step?: number;
  /** The most time that one frame makes up. The rest is dropped, so a slow game cannot fall ever further behind. Default 0.25. */
  maxDelta?: number;
}

/** Turns frames of any length into steps of one length. */
export interface FixedStep {
  /** The game's time after the last step. */
  readonly time: number;
  /** Runs the steps that `delta` more seconds complete. Returns the share of a step left over, for interpolation. */
  advance(delta: number): number;
}

export const FIXED_STEP_FIELDS = ['update', 'step', 'maxDelta'] as const;
/** In steps. Without it, rounding turns frames of exactly one step into runs of none and two. */
const SLACK = 1e-6;

export function readFixedStep(check: Checks, options: FixedStepOptions): Required<FixedStepOptions> {
  if (typeof options.update !== 'function') check.reject('update', options.update, 'a function');
  const step = check.number('step', options.step ?? 1 / 60, 1e-4);
  const maxDelta = check.positive('maxDelta', options.maxDelta ?? Math.max(0.25, step));
  return { update: options.update, step, maxDelta };
}

/** The clock of `startLoop`, for a game that has a frame loop of its own, or none. */
export function createFixedStep(options: FixedStepOptions): FixedStep {
  const check = new Checks('createFixedStep');
  const { update, step, maxDelta } = readFixedStep(check, check.options(options, FIXED_STEP_FIELDS));
  const checkAdvance = new Checks('advance');
  let steps = 0;
  let owed = 0;
  return {
    get time() {
      return steps * step;
    },
    advance(delta) {
      owed += Math.min(checkAdvance.number('delta', delta, 0), maxDelta) / step;
      while (owed >= 1 - SLACK) {
        owed--;
        update(step, ++steps * step);
      }
      return Math.max(owed, 0);
    },
  };
}
