// The built site, as a static host would serve it under a sub-path.
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { build, preview } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { readReport } from '../../engine/tools/cli/files.ts';
import { launchBrowser } from '../../scripts/launch-browser.ts';
import { listScenes, root } from '../../scripts/site-camera.ts';

const BASE = '/games/drawbridge/';
const outDir = mkdtempSync(join(tmpdir(), 'drawbridge-site-'));
let server = null;
let browser = null;

beforeAll(async () => {
  await build({ root, mode: 'production', logLevel: 'error', build: { outDir, emptyOutDir: true } });
  // With none of the project's settings: no special headers, and no page in place of a missing file.
  const plainHost = { configFile: false, appType: 'mpa', base: BASE, preview: { host: '127.0.0.1', port: 0 } };
  server = await preview({ ...plainHost, root, logLevel: 'error', build: { outDir } });
  browser = await launchBrowser();
}, 120_000);

afterAll(async () => {
  await browser?.close();
  await server?.close();
  rmSync(outDir, { recursive: true, force: true });
});

async function open(query, { withoutWebGpu = false, prepare, ...options } = {}) {
  const page = await browser.newPage({ viewport: { width: 1000, height: 400 }, ...options });
  const site = server.resolvedUrls.local[0];
  const faults = [];
  page.setDefaultTimeout(100_000);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('response', (response) => {
    const isOurs = response.url().startsWith(site) || /^(data|blob):/.test(response.url());
    if (response.status() >= 400 || !isOurs) faults.push(response.url());
  });
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  if (withoutWebGpu) await page.addInitScript('delete Navigator.prototype.gpu');
  await prepare?.(page);
  await page.goto(site + query);
  await page.waitForSelector('html[data-state]', { state: 'attached' });
  const focused = () => page.evaluate(() => document.activeElement.id || document.activeElement.textContent);
  return { page, focused, state: () => page.getAttribute('html', 'data-state') };
}

test('the landscape opens: sky, autumn beside winter, and live counts', async () => {
  const { page, state } = await open('?still=2', { viewport: { width: 320, height: 320 } });
  expect([await state(), await page.textContent('h1')]).toEqual(['ready', 'Landscape']);
  const isSoftware = await page.evaluate(async () => (await navigator.gpu.requestAdapter()).info.isFallbackAdapter);
  const status = await page.textContent('#status');
  expect(status).toMatch(isSoftware ? /^5,\d{3} entities.* \d+ draws[\s\S]*lighter scene/ : /^10\d,\d{3} entities/);

  const shot = await page.locator('#canvas').screenshot({ style: '#status, #hud { display: none }' });
  const { width, height, data, channels } = decode(shot);
  const share = ([left, top, right, bottom], passes) => {
    const pixels = [];
    for (let y = Math.ceil(top * height); y < bottom * height; y++)
      for (let x = Math.ceil(left * width); x < right * width; x++) pixels.push((y * width + x) * channels);
    return pixels.filter((at) => passes(...data.subarray(at, at + 3))).length / pixels.length;
  };
  const isBlue = (red, _, blue) => blue > red + 20;
  const isFoliage = (red, _, blue) => red > blue + 50;
  const isSnow = (...parts) => Math.min(...parts) > 185;
  // The wipe starts at 72%, and the far shore lies across the middle of the picture.
  const [autumn, winter] = [
    [0.4, 0.4, 0.7, 0.55],
    [0.74, 0.4, 1, 0.55],
  ];
  expect(share([0, 0, 1, 0.05], isBlue)).toBeGreaterThan(0.5);
  expect(share(autumn, isFoliage)).toBeGreaterThan(share(winter, isFoliage) + 0.1);
  expect(share(winter, isSnow)).toBeGreaterThan(share(autumn, isSnow) + 0.1);
});

