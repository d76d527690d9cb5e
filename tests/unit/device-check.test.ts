// The device check's reasoning and its stored report.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { reportCommand } from '../../engine/tools/cli/commands.ts';
import { parseReportFlags } from '../../engine/tools/cli/flags.ts';
import { outcomeOf } from '../../engine/tools/device-check/report.ts';
import { findCulprits } from '../../engine/tools/device-check/run/diagnose.ts';
import { adviseOn, speedOf, summarize } from '../../engine/tools/device-check/verdicts.ts';
import { seeded } from '../random.ts';

const timingOf = (on, off, resolutionMs = 0.01) => ({ on: { frameMs: on }, off: { frameMs: off }, resolutionMs });
const rounds = (count, at) => Array.from({ length: count }, (_, round) => at(round));

describe('a verdict on speed', () => {
  const random = seeded(4);
  /** A machine that drifts by half, with noise of a fifth on top. */
  const noisy = (count, ratio) => {
    const drift = rounds(count, () => 1 + random.int(500) / 1000);
    const side = (ms) => drift.map((factor) => ms * factor * (0.8 + random.int(400) / 1000));
    return speedOf(timingOf(side(10 * ratio), side(10)));
  };

  test.each([6, 9, 15])('from %i rounds is rare for noise, and sure for twice the time', (count) => {
    expect(rounds(1000, () => noisy(count, 1)).filter((verdict) => verdict !== 'same').length).toBeLessThan(5);
    expect(new Set(rounds(100, () => noisy(count, 2)))).toEqual(new Set(['slower']));
    expect(new Set(rounds(100, () => noisy(count, 0.5)))).toEqual(new Set(['faster']));
  });

  test('needs six rounds, a tenth of the frame, and more than one step of a coarse clock', () => {
    const steady = (count, on, off, step) => speedOf(timingOf(Array(count).fill(on), Array(count).fill(off), step));
    expect([steady(5, 40, 30), steady(6, 32, 30), steady(6, 40, 30, 10)]).toEqual(['same', 'same', 'same']);
    expect([steady(6, 40, 30), steady(6, 50, 30, 10)]).toEqual(['slower', 'slower']);
  });

  test('turns off no switch that gives more than speed, and turns none on after a run that was cut short', () => {
    const [slow, fast] = [Array(6).fill(20), Array(6).fill(10)];
    const passed = { on: outcomeOf('passed'), off: outcomeOf('passed'), isOffered: true, isDefault: true };
    const isOn = (result, ending = 'finished') => adviseOn({ ...passed, ...result }, { checks: [], ending }).isOn;
    const [slower, faster] = [{ timing: timingOf(slow, fast) }, { timing: timingOf(fast, slow), isDefault: false }];
    expect([isOn(slower), isOn({ ...slower, keptFor: 'finer depth' })]).toEqual([false, true]);
    expect([isOn(faster), isOn(faster, 'stopped')]).toEqual([true, false]);
  });
});

test('the headline claims no more than was checked and timed', () => {
  const [passed, notRun] = [outcomeOf('passed'), outcomeOf('not-run')];
  const verdict = (outcome, change) => {
    const checks = [passed, outcome].map((outcome) => ({ outcome, curedBy: [] }));
    const timing = timingOf(Array(6).fill(10), Array(6).fill(10));
    const switches = [{ on: passed, off: passed, isOffered: true, isDefault: true, timing, ...change }];
    const { grade, headline } = summarize({ checks, switches, ending: 'finished', device: {} });
    return `${grade}: ${headline}`;
  };
  expect(verdict(passed)).toBe('good: Every check passes, and the defaults suit this device');
  expect(verdict(passed, { timing: null, isOffered: false })).toBe(verdict(passed));
  expect(verdict(passed, { timing: null })).toBe('good: Every check passes');
  expect(verdict(notRun)).toBe('mixed: Every check that ran passes');
  expect(verdict(passed, { on: notRun, timing: null })).toBe(verdict(notRun));
});

describe('the search for the switches at fault', () => {
  const suspects = [...'abcdefghijklm'];
  const search = (statusOf) => findCulprits(suspects, async (off) => outcomeOf(statusOf(off)));

  test('finds any one in six trials, and any two', async () => {
    for (const first of suspects) {
      for (const second of suspects) {
        const draw = vi.fn((off) => (off.includes(first) && off.includes(second) ? 'passed' : 'wrong'));
        expect(new Set(await search(draw))).toEqual(new Set([first, second]));
        if (first === second) expect(draw.mock.calls.length).toBeLessThanOrEqual(6);
      }
    }
  });

  test('blames none for a fault that stays, one that has gone, or when the run ends', async () => {
    expect(await search(() => 'wrong')).toEqual([]);
    expect(await search(() => 'passed')).toEqual([]);
    expect(await search((off) => (off.length === suspects.length ? 'passed' : 'not-run'))).toEqual([]);
  });
});

