// Passes of known length, timed by clocks that round as browsers' do.
import { compareReports, reportToCsv, summarizeReport } from 'drawbridge-gpu/profile';
import { describe, expect, test } from 'vitest';
import { coveredMs } from '../../engine/tools/profile/statistics.ts';
import { passSpans } from '../../engine/tools/profile/timestamps.ts';
import { repeat, reportOf, span } from '../profile-reports.ts';
import { seeded } from '../random.ts';

/** `passesOf` gives a frame's true times in microseconds, by name. Some idle time lies between them. */
function recorded(random, stepNs, passesOf) {
  return reportOf(
    repeat(300, () => 16),
    (i) => {
      let clock = 1e12 + i * 16e6 + random.range(0, 1e6);
      const stamp = (microseconds) => {
        clock += microseconds * 1000;
        return BigInt(Math.floor(clock / stepNs) * stepNs);
      };
      const truth = Object.entries(passesOf(i));
      const stamps = truth.flatMap(([, microseconds]) => [stamp(random.range(0, 30)), stamp(microseconds)]);
      const passes = passSpans(
        truth.map(([name]) => name),
        BigUint64Array.from(stamps),
      );
      return { passes, gpuMs: coveredMs(passes) };
    },
  );
}

const inMicroseconds = (report, id) => {
  const { statistics } = summarizeReport(report).metrics.find((metric) => metric.id === id);
  return Object.fromEntries(Object.entries(statistics).map(([key, ms]) => [key, ms * 1000]));
};

describe.each([65_536, 100_000])('under a step of %i ns', (stepNs) => {
  const step = stepNs / 1000;

  test('percentiles are close to the truth, where plain ones are off by up to a step', () => {
    const random = seeded(stepNs);
    const truth = { tiny: 4, short: 20, middling: 80, long: 1230 };
    const report = recorded(random, stepNs, () => truth);
    expect(report.frames.filter(({ passes }) => passes[1].durationMs === 0).length).toBeGreaterThan(150);
    for (const [id, microseconds] of [
      ...Object.entries(truth).map(([name, us]) => [`pass:${name}`, us]),
      ['gpu', 1334],
    ]) {
      const { p50, p95, mean } = inMicroseconds(report, id);
      const slack = id === 'gpu' ? 2 : 1;
      for (const middle of [p50, mean]) expect(Math.abs(middle - microseconds), id).toBeLessThan(slack * step * 0.1);
      expect(Math.abs(p95 - microseconds), id).toBeLessThan(slack * step * 0.25);
    }
    expect(summarizeReport(report).notes.join()).toContain(`rounds GPU times to ${(step / 1000).toFixed(3)} ms`);
    expect(reportToCsv(report).split('\r\n')[1]).toContain(
      `,${report.frames[0].passes.map((pass) => pass.durationMs)},`,
    );
  });

  test('a spike stays a spike, and a pass that did not run takes no time', () => {
    const passesOf = (i) => ({ view: i === 150 ? 3000 : 30, ...(i % 10 === 0 && { shadows: 500 }) });
    const report = recorded(seeded(1), stepNs, passesOf);
    const [view, shadows] = ['pass:view', 'pass:shadows'].map((id) => inMicroseconds(report, id));
    expect(Math.abs(view.max - 3000)).toBeLessThan(step);
    expect(view.p99).toBeLessThan(30 + step / 3);
    expect([shadows.p50, Math.abs(shadows.p95 - 500) < step / 3]).toEqual([0, true]);
  });

  test('comparisons see a change of half a step, and seldom one that is not there', () => {
    const random = seeded(7);
    const verdict = (before, after) =>
      compareReports(...[before, after].map((view) => recorded(random, stepNs, () => ({ view })))).differences.find(
        ({ id }) => id === 'pass:view',
      ).verdict;
    expect(repeat(8, () => verdict(step / 2, step / 2))).toEqual(repeat(8, () => 'same'));
    expect(repeat(4, () => verdict(step / 4, step * 0.75))).toEqual(repeat(4, () => 'higher'));
  });
});

test("a fine clock's readings are left as they are", () => {
  const report = recorded(seeded(2), 1, (i) => ({ view: 20 + (i % 2) * 10 }));
  const { p50, p95 } = inMicroseconds(report, 'pass:view');
  expect([p50, p95]).toEqual([20, 30]);
  expect(summarizeReport(report).notes.join()).not.toContain('rounds');
});

test('equal stamps are a short pass, and a zero is a time where the clock starts in the frame', () => {
  const spans = (...values) => passSpans(['a', 'b'], BigUint64Array.from(values));
  expect(spans(700_000n, 700_000n, 700_000n, 700_000n)).toEqual([span('a', 0, 0), span('b', 0, 0)]);
  expect(spans(0n, 0n, 0n, 200_000n)).toEqual([span('a', 0, 0), span('b', 0, 0.2)]);
  expect(spans(0n, 2n ** 50n, 2n ** 50n, 2n ** 50n + 100_000n)).toEqual([span('b', 0, 0.1)]);
});

test("a feature that is quicker than the page's clock still has a median", () => {
  const random = seeded(4);
  const report = reportOf(
    repeat(300, () => 16),
    () => {
      const ms = random.chance(0.3) ? 0.1 : 0;
      return { stages: [span('update', 0.2, ms)], features: [span('animation', 0.2, ms)] };
    },
  );
  expect(Math.abs(inMicroseconds(report, 'feature:animation').p50 - 30)).toBeLessThan(8);
});