test('without WebGPU the page says what to do, and a phone still gets every picture', async () => {
  const phone = { viewport: { width: 360, height: 640 }, hasTouch: true, isMobile: true };
  const { page } = await open('', { ...phone, withoutWebGpu: true });
  expect(await page.getByRole('alert').innerText()).toMatch(/no WebGPU[\s\S]*Chrome[\s\S]*hardware acceleration/);
  for (const button of await page.locator('#tools button').all()) {
    const { x, width, height } = await button.boundingBox();
    expect([x >= 0, x + width <= 360, height >= 44]).toEqual([true, true, true]);
  }

  await page.getByRole('button', { name: 'Gallery' }).tap();
  const cards = await page.$$eval('#cards a', (links) =>
    Promise.all(
      links.map(async (link) => {
        const picture = Object.assign(link.querySelector('img'), { loading: 'eager' });
        await picture.decode().catch(() => {});
        return {
          scene: new URL(link.href).searchParams.get('scene'),
          title: link.textContent,
          width: picture.naturalWidth,
        };
      }),
    ),
  );
  expect(cards.map(({ scene }) => scene).sort()).toEqual(listScenes().sort());
  expect(
    cards.filter(({ title, width }) => !title || !width),
    'run "npm run gallery" for these',
  ).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test('the keyboard alone finds a sample, and works its controls, source and profiler', async () => {
  const { page, focused, state } = await open('?scene=no-such-<b>sample</b>');
  expect(await page.getByRole('alert').innerText()).toContain('There is no sample "no-such-<b>sample</b>"');
  const tabTo = async (name, key = 'Tab') => {
    for (let presses = 0; presses < 12 && (await focused()) !== name; presses++) await page.keyboard.press(key);
    expect(await focused()).toBe(name);
  };
  await tabTo('filter');
  await page.keyboard.type('built-in shapes');
  await tabTo('Shapes', 'ArrowDown');
  await Promise.all([page.waitForURL(`**${BASE}?scene=shapes`), page.keyboard.press('Enter')]);
  await page.waitForSelector('html[data-state=ready]', { state: 'attached' });
  expect(await focused()).toBe('canvas');

  await page.keyboard.press('Tab');
  await page.keyboard.press('ArrowUp');
  expect(Number(await page.getByLabel('speed').inputValue())).toBeGreaterThan(0.3);
  await page.keyboard.press('Escape');
  expect([await focused(), await page.isVisible('#controls')]).toEqual(['show-controls', false]);

  await tabTo('show-profiler');
  await page.keyboard.press('Enter');
  await page.getByRole('region', { name: 'Profiler' }).getByText(/fps/).waitFor();

  await tabTo('show-source');
  await page.keyboard.press('Enter');
  await page.waitForSelector('#source[open]');
  expect(await page.textContent('#source-code')).toBe(readFileSync(join(root, 'game/samples/shapes.ts'), 'utf8'));
  await page.keyboard.press('Escape');
  expect([await focused(), await state()]).toEqual(['show-source', 'ready']);
});

test("a phone runs a short device check and saves its report, with no request but for the site's files", async () => {
  const requests = [];
  const prepare = (page) => {
    page.context().on('request', (request) => requests.push(`${request.method()} ${request.url()}`));
    page.on('websocket', (socket) => requests.push(socket.url()));
  };
  const query = 'check.html?only=skins,floatDepth&seconds=1';
  const { page, state } = await open(query, { viewport: { width: 360, height: 640 }, isMobile: true, prepare });
  await page.getByRole('button', { name: 'Start' }).click();
  await page.getByRole('progressbar').waitFor();
  await page.getByRole('textbox').fill('<i>my phone</i>');
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Save the report').click()]);
  expect([await state(), await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual(['done', 360]);
  expect(await page.innerText('#verdict')).toMatch(/that ran passes[\s\S]*3 passed, 0 failed[\s\S]*createRenderer/);

  const { name, checks, switches } = await readReport(await download.path());
  expect([name, checks.map(({ id }) => id)]).toEqual(['<i>my phone</i>', ['skins']]);
  expect(switches.filter(({ timing }) => timing).map(({ name }) => name)).toEqual(['floatDepth']);
  const site = `GET ${server.resolvedUrls.local[0]}`;
  const isFile = (request) => request.startsWith(site) && existsSync(join(outDir, request.slice(site.length)));
  expect(requests.filter((request) => !isFile(request))).toEqual([site + query]);
});

test('the gallery leads to the device check, which says why it cannot run', async () => {
  const alertOf = async ({ page }) => page.innerText('[data-state=failed] #failure:has-text("cannot run")');
  const gallery = await open('', { withoutWebGpu: true });
  await gallery.page.getByRole('link', { name: 'Check this device' }).click();
  expect(await alertOf(gallery)).toMatch(/has no WebGPU/);
  const insecure = (page) => page.addInitScript(`Object.defineProperty(window, 'isSecureContext', { value: false })`);
  expect(await alertOf(await open('check.html', { prepare: insecure }))).toMatch(/secure context.*https/);
  expect(await alertOf(await open('check.html?only=<b>'))).toMatch(/only is "<b>".*strips/);
});

test('a tab that crashed in the device check offers to go without that switch, and then advises it off', async () => {
  const { page } = await open('check.html?only=bundles&start', {
    // A step that never ends, and no pagehide, are what a crash leaves behind.
    prepare: (page) =>
      page.addInitScript(`GPUAdapter.prototype.requestDevice = () => new Promise(() => {});
        addEventListener('pagehide', (event) => event.stopImmediatePropagation());`),
  });
  await page.getByText('with bundles off').waitFor();
  await page.reload();
  await page.getByRole('link', { name: 'Run it without bundles' }).click();
  await page.getByText('bundles: false').waitFor();
});
