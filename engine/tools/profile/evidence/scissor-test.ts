// Tells vertices from pixels by experiment, because no timestamp lies between the two. A few frames are drawn with
// every pass cut to one pixel, which leaves the vertices' work, and a few with no draws, which leaves the rest.
// That spoils the picture, so only a headless run does it, after its last measured frame.
import type { FrameRecord } from '../report.ts';
import { medianOf, tidy } from '../statistics.ts';
import { intercept } from './device-calls.ts';
import type { ScissorTest, Trial } from './evidence.ts';

const TRIAL_FRAMES = 3;
const DRAWS = ['draw', 'drawIndexed', 'drawIndirect', 'drawIndexedIndirect', 'executeBundles'] as const;

/** Draws a frame and waits for the GPU's answer. Gives nothing if the game has stopped drawing. */
type DrawFrame = () => Promise<FrameRecord | undefined>;

function cutToOnePixel(): (() => void)[] {
  return [
    intercept(GPUCommandEncoder.prototype, 'beginRenderPass', (call) => {
      const pass = call() as GPURenderPassEncoder;
      pass.setScissorRect(0, 0, 1, 1);
      pass.setScissorRect = () => undefined;
      return pass;
    }),
  ];
}

const dropDraws = () => DRAWS.map((draw) => intercept(GPURenderPassEncoder.prototype, draw, () => undefined));

function trialOf(frames: readonly FrameRecord[]): Trial {
  const times = frames.map(({ gpuMs, frameMs, mainMs }) => gpuMs ?? Math.max(0, frameMs - mainMs));
  // Other programs only ever add time.
  return {
    gpuMs: tidy(Math.min(...times)),
    triangles: medianOf(frames.map(({ counts }) => counts.visibleTriangles)) ?? 0,
  };
}

async function runTrial(drawFrame: DrawFrame, begin: () => (() => void)[]): Promise<Trial | undefined> {
  const undos = begin();
  try {
    const frames: FrameRecord[] = [];
    while (frames.length < TRIAL_FRAMES) {
      const frame = await drawFrame();
      if (!frame) return undefined;
      frames.push(frame);
    }
    return trialOf(frames);
  } finally {
    for (const undo of undos) undo();
  }
}

/** `recorded` are the frames just before. */
export async function runScissorTest(
  recorded: readonly FrameRecord[],
  drawFrame: DrawFrame,
): Promise<ScissorTest | undefined> {
  if (recorded.length < TRIAL_FRAMES) return undefined;
  const scissored = await runTrial(drawFrame, cutToOnePixel);
  const empty = scissored && (await runTrial(drawFrame, dropDraws));
  return empty && { whole: trialOf(recorded.slice(-TRIAL_FRAMES)), scissored, empty };
}
