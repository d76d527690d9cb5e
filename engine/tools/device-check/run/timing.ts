// Times a fast path's scene with its switch on and off, in turns, at a load that suits the device.
import type { Features, Renderer } from '../../../index.ts';
import { tidy } from '../../profile/statistics.ts';
import { hasFailed, type Outcome, outcomeOf, type Samples, type Timing } from '../report.ts';
import { FAST_PATHS, type Switch } from '../scenes/catalog.ts';
import { SIZE, type Workload } from '../scenes/stage.ts';
import { MIN_ROUNDS, median } from '../verdicts.ts';
import { judge } from './judge.ts';
import type { Supervisor, Trial } from './supervisor.ts';
import type { VisibleTime } from './visible-time.ts';

const MAX_ROUNDS = 15;
const MAX_FRAMES = 2000;
/** The load grows until a frame takes this long, so that the path outweighs what every frame costs. */
const ENOUGH_FRAME_MS = 3;
const GROWTH = 4;
const CANVAS_SIDE = 256;
const NUDGE_MS = 4;

/** Firefox looks for finished work only every 100 ms, and at each submit. So this submits nothing, often. */
async function finished({ queue, lost }: GPUDevice): Promise<void> {
  const nudge = setInterval(() => queue.submit([]), NUDGE_MS);
  await Promise.race([queue.onSubmittedWorkDone(), lost]).finally(() => clearInterval(nudge));
}

/** How far a measured wait may be from the truth: the clock's step, and that in which the device is heard from. */
async function measureStep(device: GPUDevice): Promise<number> {
  const waits: number[] = [];
  for (let i = 0; i < 3; i++) {
    const start = performance.now();
    device.queue.submit([device.createCommandEncoder().finish()]);
    await finished(device);
    waits.push(performance.now() - start);
  }
  const nextTick = (from: number) => {
    let now = from;
    while (now === from) now = performance.now();
    return now;
  };
  const tick = nextTick(performance.now());
  return Math.max(median(waits), NUDGE_MS) + nextTick(tick) - tick;
}

interface Side extends Workload, Samples {
  name: 'on' | 'off';
  renderer: Renderer;
}

class Race {
  timing: Timing | null = null;
  /** The side that was at work last, and so the one that a failure belongs to. */
  side: Side['name'] = 'off';
  private readonly sides: Side[] = [];
  private readonly trial: Trial;
  private readonly time: VisibleTime;

  constructor(trial: Trial, time: VisibleTime) {
    this.trial = trial;
    this.time = time;
  }

  async run(name: Switch, features: Features, budgetMs: number): Promise<Outcome> {
    const { trial, time, sides } = this;
    const path = FAST_PATHS[name];
    const deadline = time.now() + budgetMs;
    for (const side of ['off', 'on'] as const) {
      this.turnTo(side);
      const stage = await trial.open(path, { ...features, [name]: side === 'on' });
      sides.push({ ...(await path.build(stage)), name: side, renderer: stage.renderer, frameMs: [], mainMs: [] });
      await stage.renderer.capture();
    }
    const stepMs = await measureStep(sides[1].renderer.device);
    const burstMs = Math.max(3 * stepMs, budgetMs / (2 * MAX_ROUNDS));
    const { load, frames } = await this.calibrate(path.load, burstMs, deadline);

    const [off, on] = sides;
    for (let round = 0; round < MIN_ROUNDS || (round < MAX_ROUNDS && time.now() < deadline); round++) {
      // Each goes first in turn, so that neither always meets a warmer or a more tired GPU.
      for (const side of round % 2 ? [on, off] : [off, on]) {
        const { totalMs, mainMs } = await this.burst(side, frames);
        side.frameMs.push(tidy(totalMs / frames));
        side.mainMs.push(tidy(mainMs / frames));
      }
    }

    // A path may go wrong only under load.
    for (const { name, renderer, rule } of sides) {
      this.turnTo(name);
      renderer.canvas.width = renderer.canvas.height = SIZE;
      const outcome = judge(await renderer.capture(), rule, path.tolerance);
      if (hasFailed(outcome)) return outcome;
    }
    const samplesOf = ({ frameMs, mainMs }: Samples) => ({ frameMs, mainMs });
    const resolutionMs = tidy(stepMs / frames);
    this.timing = { load, unit: path.load.unit, resolutionMs, on: samplesOf(on), off: samplesOf(off) };
    return outcomeOf('passed');
  }

  /** Finds the load, and the number of frames with which the slower side fills a burst. */
  private async calibrate({ least, most }: { least: number; most: number }, burstMs: number, deadline: number) {
    let [load, frames] = [least, 1];
    await this.growTo(load);
    for (;;) {
      let ms = 0;
      for (const side of this.sides) ms = Math.max(ms, (await this.burst(side, frames)).totalMs);
      if (ms / frames < ENOUGH_FRAME_MS && load < most && this.time.now() < deadline) {
        load *= GROWTH;
        frames = Math.ceil(frames / GROWTH);
        await this.growTo(load);
      } else if (ms < burstMs && frames < MAX_FRAMES) {
        frames = Math.min(Math.ceil(frames * Math.min(8, (1.2 * burstMs) / ms)), MAX_FRAMES);
      } else {
        return { load, frames };
      }
    }
  }

  private async growTo(load: number): Promise<void> {
    for (const side of this.sides) {
      const { canvas } = side.renderer;
      this.turnTo(side.name);
      side.grow?.(load);
      canvas.width = canvas.height = side.grow ? CANVAS_SIDE : Math.sqrt(load);
      // The first frames upload, regroup and compile.
      await side.renderer.capture();
      await this.burst(side, 1);
    }
  }

  /** Submits frames back to back, so the time is that of whatever bounds the frame rate. */
  private async burst(side: Side, frames: number): Promise<{ totalMs: number; mainMs: number }> {
    const { trial, time } = this;
    await time.untilVisible(trial.signal);
    this.turnTo(side.name);
    const { changes } = time;
    const start = performance.now();
    for (let frame = 0; frame < frames; frame++) {
      side.step?.();
      side.renderer.render();
    }
    const mainMs = performance.now() - start;
    await finished(side.renderer.device);
    return time.changes === changes ? { totalMs: performance.now() - start, mainMs } : this.burst(side, frames);
  }

  private turnTo(side: Side['name']): void {
    this.trial.signal.throwIfAborted();
    this.trial.extend();
    this.side = side;
  }
}

export async function timePath(supervisor: Supervisor, name: Switch, features: Features, budgetMs: number) {
  let race: Race | undefined;
  const outcome = await supervisor.attempt((trial) => {
    race = new Race(trial, supervisor.time);
    return race.run(name, features, budgetMs);
  });
  return { side: race?.side ?? 'off', timing: (outcome.status === 'passed' && race?.timing) || null, outcome };
}
