// The library's build shortens shaders, builds gl-matrix in and regroups modules. The samples must not notice.
import { join } from 'node:path';
import { decode } from 'fast-png';
import { build, preview } from 'vite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { buildLibrary } from '../../scripts/build-library.ts';
import { launchBrowser } from '../../scripts/launch-browser.ts';
import { sampleCaptions } from '../../scripts/sample-captions.ts';
import { listScenes, root } from '../../scripts/site-camera.ts';

// Between them these use most entry points. SAMPLES=all takes some minutes.
const QUICK = ['lenses', 'ink', 'shadows', 'sprites', 'conditional', 'viewer', 'terrain', 'clusters', 'showroom'];
let server = null;
let browser = null;

beforeAll(async () => {
  const alias = await buildLibrary('tested/lib');
  const config = { root, configFile: false, logLevel: 'error', build: { outDir: join(root, 'dist/tested/site') } };
  await build({ ...config, plugins: [sampleCaptions()], resolve: { alias } });
  server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0 } });
  browser = await launchBrowser();
}, 120_000);

afterAll(async () => {
  await browser?.close();
  await server?.close();
});

test.each(process.env.SAMPLES === 'all' ? listScenes() : QUICK)('%s draws from the built library', async (scene) => {
  const page = await browser.newPage({ viewport: { width: 160, height: 90 } });
  const faults = [];
  page.on('pageerror', ({ message }) => faults.push(message));
  page.on('console', (message) => {
    // The browser gives WebGPU's validation errors as warnings.
    if (message.type() === 'error' || /While |WGSL/.test(message.text())) faults.push(message.text());
  });
  await page.goto(`${server.resolvedUrls.local[0]}?scene=${scene}&still=0&bare`);
  await page.waitForSelector('html[data-state]', { state: 'attached', timeout: 100_000 });
  const state = await page.getAttribute('html', 'data-state');
  const { data, channels } = decode(await page.screenshot());
  await page.close();
  expect([state, faults]).toEqual(['ready', []]);
  expect(new Set(data.filter((_, at) => at % channels === 1)).size).toBeGreaterThan(30);
});
