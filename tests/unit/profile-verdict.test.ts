// Verdicts on recordings whose cause is known, because the test chose it.
import { readFileSync } from 'node:fs';
import {
  compareReports,
  parseReport,
  reportToCsv,
  reportToHtml,
  reportToTrace,
  summarizeReport,
} from 'drawbridge-gpu/profile';
import { describe, expect, test } from 'vitest';
import { MANUAL_URL, manualFrom } from '../../engine/tools/cli/manual.ts';
import { verdictLines } from '../../engine/tools/cli/terminal.ts';
import { MANUAL } from '../../engine/tools/profile/verdict/rule.ts';
import { repeat, reportOf, span } from '../profile-reports.ts';
import { seeded } from '../random.ts';

const inPlay = (report) => ({ ...report, run: null });
const verdictOn = (report, options) => summarizeReport(report, options).verdict;
const steady = (frameMs, fields = {}) =>
  reportOf(
    repeat(60, () => frameMs),
    () => structuredClone(fields),
  );
const onGpu = (ms, counts, pass = 'canvas') => ({ gpuMs: ms, passes: [span(pass, 0, ms)], counts });
const rendering = (ms, more) => ({ mainMs: ms, renderMs: ms, stages: [span('update', 0, ms)], ...more });
const thinking = (ms) => ({ mainMs: ms + 0.5, scopes: [span('ai', 0, ms)], stages: [span('sync', ms, 0.5)] });

describe('what bounds the frame', () => {
  test.each([
    ['a scope', 'game', /"ai"/, steady(30, thinking(28))],
    ['a scope, in play', 'game', /"ai"/, inPlay(steady(33.3, { ...thinking(18), ...onGpu(5) }))],
    ['code in no scope, in play', 'game', /measure\(\)/, inPlay(steady(40, { outsideMs: 38, ...onGpu(5) }))],
    [
      'a feature',
      'renderer',
      /feature "animation" is 93%/,
      steady(30, rendering(27, { features: [span('animation', 0, 25)] })),
    ],
    ['a stage', 'renderer', /stage "update"/, steady(30, rendering(27))],
    ['triangles', 'vertices', /5,000,000 triangles/, steady(30, onGpu(28, { visibleTriangles: 5e6, pixels: 2e6 }))],
    ['pixels', 'pixels', /8,000,000 pixels/, steady(30, onGpu(28, { visibleTriangles: 1e4, pixels: 8e6 }))],
    ['both', 'gpu', /either/, steady(30, onGpu(28, { visibleTriangles: 2e5, pixels: 2e6 }))],
    ['culling', 'gpu', /compute/, steady(30, onGpu(28, { visibleTriangles: 5e6 }, 'cull'))],
    ['a wait for an untimed GPU', 'vertices', /GPU takes 29/, steady(30, { counts: { visibleTriangles: 5e6 } })],
    ['a full GPU that holds render() up', 'pixels', /GPU/, inPlay(steady(40, { ...rendering(39), ...onGpu(38) }))],
    [
      'uploads',
      'uploads',
      /30.0 MB/,
      steady(40, { ...rendering(15, { features: [span('uploads', 0, 14)] }), ...onGpu(2, { bytesUploaded: 3e7 }) }),
    ],
    ['a scope beside uploads', 'game', /"ai"/, steady(30, { ...thinking(20), ...onGpu(1, { bytesUploaded: 1e7 }) })],
    ['a display at 30 Hz', 'unknown', /lower rate/, inPlay(steady(33.3, { outsideMs: 1, ...onGpu(3) }))],
    ['no GPU times, in play', 'unknown', /not known/, inPlay(steady(50))],
    ['too few frames', 'unknown', /has 2/, reportOf([90, 90])],
    ['frames on time', 'none', /60 of 60.*the GPU/, inPlay(steady(17.5, onGpu(9)))],
    ['one stray frame', 'none', /59 of 60/, reportOf(repeat(60, (i) => (i === 30 ? 300 : 5)))],
  ])('%s', (_, bound, reason, report) => {
    expect(verdictOn(report)).toMatchObject({ bound, reason: expect.stringMatching(reason) });
  });

  /** Frames of 100 ms on the GPU, with the times and triangles of a scissor test. */
  function tested(triangles, [wholeMs, scissoredMs, emptyMs], scissoredTriangles = triangles) {
    const scissorTest = {
      whole: { gpuMs: wholeMs, triangles },
      scissored: { gpuMs: scissoredMs, triangles: scissoredTriangles },
      empty: { gpuMs: emptyMs, triangles: 0 },
    };
    const evidence = { ...sickReport('x').evidence, blended: [], shadows: [], scissorTest };
    return parseReport(
      JSON.stringify({ ...steady(102, onGpu(100, { visibleTriangles: triangles, pixels: 1e6 })), evidence }),
    );
  }

  test.each([
    ['a costly fragment shader', 'pixels', () => tested(2e5, [100, 12, 2])],
    ['a costly vertex shader', 'vertices', () => tested(1000, [100, 95, 2])],
    ['triangles far smaller than pixels', 'vertices', () => tested(5e6, [100, 30, 2])],
    ['clears and resolves', 'pixels', () => tested(2e5, [100, 90, 80])],
    ['what occlusion culling hid', 'pixels', () => tested(2e5, [100, 202, 2], 4e6)],
    ['frames unlike the late ones, which are passed over', 'pixels', () => tested(1000, [10, 9, 0])],
  ])('a scissor test, of %s', (_, bound, report) => {
    expect(verdictOn(report()).bound).toBe(bound);
  });

  test('the mipmaps of a texture that is uploaded in every frame count as uploading', () => {
    const report = { ...steady(30, onGpu(25, { bytesUploaded: 2e6 }, 'mipmaps')), evidence: sickReport('x').evidence };
    expect(verdictOn(report).bound).toBe('uploads');
    report.evidence.uploads = [];
    expect(verdictOn(report).bound).toBe('pixels');
  });

  test('a spike in every tenth frame is judged by those frames', () => {
    const report = reportOf(
      repeat(100, (i) => (i % 10 ? 5 : 60)),
      (i) => thinking(i % 10 ? 1 : 56),
    );
    expect(verdictOn(report)).toMatchObject({ bound: 'game', advice: [{ id: 'game-scope', count: 56 }] });
  });

  test('a report keeps its target, and a wrong one is refused', () => {
    const report = steady(30, thinking(10));
    expect(verdictOn(report, { targetMs: 33.4 })).toMatchObject({ bound: 'none', advice: [] });
    const stored = parseReport(JSON.stringify({ ...report, verdict: { targetMs: 40, bound: 'of a later release' } }));
    expect([stored.verdict.bound, verdictOn(stored).targetMs]).toEqual(['none', 40]);
    expect(() => verdictOn(report, { targetMs: 0 })).toThrow(/targetMs is 0/);
  });

  test('a scope around render() is not charged for it', () => {
    const report = steady(30, { ...rendering(27), mainMs: 28, scopes: [span('frame', 0, 28)] });
    expect(verdictOn(report)).toMatchObject({ bound: 'renderer', advice: [] });
  });
});

