import { defineConfig, type UserConfig } from 'vite';
import manifest from './package.json' with { type: 'json' };
import { compactWgsl } from './scripts/compact-wgsl.ts';
import { coreChunks, findCoreModules, inlineWasm, pureGlMatrix } from './scripts/library-chunks.ts';
import { libraryAliases, libraryEntries } from './scripts/library-entries.ts';
import { sampleCaptions } from './scripts/sample-captions.ts';

// performance.now() is fine-grained only on a cross-origin-isolated page.
const headers = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

const site: UserConfig = {
  base: './',
  plugins: [sampleCaptions()],
  resolve: { alias: libraryAliases },
  server: { headers },
  preview: { headers },
  build: { outDir: 'dist/site', target: 'es2023' },
};

// The rest is built in: decoders that need adapting, and hdrify, whose package asks for a newer Node than ours. So are
// these, which stay dependencies for their types: gl-matrix, whose namespaces esbuild cannot tree-shake; glTF Transform,
// whose imports of Node's modules a game's bundler would warn of; and meshoptimizer, which the workers hold anyway.
const BUILT_IN = /^(gl-matrix|@gltf-transform|meshoptimizer)/;
const dependencies = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }).filter(
  (name) => !BUILT_IN.test(name),
);

const library: UserConfig = {
  plugins: [compactWgsl, pureGlMatrix, findCoreModules, inlineWasm],
  worker: { plugins: () => [pureGlMatrix], rolldownOptions: { output: { minify: true } } },
  build: {
    outDir: 'dist/lib',
    target: 'es2023',
    minify: false,
    sourcemap: true,
    lib: { entry: Object.fromEntries(libraryEntries.map(({ name, source }) => [name, source])), formats: ['es'] },
    rolldownOptions: {
      external: (id) => id.startsWith('node:') || dependencies.some((name) => id === name || id.startsWith(`${name}/`)),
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
