import { createFixedStep } from 'drawbridge-gpu/loop';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';

function counted(options = {}) {
  const calls = [];
  return { calls, clock: createFixedStep({ update: (step, time) => calls.push([step, time]), ...options }) };
}

test('frames of any length add up to the same steps, and alpha is what is left', () => {
  const random = seeded(1);
  const { calls, clock } = counted({ step: 0.01 });
  let elapsed = 0;
  for (let frame = 0; frame < 500; frame++) {
    const delta = random.range(0, 0.05);
    elapsed += delta;
    const alpha = clock.advance(delta);
    expect(calls.length).toBe(Math.floor(elapsed / 0.01));
    expect(clock.time + alpha * 0.01).toBeCloseTo(elapsed, 9);
  }
  expect(calls).toEqual(calls.map((_, i) => [0.01, (i + 1) * 0.01]));
});

test('frames of exactly one step run one step each, whatever the rounding', () => {
  const { calls, clock } = counted();
  for (let frame = 1; frame <= 10_000; frame++) {
    clock.advance(frame / 60 - (frame - 1) / 60);
    expect(calls.length).toBe(frame);
  }
});

test('an hour in a hidden tab is not made up', () => {
  const { calls, clock } = counted();
  clock.advance(3600);
  expect(calls.length).toBe(15);
});

test('bad input is refused by name, and leaves the clock usable', () => {
  expect(() => counted({ step: 0 })).toThrow(/createFixedStep: step is 0/);
  expect(() => counted({ rate: 60 })).toThrow(/"rate" is unknown/);
  expect(() => createFixedStep({})).toThrow(/update is undefined; give a function/);
  const { calls, clock } = counted();
  expect(() => clock.advance(Number.NaN)).toThrow(/delta is NaN/);
  clock.advance(1 / 60);
  expect(calls.length).toBe(1);
});
