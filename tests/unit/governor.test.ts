// The choice of a resolution, on models of a device: a frame's time is a fixed part and one that follows the pixels.
import { expect, test } from 'vitest';
import { Governor } from '../../engine/features/post/dynamic-resolution/governor.ts';
import { seeded } from '../random.ts';

const GOAL = { frameTime: 1000 / 60, minScale: 0.4, maxScale: 1 };

/** Each frame's scale and time. Without timestamps, a frame lasts until the display's next refresh. */
function play(governor, frames, fullTime, hasTimestamps) {
  const random = seeded(1);
  return Array.from({ length: frames }, (_, frame) => {
    const { scale } = governor;
    const hitch = frame % 50 === 49 ? 100 : 0;
    const time = (2 + (fullTime - 2) * scale * scale) * (0.97 + random.int(7) / 100);
    if (hasTimestamps) governor.noteGpuTime(time + hitch, scale);
    else governor.noteInterval(Math.ceil((time + hitch) / GOAL.frameTime) * GOAL.frameTime);
    return { scale, time };
  });
}

test.for([true, false])('it settles under the goal, near it, and recovers; with timestamps: %s', (hasTimestamps) => {
  for (const fullTime of [20, 33, 60]) {
    const governor = new Governor(GOAL);
    expect(play(governor, 60, fullTime, hasTimestamps).at(-1).time).toBeLessThan(GOAL.frameTime);
    const settled = play(governor, 4000, fullTime, hasTimestamps).slice(1000);
    const share = (holds) => settled.filter(holds).length / settled.length;
    expect(share(({ time }) => time > GOAL.frameTime)).toBeLessThan(hasTimestamps ? 0.001 : 0.02);
    expect(share(({ time }) => time > 0.68 * GOAL.frameTime)).toBeGreaterThan(0.95);
    expect(share(({ scale }, i) => i > 0 && scale !== settled[i - 1].scale)).toBeLessThan(0.003);
    expect(play(governor, hasTimestamps ? 100 : 2000, 10, hasTimestamps).at(-1).scale).toBe(1);
  }
});

test.for([true, false])('it keeps to its bounds, and a hitch changes nothing; with timestamps: %s', (hasTimestamps) => {
  expect(play(new Governor(GOAL), 100, 500, hasTimestamps).at(-1).scale).toBe(0.4);
  expect(
    play(new Governor({ ...GOAL, maxScale: 0.83 }), 500, 8, hasTimestamps).every(({ scale }) => scale === 0.83),
  ).toBe(true);
});
