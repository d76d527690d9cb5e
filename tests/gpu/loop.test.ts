import { startLoop } from 'drawbridge-gpu/loop';
import { expect, test } from 'vitest';
import { createStage, expectError } from './stage.ts';

async function frames(count) {
  for (let i = 0; i < count; i++) await new Promise(requestAnimationFrame);
}

test('the loop steps by the time that passed, draws each frame, pauses and stops', async () => {
  const { renderer } = await createStage({ width: 8, height: 8 });
  const seen = { steps: 0, frames: 0, elapsed: 0, alpha: 0 };
  const loop = startLoop(renderer, {
    step: 0.005,
    update: () => seen.steps++,
    beforeRender: (alpha, delta) =>
      Object.assign(seen, { alpha, frames: seen.frames + 1, elapsed: seen.elapsed + delta }),
  });
  await frames(5);
  expect([seen.frames, renderer.stats.frame]).toEqual([5, 5]);
  expect(seen.steps).toBeGreaterThan(0);
  expect(seen.steps + seen.alpha).toBeCloseTo(seen.elapsed / 0.005, 4);

  const { time } = loop;
  loop.paused = true;
  await frames(2);
  Object.assign(loop, { paused: false, timeScale: 0 });
  await frames(2);
  expect([loop.time, renderer.stats.frame]).toEqual([time, 9]);
  expectError(() => Object.assign(loop, { timeScale: -1 }), 'invalid-option', /timeScale is -1/);

  loop.stop();
  await frames(2);
  expect(renderer.stats.frame).toBe(9);
});

test('destroying the renderer inside a step ends the loop at once', async () => {
  const { renderer } = await createStage({ width: 8, height: 8 });
  let steps = 0;
  startLoop(renderer, {
    step: 0.001,
    update() {
      steps++;
      renderer.destroy();
    },
  });
  await frames(5);
  expect(steps).toBe(1);
});
