// Faults are planted in the real device's methods, and the check must find them and name the switch.
import { decode } from 'fast-png';
import { afterEach, expect, test, vi } from 'vitest';
import { keepAwake } from '../../engine/tools/device-check/page/keep-awake.ts';
import { runDeviceCheck } from '../../engine/tools/device-check/run/run.ts';
import { changesOf, snippetOf, summarize } from '../../engine/tools/device-check/verdicts.ts';
import { SAFARI } from './webkit.ts';

afterEach(() => vi.restoreAllMocks());

/** `replacement` gets the real call, ready to make, and its arguments. */
function plant(type, method, replacement) {
  const real = type.prototype[method];
  vi.spyOn(type.prototype, method).mockImplementation(function (...args) {
    return replacement.call(this, (...other) => real.apply(this, other.length > 0 ? other : args), ...args);
  });
}

/** Gives a function that moves the clock on, so that no test waits or depends on the machine's speed. */
function skipTime() {
  let skipped = 0;
  plant(Performance, 'now', (real) => real() + skipped);
  return (ms) => {
    skipped += ms;
  };
}

function setHidden(isHidden) {
  vi.spyOn(document, 'hidden', 'get').mockReturnValue(isHidden);
  document.dispatchEvent(new Event('visibilitychange'));
}

const run = (only, more) => runDeviceCheck({ only, seconds: 0, ...more });
const changes = (report) => Object.fromEntries(changesOf(report).map(({ name, isOn }) => [name, isOn]));
const switchIn = ({ switches }, wanted) => switches.find(({ name }) => name === wanted);
const isFloatDepth = ({ format }) => format === 'depth32float-stencil8';

test('bundles that drop their draws are blamed, with what was expected and seen, and spoil no later check', async () => {
  plant(GPURenderBundleEncoder, 'drawIndexedIndirect', () => {});
  const report = await run(['indices', 'precision']);
  expect(report.checks).toMatchObject([
    {
      outcome: { status: 'wrong', message: expect.stringMatching(/^1600 of 4096.*0 255 0 and saw 0 0 0/) },
      curedBy: ['bundles'],
    },
    { outcome: { status: 'passed' } },
  ]);
  const centres = Object.values(report.checks[0].outcome.pictures).map((png) => {
    const { data } = decode(Uint8Array.from(atob(png), (letter) => letter.charCodeAt(0)));
    return [...data.slice(4 * (32 * 64 + 32)).slice(0, 3)];
  });
  expect(centres).toEqual([
    [0, 255, 0],
    [0, 0, 0],
  ]);
  expect(snippetOf(report)).toMatch(/features: \{\s+bundles: false,\s+\}/);
});

test('a stencil reference that is ignored fails its check, and no switch is blamed', async () => {
  plant(GPURenderPassEncoder, 'setStencilReference', () => {});
  const report = await run(['stencil']);
  expect(report.checks).toMatchObject([{ outcome: { status: 'wrong' }, curedBy: [] }]);
  expect([summarize(report).grade, changes(report)]).toEqual(['bad', {}]);
});

test('a validation error turns off the switch that brings it', async () => {
  plant(GPUDevice, 'createTexture', (real, texture) =>
    isFloatDepth(texture) ? real({ ...texture, mipLevelCount: 99 }) : real(),
  );
  const report = await run(['floatDepth']);
  expect(switchIn(report, 'floatDepth').on).toMatchObject({ status: 'error', message: expect.stringMatching(/mip/i) });
  expect(changes(report)).toEqual({ floatDepth: false });
});

test.each([
  [1, 'passed', {}],
  [2, 'lost', { floatDepth: false }],
])('a device that is lost %i times on a path gives "%s"', async (losses, status, expected) => {
  const doomed = new Set();
  plant(GPUDevice, 'createTexture', function (real, texture) {
    if (isFloatDepth(texture) && doomed.size < losses) doomed.add(this);
    if (doomed.has(this)) this.destroy();
    return real();
  });
  const report = await run(['floatDepth']);
  expect([switchIn(report, 'floatDepth').on.status, changes(report), report.ending]).toEqual([
    status,
    expected,
    'finished',
  ]);
});

