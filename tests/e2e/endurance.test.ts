// Faults that take a browser of their own: they kill its GPU process, freeze its page, or weigh its heap.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { build, preview } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../../scripts/launch-browser.ts';

const root = join(import.meta.dirname, '../..');
const outDir = mkdtempSync(join(tmpdir(), 'drawbridge-endurance-'));
const RED_ON_BLUE = [
  [255, 0, 0],
  [0, 0, 255],
];
let server = null;
let browser = null;

beforeAll(async () => {
  const game = {
    root: join(root, 'tests/fixtures/endurance'),
    configFile: join(root, 'vite.config.ts'),
    logLevel: 'error',
    build: { outDir },
    preview: { host: '127.0.0.1', port: 0 },
  };
  await build(game);
  server = await preview(game);
  browser = await launchBrowser();
}, 120_000);

afterAll(async () => {
  await browser?.close();
  await server?.close();
  rmSync(outDir, { recursive: true, force: true });
});

async function openGame() {
  const page = await browser.newPage({ viewport: { width: 64, height: 64 } });
  const thrown = [];
  page.on('pageerror', (error) => thrown.push(error.stack));
  onTestFinished(async () => {
    await page.close();
    expect(thrown).toEqual([]);
  });
  await page.goto(server.resolvedUrls.local[0]);
  await page.waitForFunction('window.game');
  /** The centre and a corner, as the player sees them. */
  const shown = async () => {
    const { data, width, channels } = decode(await page.screenshot());
    return [(width / 2) * (width + 1), 0].map((pixel) => [...data.subarray(pixel * channels, pixel * channels + 3)]);
  };
  const expectPicture = () => expect.poll(shown, { timeout: 60_000 }).toEqual(RED_ON_BLUE);
  return { page, expectPicture, devTools: await page.context().newCDPSession(page) };
}

test('endless spawning, removing, loading and resizing: memory is level once it has settled, and destroy() leaves none', async () => {
  const { page, devTools } = await openGame();
  const churn = async (frames) => {
    const gpu = await page.evaluate(`game.churn(${frames})`);
    await devTools.send('HeapProfiler.collectGarbage');
    const { usedSize, backingStorageSize = 0 } = await devTools.send('Runtime.getHeapUsage');
    return { gpu, heap: usedSize + backingStorageSize };
  };
  // Tables and caches settle soon. The compiler's own code grows for some 18,000 frames, nearly as fast as the bound.
  const settled = await churn(20_000);
  const last = await churn(6000);
  expect(last.gpu).toEqual(settled.gpu);
  expect((last.heap - settled.heap) / 6000, 'bytes of heap a frame').toBeLessThan(50);
  expect(await page.evaluate('game.events')).toEqual([]);

  await page.evaluate('game.destroy()');
  const left = async () => {
    await devTools.send('HeapProfiler.collectGarbage');
    return page.evaluate('game.left()');
  };
  await expect.poll(left, { timeout: 10_000 }).toEqual({ objects: [], isCollected: true });
}, 240_000);

test('the picture comes back after a frozen tab, a new pixel ratio, and a crash of the GPU process', async () => {
  const { page, devTools, expectPicture } = await openGame();
  await page.evaluate('game.play()');
  await expectPicture();

  await devTools.send('Page.setWebLifecycleState', { state: 'frozen' });
  await devTools.send('Page.setWebLifecycleState', { state: 'active' });
  await expectPicture();

  await devTools.send('Emulation.setDeviceMetricsOverride', {
    width: 64,
    height: 64,
    deviceScaleFactor: 1.5,
    mobile: false,
  });
  await page.waitForFunction("document.querySelector('canvas').width === 96");
  expect(await page.evaluate('game.events')).toEqual([]);

  await (await browser.newBrowserCDPSession()).send('Browser.crashGpuProcess');
  await expect.poll(() => page.evaluate('game.events'), { timeout: 60_000 }).toEqual(['lost: unknown', 'restored']);
  await expectPicture();
});
