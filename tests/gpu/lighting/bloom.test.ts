import { setBloom } from 'drawbridge-gpu/lighting';
import { expect, test } from 'vitest';
import { BLACK, inRect, toLinear } from '../picture.ts';
import { createStage } from '../stage.ts';
import { loseDevice } from '../stage-output.ts';
import { grey } from './optics.ts';

const SPARK = [62, 62, 4, 4];

/** The red light outside the spark, and the mean distance of that light from it. */
function measureGlow(picture) {
  let [energy, moment] = [0, 0];
  for (const [x, y] of picture.pixels()) {
    const light = inRect(x, y, SPARK) ? 0 : toLinear(picture.bytes(x, y)[0]);
    energy += light;
    moment += light * Math.hypot(x - 63.5, y - 63.5);
  }
  return { energy, spread: moment / energy };
}

test('bloom adds `strength` times the light above the threshold, evenly around it, and wider with the radius', async () => {
  const stage = await createStage({ width: 128, height: 128, exposure: 2, samples: 4 });
  const { renderer } = stage;
  stage.flatCamera();
  stage.rect(SPARK, [61, 0, 0]);
  stage.rect([8, 8, 8, 8], [0, 0.45, 0]);
  const excess = 16 * (122 - 2);
  const glows = [];
  for (const radius of [0.5, 1]) {
    setBloom(renderer, { strength: 0.04, threshold: 2, radius });
    const picture = await stage.capture();
    glows.push(measureGlow(picture));
    for (let far = 2; far < 60; far++) {
      const [right] = picture.bytes(64 + far, 64);
      expect(right).toBeLessThanOrEqual(picture.bytes(63 + far, 64)[0]);
      for (const other of [picture.bytes(63 - far, 64), picture.bytes(64, 64 + far)])
        expect(Math.abs(other[0] - right)).toBeLessThanOrEqual(1);
    }
    // What is below the threshold keeps its colour and its edge.
    expect([picture.bytes(15, 12)[1], picture.bytes(16, 12)[1]]).toEqual([243, 0]);
  }
  // The rest lies on the spark itself, which is past white.
  expect(glows[1].energy / (0.04 * excess)).toBeGreaterThan(0.85);
  expect(glows[1].energy / (0.04 * excess)).toBeLessThan(1.02);
  expect(glows[1].spread).toBeGreaterThan(1.4 * glows[0].spread);
});

test('no glow crosses the line of a split screen, and an overlay camera shares the glow below it', async () => {
  const stage = await createStage({ width: 65, height: 33 });
  const { renderer } = stage;
  setBloom(renderer, { strength: 1 });
  stage.flatCamera({ scissor: { width: 32 / 65 } });
  stage.flatCamera({ scissor: { x: 32 / 65, width: 20 / 65 }, clearColor: grey(0.1) });
  stage.flatCamera({ scissor: { width: 28 / 65 }, clearColor: null, layers: 2, order: 1 });
  stage.rect([29, 14, 3, 4], grey(50));
  const picture = await stage.capture();
  expect(picture.bytes(24, 16)[0]).toBeGreaterThan(100);
  picture.expectEverywhere((x) => (x < 32 ? undefined : x < 52 ? grey(0.1) : BLACK), 1);
  await loseDevice(stage.renderer);
  expect((await stage.capture()).differences(picture)).toBe(0);
});

test('bloom follows the size of the canvas, down to nothing, and gives its memory back', async () => {
  const stage = await createStage({ width: 32, height: 32, samples: 4 });
  const { renderer, canvas } = stage;
  stage.flatCamera({ clearColor: grey(0.25) });
  await stage.capture();
  const before = renderer.stats.gpuBytes;
  setBloom(renderer);
  for (const [width, height] of [
    [1, 1],
    [0, 0],
    [3, 200],
    [32, 32],
  ]) {
    Object.assign(canvas, { width, height });
    if (width === 0) renderer.render();
    else (await stage.capture()).expectEverywhere(() => grey(0.25), 1);
  }
  setBloom(renderer, null);
  (await stage.capture()).expectEverywhere(() => grey(0.25), 1);
  expect(renderer.stats.gpuBytes - before).toBeLessThan(1024);
});
