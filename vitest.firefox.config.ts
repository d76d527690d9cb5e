// The pixel tests once more, in Firefox. `--mode all` runs every file; otherwise those that fit in CI's time.
import { defineConfig } from 'vitest/config';
import { firefox } from './scripts/firefox.ts';
import chromium from './vitest.config.ts';

const IN_CI = ['sprites', 'labels', 'device-loss'];
/** These click and type, which takes a driver. */
const DRIVEN = ['profile-overlay'];

const paths = (names: string[]) => names.map((name) => `tests/gpu/${name}.test.ts`);

export default defineConfig(({ mode }) => ({
  ...chromium,
  cacheDir: 'node_modules/.vite-firefox',
  test: {
    ...chromium.test,
    projects: undefined,
    include: paths(mode === 'all' ? ['**/*'] : IN_CI),
    exclude: paths(DRIVEN),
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
