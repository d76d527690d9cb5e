// The page's entry point: runs one job for the runner.
import type { Effort, Stage, Step } from '../contract.ts';
import { watchGraphics, withoutDrawing } from './graphics.ts';
import { measure } from './measure.ts';

export interface Job {
  url: string;
  name: string;
  params: object;
  features: Stage['features'];
  /** Given for a contender, whose frames are then timed. Without it the function's own result is returned. */
  effort?: Effort;
}

async function runJob({ url, name, params, features, effort }: Job): Promise<unknown> {
  if (!crossOriginIsolated) throw new Error('The page is not cross-origin isolated, so its clock is too coarse.');
  watchGraphics();
  // The canvas stays out of the document: compositing it would take the cores from the next frame.
  const canvas = Object.assign(document.createElement('canvas'), { width: 640, height: 360 });
  const stage: Stage = { canvas, features, withoutDrawing };
  const module = await import(/* @vite-ignore */ url);
  const result: unknown = await module[name](stage, params);
  return effort ? measure(canvas, result as Step, effort) : result;
}

Object.assign(globalThis, { runJob });
