import { defineConfig, type UserConfig } from 'vite';
import { compactWgsl } from './scripts/compact-wgsl.ts';
import { coreChunks, findCoreModules, inlineWasm, ownSourceMaps, pureGlMatrix } from './scripts/library-chunks.ts';
import { libraryAliases, libraryEntries } from './scripts/library-entries.ts';
import { serveReference } from './scripts/reference.ts';
import { sampleCaptions } from './scripts/sample-captions.ts';
import { sitePages } from './scripts/site-pages.ts';

// performance.now() is fine-grained only on a cross-origin-isolated page.
const headers = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

const site: UserConfig = {
  base: './',
  plugins: [sampleCaptions(), serveReference, sitePages],
  resolve: { alias: libraryAliases },
  server: { headers },
  preview: { headers },
  build: { outDir: 'dist/site', target: 'es2023' },
};

// All else is built in, so that a game installs only the code that runs, and its bundler meets no Node module or
// WebAssembly file. That goes for gl-matrix too, which is a dependency for its types: esbuild cannot tree-shake it.
const EXTERNAL = /^(node:|bitecs($|\/))/;

const library: UserConfig = {
  plugins: [compactWgsl, pureGlMatrix, findCoreModules, inlineWasm, ownSourceMaps],
  worker: { plugins: () => [pureGlMatrix, ownSourceMaps], rolldownOptions: { output: { minify: true } } },
  build: {
    outDir: 'dist/lib',
    target: 'es2023',
    minify: false,
    sourcemap: true,
    lib: { entry: Object.fromEntries(libraryEntries.map(({ name, source }) => [name, source])), formats: ['es'] },
    rolldownOptions: {
      external: EXTERNAL,
      output: { codeSplitting: coreChunks },
    },
  },
};

const commandLine = { outDir: 'dist/lib/cli', target: 'es2023', minify: false, copyPublicDir: false };

const cli: UserConfig = { build: { ...commandLine, ssr: 'engine/tools/cli/bin.ts' } };

// The script that the command line runs inside a game's page. Built after `cli`, into the same folder.
const agent: UserConfig = {
  build: {
    ...commandLine,
    emptyOutDir: false,
    lib: { entry: 'engine/tools/cli/agent/main.ts', formats: ['iife'], name: 'agent', fileName: () => 'agent.js' },
  },
};

const builds: Record<string, UserConfig> = { lib: library, cli, agent };

export default defineConfig(({ mode }) => builds[mode] ?? site);