describe('a long frame', () => {
  const withHitch = (builtIn, longIn, fields = {}) =>
    reportOf(
      repeat(60, (i) => (i === longIn ? 400 : 10)),
      (i) => ({ ...(i === longIn && fields), counts: { pipelinesCompiled: i >= builtIn ? 5 : 3 } }),
    );

  test('is put down to pipelines by what an early report holds', () => {
    expect(verdictOn(withHitch(20, 20))).toMatchObject({ bound: 'compiling', advice: [{ id: 'compile', count: 2 }] });
    expect(verdictOn(inPlay(withHitch(20, 22))).bound).toBe('compiling');
  });

  test('still is among frames that are late for no known cause', () => {
    const report = inPlay(withHitch(20, 22));
    for (const frame of report.frames) frame.frameMs = Math.max(frame.frameMs, 33.3);
    expect(verdictOn(report).bound).toBe('compiling');
  });

  test('is not if it came first, or much later, or the game explains it', () => {
    const reports = [withHitch(20, 19), withHitch(20, 22), withHitch(20, 20, thinking(395))];
    for (const report of [...reports, inPlay(withHitch(20, 20)), inPlay(withHitch(20, 30))])
      expect(verdictOn(report)).toMatchObject({ bound: 'none', advice: [] });
  });
});

const stored = readFileSync(new URL('../fixtures/profile-v1.json', import.meta.url), 'utf8');