test('a path that hangs and takes the GPU with it is off, and the run ends with what it has', async () => {
  const skip = skipTime();
  let hangs = false;
  const hang = (real) => {
    if (!hangs) return real();
    skip(30_000);
    return new Promise(() => {});
  };
  plant(GPUDevice, 'createTexture', (real, texture) => {
    hangs ||= isFloatDepth(texture);
    return real();
  });
  plant(GPUBuffer, 'mapAsync', hang);
  plant(GPU, 'requestAdapter', hang);
  const report = await run(['floatDepth', 'bundles']);
  expect([switchIn(report, 'floatDepth').on.status, switchIn(report, 'bundles').off.status]).toEqual([
    'hung',
    'not-run',
  ]);
  expect([report.ending, changes(report)]).toEqual(['no-device', { floatDepth: false }]);
});

test('a hidden tab costs no time, and a scene that failed meanwhile is drawn again', async () => {
  const skip = skipTime();
  const hiddenAtSubmit = [];
  plant(GPUQueue, 'submit', (real) => {
    if (hiddenAtSubmit.push(document.hidden) > 1) return real();
    setHidden(true);
    skip(3_600_000);
    setTimeout(setHidden, 500, false);
  });
  const report = await run(['indices']);
  expect(report).toMatchObject({ ending: 'finished', checks: [{ outcome: { status: 'passed' } }] });
  expect([hiddenAtSubmit, report.seconds < 3600]).toEqual([[false, false], true]);
});

test('stopping leaves the rest not run, and advises nothing', async () => {
  const stopper = new AbortController();
  const report = await run(undefined, { seconds: 60, stop: stopper.signal, onProgress: () => stopper.abort() });
  expect([report.ending, changes(report)]).toEqual(['stopped', {}]);
  expect(summarize(report)).toMatchObject({
    headline: 'The check is incomplete',
    tally: expect.stringMatching(/^0 passed, 0 failed/),
  });
});

test('a check that is skipped, as after a crash, is in the report as not run', async () => {
  const { checks } = await run(['indices', 'terrain'], { skip: ['terrain'] });
  expect(checks.map(({ id, outcome }) => `${id} ${outcome.status}`)).toEqual(['indices passed', 'terrain not-run']);
});

test('the screen is kept awake again once the tab is back, and not after the run', async () => {
  const release = vi.fn();
  const request = vi.spyOn(WakeLock.prototype, 'request').mockResolvedValue({ release });
  const letSleep = keepAwake();
  for (const isHidden of [true, false]) setHidden(isHidden);
  await letSleep();
  setHidden(false);
  expect([request.mock.calls.length, release.mock.calls.length]).toEqual([2, 1]);
});

test('slow bundles are turned off', async () => {
  const skip = skipTime();
  plant(GPURenderPassEncoder, 'executeBundles', (real) => {
    skip(2000);
    real();
  });
  const report = await run(['bundles'], { seconds: 1 });
  expect(changesOf(report)).toEqual([{ name: 'bundles', isOn: false, reason: expect.stringMatching(/times slower/) }]);
});

test('on WebKit, bundles that are faster are turned on, once the pixel checks have passed with them too', async () => {
  vi.spyOn(navigator, 'userAgent', 'get').mockReturnValue(SAFARI);
  const skip = skipTime();
  plant(GPURenderPassEncoder, 'drawIndexedIndirect', (real, ...args) => {
    skip(4);
    real(...args);
  });
  const labels = [];
  const report = await run(['indices', 'bundles'], { seconds: 1, onProgress: ({ label }) => labels.push(label) });
  expect(changes(report)).toEqual({ bundles: true });
  expect(labels.at(-1)).toMatch(/65,536.*with bundles on/);
});

test('the load grows until a frame takes 3 ms, and a clock of whole milliseconds gives no verdict on equal sides', async () => {
  let clock = 0;
  plant(Performance, 'now', () => {
    clock += 0.001;
    return Math.floor(clock);
  });
  plant(GPUCanvasContext, 'getCurrentTexture', function (real) {
    clock += (2.5 * this.canvas.width * this.canvas.height) / 256 ** 2;
    return real();
  });
  const report = await run(['depthClipControl'], { seconds: 1 });
  const { load, on, off } = switchIn(report, 'depthClipControl').timing;
  expect([load, changes(report)]).toEqual([512 ** 2, {}]);
  for (const ms of [...on.frameMs, ...off.frameMs]) expect(Math.abs(ms - 10)).toBeLessThanOrEqual(1);
});
