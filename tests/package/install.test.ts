// The package as a user gets it: installed into an empty Vite project outside the checkout.
// From `npm pack`, or with PACKAGE_FROM=git from the last commit's git URL.
import { exec } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import * as esbuild from 'esbuild';
import { decode } from 'fast-png';
import { build, createLogger, createServer, preview } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { launchBrowser } from '../../scripts/launch-browser.ts';
import { libraryEntries } from '../../scripts/library-entries.ts';
import { API_LIST, describeApi } from '../../scripts/public-api.ts';
import { corners, Gltf, solidKtx2 } from '../gpu/gltf/build.ts';
import { brokenLinks, codeBlocks, pages, root } from '../markdown.ts';
import { encodeTiff } from '../tiff-file.ts';

const project = mkdtempSync(join(tmpdir(), 'drawbridge-user-'));
const write = (name, text) => writeFileSync(join(project, name), text);
const run = (command, cwd = project) =>
  promisify(exec)(command, { cwd }).catch(({ stdout, stderr }) => expect.fail(`${command}\n${stdout}${stderr}`));
const installed = join(project, 'node_modules', manifest.name);
const specifiers = libraryEntries.map(({ specifier }) => specifier);
let browser = null;

async function compressedCard() {
  const file = new Gltf();
  const source = file.add('images', { bufferView: file.view(solidKtx2([240, 120, 20])) });
  const index = file.add('textures', file.extension('KHR_texture_basisu', { source }));
  const attributes = { POSITION: await file.meshopt(corners(-1, 0, 1, 2)) };
  file.node({
    mesh: file.mesh({ mode: 5, attributes, material: file.unlit([1, 1, 1], { baseColorTexture: { index } }) }),
  });
  return file.glb();
}

/** A grey card, but for the red of the file's own point light. */
function litCard() {
  const file = new Gltf();
  Object.assign(
    file.json,
    file.extension('KHR_lights_punctual', { lights: [{ type: 'point', color: [1, 0, 0], intensity: 9 }] }),
  );
  file.node({ translation: [0, 1, 1], ...file.extension('KHR_lights_punctual', { light: 0 }) });
  const material = file.add('materials', {
    pbrMetallicRoughness: { baseColorFactor: [0.3, 0.3, 0.3, 1], metallicFactor: 0 },
  });
  file.node({
    mesh: file.mesh({ mode: 5, attributes: { POSITION: file.accessor(corners(-1, 0, 1, 2), 3) }, material }),
  });
  return file.glb();
}

beforeAll(async () => {
  await run(`npm pack --pack-destination "${project}"`, root);
  const packed = `./${manifest.name}-${manifest.version}.tgz`;
  const source = process.env.PACKAGE_FROM === 'git' ? `git+${pathToFileURL(root)}` : packed;
  write('package.json', JSON.stringify({ private: true, type: 'module' }));
  await run(
    `npm install --prefer-offline --no-audit "${source}" bitecs typescript@5.9 typescript-6@npm:typescript@6.0`,
  );

  mkdirSync(join(project, 'public'));
  copyFileSync(join(root, 'assets/explorer-draco.glb'), join(project, 'public/explorer-draco.glb'));
  write('public/card.glb', await compressedCard());
  copyFileSync(join(root, 'tests/package/game/model.ts'), join(project, 'model.ts'));
  for (const name of ['texture.ts', 'webgpu.ts'])
    copyFileSync(join(root, 'tests/package/game', name), join(project, name));
  write('public/lit.glb', litCard());
  write('public/card.ktx2', solidKtx2([240, 120, 20]));
  write('index.ts', codeBlocks('README.md', 'ts')[0].code);
  write('everything.ts', specifiers.map((specifier, i) => `export * as entry${i} from '${specifier}';\n`).join(''));
  for (const name of ['index', 'model', 'texture']) {
    write(
      `${name}.html`,
      `<!doctype html><link rel="icon" href="data:,"><body><script type="module" src="/${name}.ts"></script>`,
    );
  }
  browser = await launchBrowser();
}, 400_000);

afterAll(async () => {
  await browser?.close();
  rmSync(project, { recursive: true, force: true });
});

test('publint finds nothing', async () => {
  expect((await run('npx publint --strict --pack false', root)).stdout).toContain('All good');
});

