import { defineConfig } from 'vitest/config';

// Apart from `npm test`, because it builds the library and installs from the registry.
export default defineConfig({ test: { include: ['tests/package/*.test.ts'], testTimeout: 120_000 } });