test('a report of the first release gets a verdict from what it holds', () => {
  const report = parseReport(stored);
  expect(verdictOn(report, { targetMs: 100 })).toMatchObject({ bound: 'none', advice: [] });
  expect(verdictOn(report, { targetMs: 1 }).reason).toMatch(/^24 of 24 frames miss.*The GPU takes/);
  expect(reportToHtml(report)).toMatch(/<\/h1>\n<section class="verdict/);
});

/** A report that earns much advice, with `name` for every label. */
function sickReport(name) {
  const counts = { comparedEntities: 9000, sortedEntities: 5000, visibleTriangles: 4e6, pixels: 1e5, drawCalls: 50 };
  const passes = [{ ...span(`canvas (${name})`, 0, 40), pass: 'canvas' }];
  const light = { light: name, frames: 60, movedFrames: 60, maps: 6, texels: 2e6, triangles: 1e5 };
  const evidence = {
    unchanged: { entities: 8000, frames: 60, meshes: [name] },
    denseMeshes: [{ mesh: name, entities: 100, triangles: 3e6, pixels: 1000 }],
    textureSplits: [{ mesh: name, draws: 40, saved: 39, textures: [name], textureCount: 40 }],
    blended: [{ material: name, sorted: 5000, pixels: 1e4 }],
    shadows: repeat(4, () => ({ ...light, casters: [name], unbounded: [], cached: true })),
    uploads: [{ name, kind: 'texture', frames: 60, bytes: 2e6, meshes: [] }],
    pipelines: [{ frame: 1, labels: [name] }],
    passes: [{ name: 'canvas', kind: 'scene' }],
    dynamicResolution: false,
  };
  return { ...steady(45, { gpuMs: 40, passes, features: [span('animation', 0, 0.2)], counts }), evidence };
}

describe('advice', () => {
  test('is at most five, led by what relieves the bound most', () => {
    const { bound, advice } = verdictOn(sickReport('x'));
    expect(bound).toBe('vertices');
    expect(advice.map(({ id }) => id)).toEqual(['detail', 'shadows', 'shadows', 'static', 'atlas']);
  });

  test('links to headings that the manual has', () => {
    for (const link of Object.values(MANUAL)) {
      const [page, anchor] = link.split('#');
      const headings = readFileSync(new URL(page, MANUAL_URL), 'utf8').match(/^#+ .*/gm);
      const anchors = headings.map((line) =>
        line
          .replace(/^#+ /, '')
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
      expect(anchors, link).toContain(anchor);
    }
    expect(manualFrom('profiles/run')).toBe('../../docs/');
    expect(verdictLines(verdictOn(sickReport('x')), MANUAL_URL)).toContain(`   ${MANUAL_URL}${MANUAL.detail}`);
    expect(reportToHtml(sickReport('x'), { manual: '/help' })).toContain(`<a href="/help/${MANUAL.detail}">`);
  });

  test("keeps users' text as text", () => {
    const report = parseReport(JSON.stringify(sickReport('=1+1,"><img src=x>')));
    expect(reportToHtml(report)).toContain('Give &#34;=1+1,&#34;&#62;&#60;img src=x&#62;&#34; detail');
    expect(reportToHtml(report, { baseline: report })).not.toContain('<img');
    expect(reportToCsv(report)).not.toMatch(/(^|,)"?=/m);
  });

  test('from spoilt evidence is still words and numbers, or the report is refused', () => {
    const random = seeded(3);
    const placesIn = (value) =>
      value && typeof value === 'object'
        ? Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])])
        : [];
    let read = 0;
    for (let round = 0; round < 150; round++) {
      const json = { ...sickReport('x'), verdict: { targetMs: 16 } };
      json.frames.length = random.pick([1, 12]);
      for (const part of [json.evidence, random.pick([json.frames[0], json.verdict])]) {
        const [owner, key] = random.pick(placesIn(part));
        owner[key] =
          typeof owner[key] === 'number' ? random.pick([0, 1e-320, 2 ** 53]) : random.pick([[], '', undefined]);
      }
      let report = null;
      try {
        report = parseReport(JSON.stringify(json));
      } catch (error) {
        expect(error.code, `round ${round}`).toBe('invalid-file');
        continue;
      }
      expect(reportToHtml(report), `round ${round}`).not.toMatch(/NaN|Infinity|undefined/);
      read++;
    }
    expect(read).toBeGreaterThan(30);
  });
});

test("a feature's time and a labelled pass reach the CSV, the trace, comparisons and the page's budgets", () => {
  const [before, after] = [steady(9, onGpu(4)), sickReport('map')];
  expect(reportToCsv(after)).toMatch(/,feature:animation \(ms\),pass:canvas \(ms\),/);
  const slices = JSON.parse(reportToTrace(after)).traceEvents;
  expect(slices.find(({ cat }) => cat === 'feature')).toMatchObject({ name: 'animation', dur: 200 });
  expect(slices.find(({ cat }) => cat === 'pass').name).toBe('canvas (map)');
  expect(compareReports(before, after).differences).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ id: 'pass:canvas', before: 4, after: 40, verdict: 'higher' }),
      expect.objectContaining({ id: 'feature:animation', before: null, after: 0.2 }),
    ]),
  );
  const page = reportToHtml(after, { budgets: ['50', 'feature:animation=0.1,pass:canvas=41,pass:canvas (map)=41'] });
  expect(page).toMatch(
    /Nothing bounds.*Budgets: 3 of 4 met.*"failed">Budget failed: feature:animation p95 is 0.200 ms/s,
  );
  expect(() => reportToHtml(after, { budgets: 'fast' })).toThrow(/reportToHtml: budgets has "fast"/);
});

test('a comparison tells two queries apart, and pairs a baseline whose name lacks its own', () => {
  const at = (name, url) => ({ ...steady(5), name, run: { ...steady(5).run, url } });
  const warnings = (...reports) => compareReports(...reports).warnings;
  expect(warnings(at('game', 'http://a:1/?level=1'), at('game?level=1', 'http://a:2/?level=1'))).toEqual([]);
  expect(warnings(at('game?level=1', 'http://a/?level=1'), at('game?level=2', 'http://a/?level=2'))).toEqual([
    'Address differs: /?level=1 before, /?level=2 now.',
  ]);
});