describe('drawbridge-gpu report', () => {
  // Saved by the page in release 0.1.0, with bundles made to drop their draws. Never regenerate it: users keep such files.
  const fixture = join(import.meta.dirname, '../fixtures/device-check-v1.json');
  const profile = join(import.meta.dirname, '../fixtures/profile-v1.json');
  const stored = readFileSync(fixture, 'utf8');
  const folder = mkdtempSync(join(tmpdir(), 'device-check-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  async function report(...args) {
    let printed = '';
    const write = vi.spyOn(process.stdout, 'write').mockImplementation((text) => {
      printed += text;
    });
    expect(await reportCommand(parseReportFlags(args)).finally(() => write.mockRestore())).toBe(0);
    return printed;
  }
  function saved(content) {
    writeFileSync(join(folder, 'given.json'), content);
    return join(folder, 'given.json');
  }
  function edited(edit) {
    const json = JSON.parse(stored);
    edit(json);
    return JSON.stringify(json);
  }

  test('prints version 1, and writes it again with every field, and as HTML', async () => {
    const printed = await report(fixture, '--out', folder);
    expect(printed).toMatch(/^Device check of Zoë’s laptop.*\nAdapter: google swiftshader/);
    expect(printed).toMatch(/packedDraws +16\.9 ms on, 37\.1 ms off[\s\S]*It passes with bundles off/);
    expect(printed).toMatch(/features: \{\s+gpuSort: false,\s+bundles: false,\s+\}/);
    expect(JSON.parse(readFileSync(join(folder, 'device-check.json'), 'utf8'))).toEqual(JSON.parse(stored));
    const { expected, seen } = JSON.parse(stored).checks[0].outcome.pictures;
    const page = readFileSync(join(folder, 'device-check.html'), 'utf8');
    for (const part of [expected, seen, 'bundles: false']) expect(page).toContain(part);
    expect(printed).toContain(await report(folder));
    expect(await report(saved(Buffer.from(`\ufeff${stored}`, 'utf16le')))).toBe(await report(fixture));
  });

  test('keeps all text as text', async () => {
    const texts = /("(?:createdAt|release|adapter|userAgent|title|message|unit)": "|"name": "(?=Zo|max))/g;
    const printed = await report(saved(stored.replace(texts, '$1<script>\\u001b[2J')), '--out', folder);
    expect([printed.includes('<script>'), printed.includes('\u001b')]).toEqual([true, false]);
    const page = readFileSync(join(folder, 'device-check.html'), 'utf8');
    expect([page.includes('&#60;script'), page.includes('<script')]).toEqual([true, false]);
  });

  // biome-ignore format: a table
  test.each([
    ['half a file', stored.slice(0, 3000), /given\.json: the report is cut short/],
    ['a Markdown fence', `\`\`\`json\n${stored}`, /starts with "```json/],
    ['NaN', stored.replace(/"seconds": [\d.]+/, '"seconds": NaN'), /^.*damaged.*NaN.*$/],
    ['a newer version', edited((json) => { json.version = 2; }), /version 2.*Update drawbridge-gpu/],
    ['no switches', edited((json) => { delete json.switches; }), /switches is missing/],
    ['an unknown status', edited((json) => { json.checks[1].outcome.status = 'fine'; }), /checks\[1\]\.outcome\.status is "fine"/],
    ['code for a name', edited((json) => { json.switches[0].name = 'a: alert(1), b'; }), /switches\[0\]\.name/],
    ['an address for a picture', edited((json) => { json.checks[0].outcome.pictures.seen = '//a/b.png'; }), /pictures\.seen/],
    ['a missing round', edited((json) => { json.switches[0].timing.on.frameMs.pop(); }), /switches\[0\]\.timing.*every round/],
    ['a switch twice', edited((json) => { json.switches.push(json.switches[0]); }), /packedDraws twice/],
    ['too many checks', edited((json) => { json.checks = Array(1001).fill(0); }), /1001 items/],
  ])('refuses %s by name', async (_, content, message) => {
    await expect(report(saved(content))).rejects.toMatchObject({ name: 'DrawbridgeError', message: expect.stringMatching(message) });
  });

  test('refuses the flags that are for profiles', async () => {
    await expect(report(fixture, '--budget', '16')).rejects.toThrow(/^--budget is for profiles/);
    await expect(report(fixture, '--compare', profile)).rejects.toThrow(/^--compare is for profiles/);
    await expect(report(profile, '--compare', fixture)).rejects.toThrow(/is a device check/);
  });
});
