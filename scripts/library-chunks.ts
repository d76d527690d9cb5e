// How the built library is cut into files, for the sake of the bundle that a game makes of them.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { normalizePath, type Plugin, type Rolldown } from 'vite';
import { libraryEntries } from './library-entries.ts';

const coreModules = new Set<string>();

/** Finds the modules that the main entry point imports statically. */
export const findCoreModules: Plugin = {
  name: 'find-core-modules',
  buildEnd() {
    coreModules.clear();
    coreModules.add(normalizePath(libraryEntries[0].source));
    for (const id of coreModules) for (const each of this.getModuleInfo(id)?.importedIds ?? []) coreModules.add(each);
  },
};

/** The core is one file, and its shaders another: gzip looks back only 32 kB, so like text should lie together. */
export const coreChunks: Rolldown.CodeSplittingOptions = {
  groups: [
    { name: 'core-shaders', test: (id) => coreModules.has(id) && id.includes('.wgsl') },
    { name: 'core', test: (id) => coreModules.has(id) },
  ],
};

/** gl-matrix makes some functions by calling closures, which bundlers would keep even where they are unused. */
export const pureGlMatrix: Plugin = {
  name: 'pure-gl-matrix',
  transform: {
    filter: { id: /node_modules\/gl-matrix\// },
    handler: (code) => ({
      code: code.replace(/^export var \w+ = (?=function \(\) \{)/gm, '$&/* @__PURE__ */ '),
      map: null,
    }),
  },
};

/** Base64 alone would make a chunk so large that Vite warns of it, and would compress worse. */
export const inlineWasm: Plugin = {
  name: 'inline-wasm',
  enforce: 'pre',
  load(id) {
    if (!id.endsWith('.wasm?url')) return undefined;
    const gzipped = gzipSync(readFileSync(id.slice(0, -'?url'.length)), { level: 9 });
    return `export default "data:application/gzip;base64,${gzipped.toString('base64')}";`;
  },
};
