import { fileURLToPath } from 'node:url';
import manifest from '../package.json' with { type: 'json' };

/** The library's entry points, one for each subpath in package.json's `exports`. */
export const libraryEntries = Object.entries(manifest.exports).map(([subpath, { types }]) => ({
  name: subpath === '.' ? 'index' : subpath.slice(2),
  specifier: manifest.name + subpath.slice(1),
  source: fileURLToPath(
    new URL(types.replace('./dist/lib/types', '../engine').replace('.d.ts', '.ts'), import.meta.url),
  ),
}));

/** Lets the game, tests and benchmark import the library by its package name, from source. */
export const libraryAliases = libraryEntries.map(({ specifier, source }) => ({
  find: new RegExp(`^${specifier}$`),
  replacement: source,
}));
