// Runs one trial at a time, each on devices of its own, and turns whatever goes wrong into an outcome.
import { createWorld } from 'bitecs';
import { messageOf } from '../../../core/gpu/errors.ts';
import { createRenderer, DrawbridgeError, type Features, type Renderer } from '../../../index.ts';
import { type DeviceCheck, hasFailed, type Outcome, outcomeOf } from '../report.ts';
import { type Scene, SIZE, type Stage, stageOf } from '../scenes/stage.ts';
import { sleep, VisibleTime } from './visible-time.ts';

/** Pauses before each try for a device, in milliseconds. A GPU process that has crashed takes a while to return. */
const RETRY_DELAYS = [0, 500, 1500, 3000];
const WATCH_INTERVAL = 100;
const MAX_MESSAGE = 1000;

export interface Trial {
  open(scene: Scene<unknown>, features: Features): Promise<Stage>;
  /** Aborted once the trial is over, however that came about. */
  signal: AbortSignal;
  /** Starts the time limit afresh, for work that has many parts. */
  extend(): void;
}

export interface Limits {
  /** For a trial, and for the whole run. Only the time in which the page is visible counts. */
  trialMs: number;
  runMs: number;
  stop?: AbortSignal;
}

function outcomeOfError(error: unknown): Outcome {
  const code = error instanceof DrawbridgeError ? error.code : undefined;
  const message = messageOf(error).slice(0, MAX_MESSAGE);
  // A part of the site that did not download says nothing about the device.
  if (code === 'load-failed') return outcomeOf('not-run', message);
  return outcomeOf(code === 'device-lost' || code === 'no-webgpu' ? 'lost' : 'error', message);
}

async function awaitDevice({ signal }: Trial): Promise<Outcome> {
  for (const delay of RETRY_DELAYS) {
    await sleep(delay);
    signal.throwIfAborted();
    const adapter = await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null);
    const device = await adapter?.requestDevice().catch(() => null);
    device?.destroy();
    if (device) return outcomeOf('passed');
  }
  return outcomeOf('lost');
}

export class Supervisor {
  /** Once it is anything else, no trial runs. */
  ending: DeviceCheck['ending'] = 'finished';
  readonly time: VisibleTime;
  private readonly limits: Limits;
  private readonly life = new AbortController();

  constructor(limits: Limits) {
    this.limits = limits;
    this.time = new VisibleTime(this.life.signal);
  }

  /** A device may be lost for reasons of its own, so only a second loss counts, or one that leaves no device. */
  async attempt(work: (trial: Trial) => Promise<Outcome>): Promise<Outcome> {
    for (let tries = 1; ; tries++) {
      const outcome = await this.whileVisible(work);
      if (outcome.status !== 'lost' && outcome.status !== 'hung') return outcome;
      if (hasFailed(await this.whileVisible(awaitDevice))) this.ending = 'no-device';
      if (outcome.status === 'hung' || tries === 2 || this.ending === 'no-device') return outcome;
    }
  }

  close(): void {
    this.life.abort();
  }

  private goesOn(): boolean {
    if (this.ending === 'finished' && this.limits.stop?.aborted) this.ending = 'stopped';
    if (this.ending === 'finished' && this.time.now() > this.limits.runMs) this.ending = 'out-of-time';
    return this.ending === 'finished';
  }

  private async whileVisible(work: (trial: Trial) => Promise<Outcome>): Promise<Outcome> {
    const { time } = this;
    while (this.goesOn()) {
      await time.untilVisible(this.limits.stop ?? this.life.signal);
      const { changes } = time;
      const outcome = await this.once(work);
      if (!hasFailed(outcome) || time.changes === changes) return outcome;
    }
    return outcomeOf('not-run');
  }

  private once(work: (trial: Trial) => Promise<Outcome>): Promise<Outcome> {
    const { time, limits } = this;
    const over = new AbortController();
    const { signal } = over;
    const renderers: Renderer[] = [];
    let started = time.now();

    return new Promise<Outcome>((end) => {
      const watch = setInterval(() => {
        if (!this.goesOn()) end(outcomeOf('not-run'));
        else if (time.now() - started > limits.trialMs)
          end(outcomeOf('hung', `There was no answer after ${limits.trialMs / 1000} s.`));
      }, WATCH_INTERVAL);
      signal.addEventListener('abort', () => clearInterval(watch));

      const open: Trial['open'] = async ({ samples = 1, maxEntities = 1024 }, features) => {
        const renderer = await createRenderer(createWorld(), {
          canvas: new OffscreenCanvas(SIZE, SIZE),
          samples,
          maxEntities,
          features,
          onError: (error) => end(outcomeOfError(error)),
          onDeviceLost: ({ message }) => end(outcomeOf('lost', message.slice(0, MAX_MESSAGE))),
        });
        renderers.push(renderer);
        if (signal.aborted) renderer.destroy();
        return stageOf(renderer);
      };
      const extend = () => {
        started = time.now();
      };
      work({ open, signal, extend }).catch(outcomeOfError).then(end);
    }).finally(() => {
      over.abort();
      for (const renderer of renderers) renderer.destroy();
    });
  }
}
