// Plays a stage under a profiler, for the tests of advice.
import { createProfiler, parseReport, summarizeReport } from 'drawbridge-gpu/profile';
import { expect } from 'vitest';

export async function play({ renderer }, frames, step) {
  for (let i = 0; i < frames; i++) {
    step(renderer.stats.frame);
    renderer.render(renderer.stats.frame * 16);
    await renderer.device.queue.onSubmittedWorkDone();
  }
}

/** Judges a recording as the command does, from its stored text. */
export async function judge(
  stage,
  step = (_frame) => {},
  { frames = 12, targetMs = undefined, edit = (_json) => {} } = {},
) {
  await stage.capture();
  await play(stage, 2, step);
  const profiler = createProfiler(stage.renderer);
  await play(stage, frames, step);
  const json = JSON.parse(JSON.stringify(await profiler.report()));
  profiler.stop();
  edit(json);
  const report = parseReport(JSON.stringify(json));
  const { verdict, metrics } = summarizeReport(report, { targetMs });
  const mean = (id) => metrics.find((metric) => metric.id === id).statistics.mean;
  return { ...verdict, report, mean };
}

export function expectCured(before, after, id, share) {
  expect(before.advice.map((advice) => advice.id)).toEqual([id]);
  expect(after.advice).toEqual([]);
  const [{ metric }] = before.advice;
  expect(after.mean(metric)).toBeLessThan(before.mean(metric) * share);
}

export const expectNear = (value, truth, share) => expect(Math.abs(value / truth - 1)).toBeLessThan(share);
