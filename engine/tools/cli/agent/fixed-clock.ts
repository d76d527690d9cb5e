// Takes over the page's `requestAnimationFrame` and `performance.now`, so that every run plays the same frames.
import { now } from '../../profile/recorder.ts';

/** Between frames the clock moves only by this much a reading, so that a loop which waits on it still ends. */
const CREEP_MS = 0.001;

export class FixedClock {
  /** The browser's own, for pacing. */
  readonly nextPaint = requestAnimationFrame.bind(window);
  readonly #stepMs: number;
  readonly #callbacks = new Map<number, FrameRequestCallback>();
  #lastId = 0;
  #steps = 0;
  #reading = 0;
  /** Game time less real time, while callbacks run. */
  #offset?: number;

  constructor(stepMs: number) {
    this.#stepMs = stepMs;
    window.requestAnimationFrame = (callback) => {
      this.#callbacks.set(++this.#lastId, callback);
      return this.#lastId;
    };
    window.cancelAnimationFrame = (id) => void this.#callbacks.delete(id);
    // Inside a frame the clock runs at its true speed, so that work with a time allowance takes as long as in play.
    performance.now = () => {
      this.#reading = this.#offset === undefined ? this.#reading + CREEP_MS : now() + this.#offset;
      return this.#reading;
    };
  }

  get hasCallbacks(): boolean {
    return this.#callbacks.size > 0;
  }

  /** Moves time on by one step and runs the callbacks that were waiting. */
  step(): void {
    const time = ++this.#steps * this.#stepMs;
    this.#reading = time;
    this.#offset = time - now();
    for (const id of [...this.#callbacks.keys()]) {
      const callback = this.#callbacks.get(id);
      this.#callbacks.delete(id);
      try {
        callback?.(time);
      } catch (error) {
        reportError(error);
      }
    }
    this.#offset = undefined;
  }
}
