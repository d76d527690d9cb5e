// Times one contender: a picture, a warm-up, then the measured frames.
import type { Effort, Measurement, Step } from '../contract.ts';
import { describeAdapter, deviceFinished, withoutDrawing } from './graphics.ts';

/** Far enough from frame 0 that a contender which ignores the camera or the writes draws another picture. */
const PICTURE_TIME = 15;
const WARM_UP: Effort = { minFrames: 4, maxFrames: 1000, milliseconds: 800 };
/** The warm-up swings over the views that will be measured. */
const WARM_UP_SWING = 16;

async function repeat(effort: Effort, frame: (index: number) => Promise<void>): Promise<void> {
  const end = performance.now() + effort.milliseconds;
  for (let index = 0; index < effort.maxFrames; index++) {
    if (index >= effort.minFrames && performance.now() > end) return;
    await frame(index);
  }
}

const nextFrame = () => new Promise(requestAnimationFrame);

/**
 * A software adapter may need a second to draw a frame that takes a millisecond to submit. Dropping the draws lets
 * such a contender's JavaScript run often enough to be compiled, like that of one whose main thread is busy.
 */
export function warmUp(step: Step): Promise<void> {
  return withoutDrawing(async () => {
    await repeat(WARM_UP, async (index) => {
      step(Math.abs((index % (2 * WARM_UP_SWING)) - WARM_UP_SWING));
      if (index % 8 === 7) await deviceFinished();
    });
    await nextFrame();
    step(0);
    await deviceFinished();
  });
}

function takePicture(canvas: HTMLCanvasElement): string {
  const url = canvas.toDataURL('image/png');
  return url.slice(url.indexOf(',') + 1);
}

export async function measure(canvas: HTMLCanvasElement, step: Step, effort: Effort): Promise<Measurement> {
  step(0);
  await deviceFinished();
  await nextFrame();
  step(PICTURE_TIME);
  const picture = takePicture(canvas);
  await deviceFinished();

  // What building the scene left behind is not a cost of its frames.
  globalThis.gc?.();
  await warmUp(step);

  const main: number[] = [];
  const frame: number[] = [];
  await repeat(effort, async (index) => {
    await nextFrame();
    const start = performance.now();
    step(index + 1);
    main.push(performance.now() - start);
    await deviceFinished();
    frame.push(performance.now() - start);
  });
  return { main, frame, picture, adapter: describeAdapter() };
}