test('a game installs little beside the package, and no source map of a decoder', () => {
  const { packages } = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8'));
  const names = Object.keys(packages).map((path) => path.replace('node_modules/', ''));
  expect(names.filter((name) => name && !name.startsWith('typescript'))).toEqual([
    '@webgpu/types',
    'bitecs',
    manifest.name,
    'gl-matrix',
  ]);
  const maps = readdirSync(installed, { recursive: true }).filter((file) => file.endsWith('.map'));
  expect(maps.filter((file) => /draco|basis|\.job/.test(file))).toEqual([]);
  expect(maps).toContainEqual(expect.stringMatching(/core-/));
});

test('the manual is installed, with all that it links to', () => {
  const shipped = readdirSync(installed, { recursive: true }).filter((file) => file.endsWith('.md'));
  expect(shipped).toEqual(expect.arrayContaining(pages.map((page) => join(page))));
  expect(shipped.flatMap((page) => brokenLinks(page, installed))).toEqual([]);
});

test('the public API is as listed (`npm run api` rewrites the list), and every export has a doc comment', () => {
  const { text, ...faults } = describeApi();
  expect(faults).toEqual({ undocumented: [], missing: [] });
  expect(text).toBe(readFileSync(API_LIST, 'utf8'));
});

test.each([
  ['5.9', join(project, 'node_modules/typescript')],
  ['6.0', join(project, 'node_modules/typescript-6')],
  ['7', join(root, 'node_modules/typescript')],
])("the README's first example, WebGPU's names and the declarations type-check in TypeScript %s", async (_, home) => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: 'es2022',
    module: 'esnext',
    moduleResolution: 'bundler',
    skipLibCheck: true,
  };
  write('tsconfig.json', JSON.stringify({ compilerOptions }));
  const tsc = `node "${join(home, 'bin/tsc')}" -p .`;
  expect((await run(tsc)).stdout).toBe('');
  // Other packages' declarations are not ours to mend, but we must not bring any that clash with TypeScript's own.
  const { stdout } = await promisify(exec)(`${tsc} --skipLibCheck false`, { cwd: project }).catch((failure) => failure);
  const ours = new RegExp(`^node_modules/(${manifest.name}|@webgpu/types)/`);
  expect(stdout.split('\n').filter((line) => ours.test(line))).toEqual([]);
});

test('a game that loads no image carries neither the loader nor its transcoder', async () => {
  const { output } = await build({ root: project, configFile: false, logLevel: 'error', build: { write: false } });
  const scripts = output.filter(({ type }) => type === 'chunk');
  expect(scripts.filter(({ code }) => /KTX|basis/i.test(code)).map(({ fileName }) => fileName)).toEqual([]);
});

test('only the imports that can load a model bring the glTF reader and its decoders', async () => {
  const others = specifiers.filter((specifier) => !/\/(gltf|saving)$/.test(specifier));
  write('no-models.js', others.map((specifier, i) => `import * as e${i} from '${specifier}'; use(e${i});\n`).join(''));
  const options = { write: false, rolldownOptions: { input: join(project, 'no-models.js') } };
  const { output } = await build({ root: project, configFile: false, logLevel: 'error', build: options });
  const files = output.map(({ fileName }) => fileName);
  expect(files).toContainEqual(expect.stringMatching(/decode-exr/));
  expect(files.filter((file) => /read-model|draco|meshopt\.job/.test(file))).toEqual([]);
});

test('a Vite build of a game with models prints no warning', async () => {
  const warnings = [];
  const warn = (message) => warnings.push(message);
  const customLogger = { ...createLogger('silent'), warn, warnOnce: warn };
  const options = { write: false, rolldownOptions: { input: join(project, 'model.html') } };
  await build({ root: project, configFile: false, customLogger, build: options });
  expect(warnings).toEqual([]);
});

test('importing every entry point in Node touches no browser global', async () => {
  write(
    'in-node.js',
    `const touched = [];
    for (const name of ['window', 'document', 'navigator', 'location', 'GPUBufferUsage', 'GPUTextureUsage', 'GPUShaderStage']) {
      Object.defineProperty(globalThis, name, { get: () => void touched.push(name) });
    }
    for (const specifier of ${JSON.stringify(specifiers)}) await import(specifier);
    console.log(JSON.stringify(touched));`,
  );
  expect(JSON.parse((await run('node in-node.js')).stdout)).toEqual([]);
});

