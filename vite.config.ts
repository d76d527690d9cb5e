import { defineConfig, type UserConfig } from 'vite';
import manifest from './package.json' with { type: 'json' };
import { libraryAliases, libraryEntries } from './scripts/library-entries.ts';

// performance.now() is fine-grained only on a cross-origin-isolated page.
const headers = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

const site: UserConfig = {
  base: './',
  resolve: { alias: libraryAliases },
  server: { headers },
  preview: { headers },
  build: { outDir: 'dist/site', target: 'es2023' },
};

const dependencies = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

const library: UserConfig = {
  build: {
    outDir: 'dist/lib',
    target: 'es2023',
    minify: false,
    sourcemap: true,
    lib: { entry: Object.fromEntries(libraryEntries.map(({ name, source }) => [name, source])), formats: ['es'] },
    rolldownOptions: { external: (id) => dependencies.some((name) => id === name || id.startsWith(`${name}/`)) },
  },
};

export default defineConfig(({ mode }) => (mode === 'lib' ? library : site));
