// The pixel tests once more, in Firefox. `--mode all` runs every file; otherwise those that fit in CI's time.
import { defineConfig } from 'vitest/config';
import { firefox } from './scripts/firefox.ts';
import chromium from './vitest.config.ts';

// biome-ignore format: a list
const IN_CI = [
  'entities', 'views', 'topology', 'raster', 'depth-stencil', 'color-state', 'indirect-draws', 'render-targets', 'shaders',
  'lenses', 'portals', 'cut-aways', 'picking', 'terrain-surface', 'gltf-animation', 'stage-drawing', 'conditional',
  'sprites', 'labels', 'device-loss', 'limits', 'profile', 'webkit', 'lighting/*', 'occlusion', 'detail',
  'clusters', 'features-and-faults', 'samples', 'see-through', 'newcomers', 'post/effects', 'texture-sources', 'texture-filtering', 'uniform-buffers',
  'materials/glass', 'gpu-sort',
];
/**
 * The first three click and type, which takes a driver, and the next two need WebGL, which headless Firefox lacks. In the
 * last, it can stop giving animation frames, which stalls the rest of the run.
 */
const CHROMIUM_ONLY = ['profile-overlay', 'inspector', 'island', 'gltf-peer', 'materials/peer', 'canvas'];

const paths = (names: string[]) => names.map((name) => `tests/gpu/${name}.test.ts`);

export default defineConfig(({ mode }) => ({
  ...chromium,
  cacheDir: 'node_modules/.vite-firefox',
  test: {
    ...chromium.test,
    projects: undefined,
    include: paths(mode === 'all' ? ['**/*'] : IN_CI),
    exclude: paths(CHROMIUM_ONLY),
    fileParallelism: false,
    browser: {
      enabled: true,
      headless: true,
      screenshotFailures: false,
      connectTimeout: 120_000,
      api: { host: '127.0.0.1' },
      provider: firefox(),
      instances: [{ browser: 'firefox' }],
    },
  },
}));
