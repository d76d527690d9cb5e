// The manual's recipe, as printed, under Vite's development server.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { build, createServer } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../../scripts/launch-browser.ts';
import { libraryAliases } from '../../scripts/library-entries.ts';
import { codeBlocks, root } from '../markdown.ts';

const GIVEN = `import { createWorld } from 'bitecs';
import { box, createRenderer, spawnCamera } from 'drawbridge-gpu';

const renderer = await createRenderer(createWorld(), { canvas: document.querySelector('canvas'), samples: 1 });
const mesh = renderer.createMesh(box());
spawnCamera(renderer, { position: [0, 0, 1] });
requestAnimationFrame(function frame() {
  renderer.render();
  requestAnimationFrame(frame);
});
`;

const lava = (rgb) => `fn surface(point: Surface) -> Surface {
  var out = point;
  out.color = vec4f(0, 0, 0, 1);
  out.metallic = 1;
  out.emissive = vec3f(${rgb}) * parameters.heat;
  return out;
}`;

test('saving a .wgsl file changes the picture without a reload, and a typo leaves it as it was', async () => {
  mkdirSync(join(root, 'dist'), { recursive: true });
  const game = mkdtempSync(join(root, 'dist/reloading-'));
  onTestFinished(() => rmSync(game, { recursive: true, force: true }));
  const write = (name, text) => writeFileSync(join(game, name), text);
  write(
    'index.html',
    '<link rel="icon" href="data:,"><canvas style="width: 48px; height: 24px"></canvas><script type="module" src="main.ts"></script>',
  );
  write('main.ts', GIVEN + codeBlocks('docs/shaders.md', 'ts').find(({ code }) => code.includes('meta.hot')).code);
  write('lava.wgsl', lava('1, 0, 0'));
  const config = { root: game, configFile: false, logLevel: 'error', resolve: { alias: libraryAliases } };
  const server = await createServer({
    ...config,
    cacheDir: join(game, '.vite'),
    optimizeDeps: { noDiscovery: true, include: ['gl-matrix'] },
    server: { host: '127.0.0.1', port: 0, fs: { allow: [root] } },
  });
  onTestFinished(() => server.close());
  await server.listen();
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());

  const page = await browser.newPage({ viewport: { width: 64, height: 64 } });
  const errors = [];
  let loads = 0;
  page.on('domcontentloaded', () => loads++);
  page.on('pageerror', ({ message }) => errors.push(message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  await page.goto(server.resolvedUrls.local[0]);
  const color = async () => {
    const { data } = decode(await page.screenshot({ clip: { x: 32, y: 20, width: 1, height: 1 } }));
    return [...data.subarray(0, 3)].map((byte) => Math.round(byte / 255));
  };
  const soon = (read) => expect.poll(read, { timeout: 60_000 });

  await soon(color).toEqual([1, 0, 0]);
  write('lava.wgsl', lava('0, 1, 0'));
  await soon(color).toEqual([0, 1, 0]);
  write('lava.wgsl', lava('glow'));
  await soon(() => errors).toHaveLength(1);
  expect(await color()).toEqual([0, 1, 0]);
  write('lava.wgsl', lava('0, 0, 1'));
  await soon(color).toEqual([0, 0, 1]);
  expect(errors).toEqual([expect.stringMatching(/The edit of lava does not compile.* line 5, .*'glow'/)]);
  expect(loads).toBe(1);

  const { output } = await build({ ...config, build: { write: false } });
  expect(output.filter(({ code }) => code?.includes('last version stays'))).toEqual([]);
});
