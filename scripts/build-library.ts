import { join } from 'node:path';
import { type Alias, build } from 'vite';
import { libraryEntries } from './library-entries.ts';

const root = join(import.meta.dirname, '..');

/** Builds the library's scripts as they are published, into `dist/<folder>`. Returns aliases for its entry points. */
export async function buildLibrary(folder: string): Promise<(Alias & { specifier: string })[]> {
  const outDir = join(root, 'dist', folder);
  await build({ root, mode: 'lib', logLevel: 'error', build: { outDir } });
  return libraryEntries.map(({ name, specifier }) => ({
    specifier,
    find: new RegExp(`^${specifier}$`),
    replacement: join(outDir, `${name}.js`),
  }));
}