test('the built-in TIFF reader decodes a compressed heightmap', async () => {
  write(
    'ground.tif',
    encodeTiff(3, 2, (x, y) => [10 * y + x], { compressed: true }),
  );
  write(
    'tiff.js',
    `import { readFileSync } from 'node:fs';
    import { loadHeightmap } from 'drawbridge-gpu/terrain';
    console.log((await loadHeightmap(new Blob([readFileSync('ground.tif')]))).heights.join());`,
  );
  expect((await run('node tiff.js')).stdout.trim()).toBe('0,1,2,10,11,12');
});

/** Returns how many workers the page started. */
async function expectToDraw(origin, path) {
  const page = await browser.newPage({ viewport: { width: 320, height: 180 } });
  const faults = [];
  page.on('pageerror', ({ message }) => faults.push(message));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on(
    'request',
    (request) => /^http/.test(request.url()) && !request.url().startsWith(origin) && faults.push(request.url()),
  );
  let workers = 0;
  page.on('worker', () => workers++);
  await page.goto(origin + path);
  const colouredPixels = async () => {
    const { data, channels } = decode(await page.screenshot());
    return data.filter((red, at) => at % channels === 0 && Math.abs(red - data[at + 2]) > 40).length;
  };
  await expect
    .poll(async () => (faults.length > 0 ? Infinity : colouredPixels()), { timeout: 60_000 })
    .toBeGreaterThan(200);
  await page.close();
  expect(faults).toEqual([]);
  return workers;
}

describe.each(['dev server', 'build'])("from Vite's %s", (kind) => {
  let server = null;
  let origin = '';

  beforeAll(async () => {
    const input = ['index.html', 'model.html', 'texture.html'].map((name) => join(project, name));
    const config = { root: project, configFile: false, logLevel: 'error', build: { rolldownOptions: { input } } };
    if (kind === 'build') await build(config);
    server = kind === 'build' ? await preview(config) : await (await createServer(config)).listen();
    origin = server.resolvedUrls.local[0];
  }, 120_000);
  afterAll(() => server?.close());

  test.each([
    ["the README's first example draws", 'index.html', 0],
    ['a Draco model loads and draws', 'model.html?explorer-draco.glb', 1],
    ['a meshopt model with a KTX2 texture loads and draws', 'model.html?card.glb', 2],
    ['a model gets its detail levels', 'model.html?explorer-draco.glb#detail', 2],
    ["a model's point light brings its own code, and shines", 'model.html?lit.glb', 0],
    ['a KTX2 texture loads and draws', 'texture.html', 1],
  ])('%s', async (_, path, workers) => {
    expect(await expectToDraw(origin, path)).toBe(workers);
  });

  if (kind === 'build') {
    test('npx drawbridge-gpu profile records the game', async () => {
      await run(`npx --no-install drawbridge-gpu profile ${origin} --frames 5 --warmup 2 --size 320x180 --out run`);
      const { frames } = JSON.parse(readFileSync(join(project, 'run/report.json'), 'utf8'));
      expect(frames.map(({ counts }) => counts.entities)).toEqual([1, 1, 1, 1, 1]);
    });
  }
});

test.each(['by esbuild', 'with no bundler'])('workers need no set-up %s', async (kind) => {
  const bundle = kind === 'by esbuild';
  const entryPoints = [join(project, 'model.ts')];
  await esbuild.build({ entryPoints, bundle, minify: true, format: 'esm', outfile: join(project, 'plain.js') });
  const home = `/node_modules/${manifest.name}/dist/lib`;
  const imports = Object.fromEntries(libraryEntries.map(({ name, specifier }) => [specifier, `${home}/${name}.js`]));
  imports.bitecs = '/node_modules/bitecs/dist/core/index.min.mjs';
  const map = `<script type="importmap">${JSON.stringify({ imports })}</script>`;
  write(
    'plain.html',
    `<!doctype html><link rel="icon" href="data:,">${map}<body><script type="module" src="plain.js"></script>`,
  );
  // It serves the project's files as they are.
  const server = await preview({
    root: join(project, 'public'),
    configFile: false,
    logLevel: 'error',
    build: { outDir: project },
  });
  onTestFinished(() => server.close());
  const [origin] = server.resolvedUrls.local;
  expect(await expectToDraw(origin, 'plain.html?public/card.glb#detail')).toBe(3);
});
