// How the built library is cut into files, for the sake of the bundle that a game makes of them.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { normalizePath, type Plugin, type Rolldown } from 'vite';
import { libraryEntries } from './library-entries.ts';

const gltf = (name: string) => fileURLToPath(new URL(`../engine/features/gltf/${name}.ts`, import.meta.url));

let coreModules = new Set<string>();
let modelModules = new Set<string>();

/** Finds the modules that the main entry point imports statically, and those that `loadGltf` and `spawnModel` do. */
export const findCoreModules: Plugin = {
  name: 'find-core-modules',
  buildEnd() {
    const importedBy = (...roots: string[]) => {
      const found = new Set(roots.map(normalizePath));
      for (const id of found) for (const each of this.getModuleInfo(id)?.importedIds ?? []) found.add(each);
      return found;
    };
    coreModules = importedBy(libraryEntries[0].source);
    modelModules = importedBy(gltf('load'), gltf('spawn-model'));
  },
};

/**
 * The core is one file, and its shaders another: gzip looks back only 32 kB, so like text should lie together. A game's
 * bundler loads all that is used of a file as soon as any of it is needed, so what models need at once is apart too.
 */
export const coreChunks: Rolldown.CodeSplittingOptions = {
  groups: [
    { name: 'core-shaders', test: (id) => coreModules.has(id) && id.includes('.wgsl') },
    { name: 'core', test: (id) => coreModules.has(id) },
    // Other features use these too, and must not get the models' code with them.
    { name: 'helpers', test: (id) => modelModules.has(id) && !id.includes('/features/gltf/') },
    { name: 'pose', test: (id) => id === normalizePath(gltf('animation/pose')) },
    { name: 'models', test: (id) => modelModules.has(id) },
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

const isDecoder = (id: string) => /\/node_modules\/(?!gl-matrix)|\.job\.ts/.test(id);

function isMostlyDecoder({ modules, facadeModuleId }: Rolldown.OutputChunk): boolean {
  const bytes = (ids: string[]) => ids.reduce((sum, id) => sum + modules[id].renderedLength, 0);
  const ids = Object.keys(modules);
  return isDecoder(facadeModuleId ?? '') || bytes(ids.filter(isDecoder)) > bytes(ids) / 2;
}

/** Nobody steps through a worker or another package's decoder, so those get no source map. */
export const ownSourceMaps: Plugin = {
  name: 'own-source-maps',
  generateBundle: {
    // Vite adds the workers' maps in a hook of its own.
    order: 'post',
    handler(_, bundle) {
      for (const [name, file] of Object.entries(bundle)) {
        if (/\.job-.*\.map$/.test(name)) delete bundle[name];
        if (file.type !== 'chunk' || !isMostlyDecoder(file)) continue;
        delete bundle[`${name}.map`];
        file.code = file.code.replace(/\n\/\/# sourceMappingURL=.*\s*$/, '\n');
      }
    },
  },
};
