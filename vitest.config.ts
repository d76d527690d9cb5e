import { existsSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { playwright } from '@vitest/browser-playwright';
import { normalizePath } from 'vite';
import { defineConfig } from 'vitest/config';
import { webGpuLaunchOptions } from './engine/tools/cli/browser.ts';
import { compactWgsl } from './scripts/compact-wgsl.ts';
import { libraryAliases } from './scripts/library-entries.ts';

const root = fileURLToPath(new URL('.', import.meta.url));
const corpus = fileURLToPath(new URL('../shared/corpus', import.meta.url));
// Tests of public sample files report a skip where the files are absent.
const corpusFiles = existsSync(corpus) ? readdirSync(corpus, { recursive: true, encoding: 'utf8' }).sort() : null;
const provide = { corpus: corpusFiles && corpus, corpusFiles };

// A dependency that Vite discovers in mid-run reloads the page under the tests.
const subpaths = [
  'bitecs/serialization',
  'hdrify/dist/hdr/readHdr.js',
  ...['B44', 'Dwa', 'Piz', 'Pxr24', 'Rle', 'Zip'].map((codec) => `hdrify/dist/exr/decompress${codec}.js`),
  'meshoptimizer/simplifier',
  'meshoptimizer/clusterizer',
  'meshoptimizer/decoder',
  'meshoptimizer/tangents',
  'draco3dgltf/draco_decoder_gltf_nodejs.js',
];
const browserDependencies = [
  'bitecs',
  'lil-gui',
  '@dimforge/rapier3d-compat',
  '@gltf-transform/core',
  '@gltf-transform/extensions',
  'fast-png',
  'geotiff',
  'gl-matrix',
  'meshoptimizer',
  ...subpaths,
];

// A browser compiles shaders on one core, which is most of a test's time. So two browsers share the files.
const gpuFiles = readdirSync(`${root}tests/gpu`, { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `tests/gpu/${normalizePath(name)}`)
  .sort();
const instances = [0, 1].map((half) => ({
  browser: 'chromium' as const,
  name: `gpu ${half + 1}`,
  // Left out, not listed, so that a file made in watch mode is found.
  exclude: gpuFiles.filter((_, index) => index % 2 !== half),
}));

export default defineConfig({
  plugins: [compactWgsl],
  resolve: { alias: libraryAliases },
  server: { fs: { allow: [root, corpus] } },
  optimizeDeps: { include: browserDependencies, exclude: ['three'] },
  test: {
    testTimeout: 120_000,
    provide,
    // Many tests draw without a camera or a light on purpose.
    onConsoleLog: (log) => !log.startsWith('render: the world has no '),
    projects: [
      { extends: true, test: { name: 'unit', include: ['tests/unit/**/*.test.ts'] } },
      { extends: true, test: { name: 'e2e', include: ['tests/e2e/**/*.test.ts'], fileParallelism: false } },
      {
        extends: true,
        test: {
          name: 'gpu',
          include: ['tests/gpu/**/*.test.ts'],
          fileParallelism: false,
          browser: {
            enabled: true,
            headless: true,
            screenshotFailures: false,
            provider: playwright({ launchOptions: await webGpuLaunchOptions() }),
            instances,
          },
        },
      },
    ],
  },
});
