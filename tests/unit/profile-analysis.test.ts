import { compareReports, summarizeReport } from 'drawbridge-gpu/profile';
import { describe, expect, test } from 'vitest';
import { coveredMs } from '../../engine/tools/profile/statistics.ts';
import { passSpans } from '../../engine/tools/profile/timestamps.ts';
import { repeat, reportOf, span } from '../profile-reports.ts';
import { seeded } from '../random.ts';

const statistics = (report, id) => summarizeReport(report).metrics.find((metric) => metric.id === id).statistics;
const row = (before, after, id = 'frame') => compareReports(before, after).differences.find((each) => each.id === id);

describe('summary', () => {
  test('percentiles are by nearest rank, in numeric order', () => {
    const shuffled = repeat(200, (i) => ((i * 77) % 200) + 1);
    expect(statistics(reportOf(shuffled), 'frame')).toEqual({ p50: 100, p95: 190, p99: 198, max: 200, mean: 100.5 });
    expect(statistics(reportOf([7]), 'frame')).toEqual({ p50: 7, p95: 7, p99: 7, max: 7, mean: 7 });
  });

  test('unknown GPU time is left out, not taken for zero', () => {
    expect(statistics(reportOf([5, 5]), 'gpu')).toBeNull();
    expect(summarizeReport(reportOf([5])).notes.join()).toMatch(/GPU time is unavailable/);
    const partly = reportOf([5, 5, 5], (i) => (i === 1 ? { gpuMs: 4, passes: [span('view', 0, 4)] } : {}));
    expect(statistics(partly, 'gpu').p50).toBe(4);
    expect(statistics(partly, 'pass:view').mean).toBe(4);
  });

  test('a scope adds up over its calls, and counts once when it calls itself', () => {
    const report = reportOf([20], () => ({ scopes: [span('walk', 0, 6), span('walk', 1, 2), span('walk', 10, 1)] }));
    expect(statistics(report, 'scope:walk').max).toBe(7);
  });

  test('the worst frame is blamed on what rose, not on what is always largest', () => {
    const report = reportOf(
      repeat(30, (i) => (i === 12 ? 25 : 16)),
      (i) => ({
        scopes: [span('physics', 0, 12), span('ai', 12, i === 12 ? 10 : 1)],
        counts: { pipelinesCompiled: i < 12 ? 3 : 5 },
      }),
    );
    const [worst, next] = summarizeReport(report).worstFrames;
    expect(worst).toMatchObject({ record: { frame: 13 }, suspect: { id: 'scope:ai', excessMs: 9 }, newPipelines: 2 });
    expect(next).toMatchObject({ suspect: null, newPipelines: 0 });
  });

  test('scopes with a new name in each frame give a bounded list that keeps the heaviest', () => {
    const report = reportOf(
      repeat(1000, () => 5),
      (i) => ({ scopes: [span(`chunk ${i}`, 0, i)] }),
    );
    const scopes = summarizeReport(report).metrics.filter(({ group }) => group === 'scope');
    expect(scopes.map(({ label }) => label)).toEqual(repeat(100, (i) => `chunk ${900 + i}`));
  });

  test('covered time equals a count of the covered ticks', () => {
    const random = seeded(3);
    for (let round = 0; round < 200; round++) {
      const spans = repeat(random.int(8), () => span('', random.int(30), random.int(10)));
      const ticks = new Set(spans.flatMap(({ startMs, durationMs }) => repeat(durationMs, (i) => startMs + i)));
      expect(coveredMs(spans)).toBe(ticks.size);
    }
  });
});

describe('GPU timestamps', () => {
  const spans = (...values) => passSpans(['a', 'b'], BigUint64Array.from(values));

  test('keep their precision past 2^53 ns', () => {
    const t = 2n ** 62n;
    expect(spans(t + 500n, t + 1_000_500n, t, t + 300n)).toEqual([span('a', 0.0005, 1), span('b', 0, 0.0003)]);
  });

  test('that run backwards give no time, never a negative one', () => {
    expect(spans(1000n, 2000n, 9000n, 5n)).toBeNull();
    const random = seeded(5);
    const read = repeat(
      500,
      () => spans(...repeat(4, () => BigInt(random.int(5)) * 2n ** BigInt(random.int(62)))) ?? [],
    );
    expect(read.flat().length).toBeGreaterThan(100);
    for (const { startMs, durationMs } of read.flat()) expect(Math.min(startMs, durationMs)).toBeGreaterThanOrEqual(0);
  });

  test('that were never written are left out', () => {
    expect(spans(0n, 0n, 1_000_000n, 3_000_000n)).toEqual([span('b', 0, 2)]);
  });
});

describe('comparison', () => {
  /** Frame times that wander, each close to the one before, as real ones do. */
  function wandering(random, level) {
    let drift = 0;
    return reportOf(
      repeat(300, () => {
        drift = 0.9 * drift + random.range(-0.15, 0.15);
        return level * (1 + drift + random.range(0, 0.1));
      }),
    );
  }

  test('two runs of the same thing are seldom called different, and a slower one is caught', () => {
    const random = seeded(11);
    const verdicts = (level) => repeat(60, () => row(wandering(random, 10), wandering(random, level)).verdict);
    expect(verdicts(10).filter((verdict) => verdict !== 'same').length).toBeLessThanOrEqual(2);
    expect(verdicts(15).filter((verdict) => verdict === 'higher').length).toBeGreaterThanOrEqual(57);
    expect(verdicts(6).filter((verdict) => verdict === 'lower').length).toBeGreaterThanOrEqual(57);
  });

  test('a heavy stretch of the path is not noise when both runs played it', () => {
    const [before, after] = [0, 3].map((added) => reportOf(repeat(100, (i) => 5 + i / 4 + added)));
    expect(row(before, after).verdict).toBe('higher');
    after.run.seed = 2;
    expect(row(before, after).verdict).toBe('same');
    expect(compareReports(before, after).warnings).toEqual(['Seed differs: 1 before, 2 now.']);
  });

  test('a difference that the clock cannot resolve is noise; one more draw is not', () => {
    const [before, after] = [1, 2].map((n) =>
      reportOf(
        repeat(50, () => n / 10),
        () => ({ counts: { drawCalls: 99 + n } }),
      ),
    );
    expect(row(before, after).verdict).toBe('higher');
    before.environment.fineClock = false;
    expect(row(before, after).verdict).toBe('same');
    expect(row(before, after, 'drawCalls')).toMatchObject({ before: 100, after: 101, verdict: 'higher' });
  });

  test('too few frames, or a metric on one side, give no verdict', () => {
    expect(row(reportOf([1, 1]), reportOf([9, 9])).verdict).toBe('unknown');
    const times = repeat(50, () => 5);
    const scoped = reportOf(times, () => ({ scopes: [span('ai', 0, 1)] }));
    expect(row(reportOf(times), scoped, 'scope:ai')).toMatchObject({ before: null, after: 1, verdict: 'unknown' });
  });
});
