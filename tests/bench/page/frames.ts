// The ways to run a contender's frames: as a warm-up, timed, and counted.
import type { Effort, FrameCounts, Step } from '../contract.ts';
import { deviceFinished, startCounting, withoutDrawing } from './graphics.ts';

/** The warm-up swings over the views that will be measured first. */
const WARM_UP_SWING = 16;

/** Returns the number of frames. */
async function repeat(effort: Effort, frame: (index: number) => Promise<void>): Promise<number> {
  const end = performance.now() + effort.milliseconds;
  let index = 0;
  while (index < effort.maxFrames && (index < effort.minFrames || performance.now() < end)) await frame(index++);
  return index;
}

export const nextFrame = () => new Promise(requestAnimationFrame);

/** A CPU profile counts what is below a function of this name. */
function profiledFrame(step: Step, time: number): void {
  step(time);
}

/**
 * A software adapter may need a second to draw a frame that takes a millisecond to submit. Dropping the draws lets
 * such a contender's JavaScript run often enough to be compiled, like that of one whose main thread is busy.
 */
export async function warmUp(step: Step, effort: Effort): Promise<number> {
  let frames = 0;
  await withoutDrawing(async () => {
    frames = await repeat(effort, async (index) => {
      profiledFrame(step, Math.abs((index % (2 * WARM_UP_SWING)) - WARM_UP_SWING));
      if (index % 4 === 3) await deviceFinished();
    });
    await nextFrame();
    step(0);
    await deviceFinished();
  });
  return frames;
}

export async function timeFrames(advance: () => void, effort: Effort) {
  const main: number[] = [];
  const frame: number[] = [];
  await repeat(effort, async () => {
    await nextFrame();
    const start = performance.now();
    advance();
    main.push(performance.now() - start);
    await deviceFinished();
    frame.push(performance.now() - start);
  });
  return { main, frame };
}

/** The mean of some frames. */
export async function countFrames(advance: () => void, effort: Effort): Promise<FrameCounts> {
  const finish = startCounting();
  const frames = (await timeFrames(advance, effort)).frame.length;
  const means = Object.entries(await finish()).map(([name, total]) => [name, total / frames]);
  return Object.fromEntries(means);
}
