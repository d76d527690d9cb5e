// A bundled game that saves as its page goes, and loads after a reload with none of the first visit's state.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, preview } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../../scripts/launch-browser.ts';
import { root } from '../../scripts/site-camera.ts';

test('a reloaded page shows the picture that was saved', async () => {
  const outDir = mkdtempSync(join(tmpdir(), 'drawbridge-saving-'));
  onTestFinished(() => rmSync(outDir, { recursive: true, force: true }));
  const config = { root: fileURLToPath(new URL('saving-page', import.meta.url)), logLevel: 'error', build: { outDir } };
  await build({ ...config, configFile: join(root, 'vite.config.ts'), mode: 'production' });
  const server = await preview({ ...config, configFile: false, preview: { host: '127.0.0.1', port: 0 } });
  onTestFinished(() => server.close());
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());

  const page = await browser.newPage();
  await page.goto(server.resolvedUrls.local[0]);
  const first = await page.evaluate('visited');
  await page.reload();
  const second = await page.evaluate('visited');
  expect([first, second]).toMatchObject([false, true].map((hasLoaded) => ({ hasLoaded, errors: [] })));
  expect(new Set(first.pixels).size).toBeGreaterThan(100);
  expect(second.pixels.filter((byte, i) => Math.abs(byte - first.pixels[i]) > 1).length).toBe(0);
});
