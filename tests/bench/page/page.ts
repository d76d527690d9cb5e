// The runner's other end, in a browser's page or in a Node process.
import type { Job, Page, Stage, Step } from '../contract.ts';
import { countFrames, nextFrame, timeFrames, warmUp } from './frames.ts';
import { describeAdapter, deviceFinished, findAdapter, usesWebGpu, watchGraphics, withoutDrawing } from './graphics.ts';
import { made } from './resources.ts';

export interface Platform {
  createCanvas(width: number, height: number): HTMLCanvasElement;
  /** The frame that was just submitted, as a base64 PNG. */
  takePicture(canvas: HTMLCanvasElement): string | Promise<string>;
}

/** Far enough from frame 0 that a contender which ignores the camera or the writes draws another picture. */
const PICTURE_TIME = 15;

export function createPage(platform: Platform): Page {
  let step: Step;
  let time = 0;
  let pipelines = 0;
  const advance = () => step(++time);
  watchGraphics();

  async function load({ url, name, params, size, features, corpus }: Job) {
    const stage: Stage = { canvas: platform.createCanvas(...size), features, corpus, withoutDrawing };
    const module = await import(/* @vite-ignore */ url);
    return { canvas: stage.canvas, call: () => module[name](stage, params) };
  }

  return {
    findAdapter,
    run: async (job) => (await load(job)).call(),
    async start(job) {
      const { canvas, call } = await load(job);
      const started = performance.now();
      step = await call();
      step(0);
      await deviceFinished();
      const start = performance.now() - started;
      pipelines = made.pipelines;

      await nextFrame();
      step(PICTURE_TIME);
      const picture = await platform.takePicture(canvas);
      await deviceFinished();
      // What building the scene left behind is not a cost of its frames.
      globalThis.gc?.();
      return { start, picture, adapter: describeAdapter() };
    },
    warmUp: (effort) => warmUp(step, effort),
    time: (effort) => timeFrames(advance, effort),
    async count(effort) {
      const gpuBytes = usesWebGpu() ? made.bufferBytes + made.textureBytes : undefined;
      return {
        ...(await countFrames(advance, effort)),
        pipelines,
        latePipelines: made.pipelines - pipelines,
        gpuBytes,
      };
    },
  };
}
