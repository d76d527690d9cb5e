import { readFileSync } from 'node:fs';
import { DrawbridgeError } from 'drawbridge-gpu';
import {
  compareReports,
  parseReport,
  reportToCsv,
  reportToHtml,
  reportToTrace,
  summarizeReport,
} from 'drawbridge-gpu/profile';
import { describe, expect, test } from 'vitest';
import { repeat, reportOf, span } from '../profile-reports.ts';
import { seeded } from '../random.ts';

// Written by `drawbridge-gpu profile` in release 0.1.0. Never regenerate it: users keep such files as baselines.
const stored = readFileSync(new URL('../fixtures/profile-v1.json', import.meta.url), 'utf8');
const edited = (edit) => {
  const json = JSON.parse(stored);
  edit(json);
  return JSON.stringify(json);
};

describe('stored reports', () => {
  test('version 1 opens with every field intact', () => {
    const report = parseReport(stored);
    expect(report).toEqual(JSON.parse(stored));
    expect(report.version).toBe(1);
    const longest = Math.max(...JSON.parse(stored).frames.map((frame) => frame.frameMs));
    expect(summarizeReport(report).worstFrames[0].record.frameMs).toBe(longest);
    expect(new Set(compareReports(report, report).differences.map(({ verdict }) => verdict))).toEqual(
      new Set(['same']),
    );
  });

  test.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${stored}`)],
    ['UTF-16 LE', Buffer.from(`\ufeff${stored}`, 'utf16le')],
    ['UTF-16 BE', Buffer.from(`\ufeff${stored}`, 'utf16le').swap16()],
    ['an ArrayBuffer', new TextEncoder().encode(stored).buffer],
    ['indented, with CRLF', JSON.stringify(JSON.parse(stored), null, 2).replaceAll('\n', '\r\n')],
    ['a field from a later release', edited((json) => Object.assign(json.frames[0], { added: 1 }))],
  ])('%s reads the same', (_, source) => {
    expect(parseReport(source)).toEqual(parseReport(stored));
  });

  test.each([
    ['a newer version', '{"format":"drawbridge-profile","version":2}', /version 2.*up to 1.*Update drawbridge-gpu/],
    ['an empty file', '', /empty/],
    ['half a file', stored.slice(0, 2000), /cut short/],
    ['the trace', reportToTrace(reportOf([1])), /is a trace/],
    ['the CSV', reportToCsv(reportOf([1])), /not a profile report/],
    ['a code page', Buffer.from('{"name":"é"}', 'latin1'), /not UTF-8/],
    ['no frames', edited((json) => json.frames.splice(0)), /no frames/],
    ['a negative time', edited((json) => Object.assign(json.frames[3], { gpuMs: -2 })), /frames\[3\]\.gpuMs is -2/],
    ['a missing field', edited((json) => delete json.environment.adapter), /environment\.adapter is missing/],
  ])('%s is refused by name', (_, source, message) => {
    expect(() => parseReport(source, 'old.json')).toThrow(message);
    expect(() => parseReport(source, 'old.json')).toThrow(
      expect.objectContaining({ code: 'invalid-file', message: expect.stringMatching(/^old\.json: /) }),
    );
  });

  test('a mutated report gives a result or a DrawbridgeError', () => {
    const random = seeded(8);
    const odd = [null, undefined, -1, 0, 1e-320, 0.5, 2 ** 53, 1e308, '', '7', '__proto__', true, [], [[]], {}, [null]];
    const placesIn = (value) =>
      value && typeof value === 'object'
        ? Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])])
        : [];
    const mutateValues = (json) => {
      json.frames.length = random.pick([1, 2, 20]);
      for (let n = random.int(3); n >= 0; n--) {
        const [owner, key] = random.pick(placesIn(random.chance(0.3) ? [json.run, json.environment] : json));
        owner[key] = structuredClone(random.pick(odd));
      }
    };
    const mutateBytes = () => {
      const bytes = Buffer.from(stored);
      bytes[random.int(bytes.length)] = random.int(256);
      return random.chance(0.2) ? bytes.subarray(0, random.int(bytes.length)) : bytes;
    };

    const original = parseReport(stored);
    const outcomes = { read: 0, refused: 0 };
    for (let round = 0; round < 800; round++) {
      let report = original;
      try {
        report = parseReport(random.chance(0.7) ? edited(mutateValues) : mutateBytes());
      } catch (error) {
        expect(error, `round ${round}`).toBeInstanceOf(DrawbridgeError);
        outcomes.refused++;
        continue;
      }
      const outputs = [reportToCsv(report), reportToTrace(report), reportToHtml(report, { baseline: original })];
      expect(/NaN|Infinity|undefined/.test(outputs.join()), `round ${round}`).toBe(false);
      outcomes.read++;
    }
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(50);
  });
});

test('CSV has a row a frame, empty cells for the unknown, and names that stay text', () => {
  const report = reportOf([16, 17.5], (i) => ({ scopes: i ? [span('=A1,"b"', 0, 2)] : [] }));
  const [header, ...rows] = reportToCsv(report).split('\r\n');
  expect(header).toMatch(/^number,start \(ms\),frame \(ms\),main \(ms\),render \(ms\),gpu \(ms\),stage:sync \(ms\),/);
  expect(header).toContain(',"scope:=A1,""b"" (ms)",entities,');
  expect(rows).toEqual([
    '1,1000,16,0.5,0.5,,0.25,0.25,0,10,2,1,2,1,10,4,120,48,0,2000000,9,3',
    '2,1016,17.5,0.5,0.5,,0.25,0.25,2,10,2,1,2,1,10,4,120,48,0,2000000,9,3',
    '',
  ]);
});

describe('trace', () => {
  const slicesOf = (report) => JSON.parse(reportToTrace(report)).traceEvents.filter(({ ph }) => ph === 'X');

  test('is in microseconds from the first frame, with overlapping passes on tracks of their own', () => {
    const passes = [span('cull', 0, 2), span('view', 1, 3)];
    const slices = slicesOf(reportOf([16, 10], (i) => (i ? { scopes: [span('ai', 1, 2.5)], gpuMs: 4, passes } : {})));
    const named = (name) => slices.find((slice) => slice.name === name);
    expect(named('ai')).toMatchObject({ ts: 17_000, dur: 2500 });
    expect(named('cull')).toMatchObject({ ts: 16_500, dur: 2000 });
    expect(named('view')).toMatchObject({ ts: 17_500, dur: 3000 });
    expect(named('view').tid).not.toBe(named('cull').tid);
  });

  test('slices of one track nest, as the format demands', () => {
    const random = seeded(2);
    const spans = () => repeat(6, () => span('s', random.range(0, 9), random.range(0, 9)));
    const slices = slicesOf(
      reportOf(
        repeat(10, () => 10),
        () => ({ scopes: spans(), passes: spans(), gpuMs: 1 }),
      ),
    );
    const end = ({ ts, dur }) => ts + dur;
    const straddles = (a, b) => a.tid === b.tid && a.ts < b.ts && b.ts < end(a) && end(a) < end(b);
    expect(slices).toHaveLength(10 * (1 + 2 + 6 + 6));
    expect(slices.filter((a) => slices.some((b) => straddles(a, b)))).toEqual([]);
  });
});

describe('HTML', () => {
  test("keeps users' text as text, and loads nothing", () => {
    const name = '"><img src=x>';
    const report = parseReport(
      stored.replace(/"(name|mesh|adapter|splitReason)": ?"[^"]*"/g, `"$1":${JSON.stringify(name)}`),
    );
    const page = reportToHtml(report, { baseline: report });
    expect(page).toContain('&#34;&#62;&#60;img src=x&#62;');
    expect(page).not.toMatch(/<(img|script|link)|url\(|href=/);
  });

  test('keeps a single spike of a long run in its plot, and stays small', () => {
    const page = reportToHtml(reportOf(repeat(10_000, (i) => (i === 4321 ? 100 : 10))));
    const points = /<path class="c0" d="([^"]*)"/.exec(page)[1].split('L');
    expect(points.filter((point) => point.endsWith(' 0.0'))).toEqual(['432.4 0.0']);
    expect(page.length).toBeLessThan(200_000);
  });
});
