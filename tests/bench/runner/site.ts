// Bundles the scenes as for production, and serves them and the corpus cross-origin isolated.
import { mkdirSync, mkdtempSync, readFile, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { type Alias, build, defaultClientConditions } from 'vite';
import { compactWgsl } from '../../../scripts/compact-wgsl.ts';
import { libraryAliases } from '../../../scripts/library-entries.ts';
import { checkOut } from './commits.ts';
import { benchFolder, buildFolder, corpusFolder } from './folders.ts';

/** Which Drawbridge a module is bundled with. */
export type Build = 'current' | 'earlier';

export interface SiteContents {
  modules: string[];
  earlier?: { commit: string; modules: string[] };
  /** Keeps names and writes source maps, for a profile. */
  readable: boolean;
}

export interface Site {
  origin: string;
  /** Where the bundles lie, under the paths that they are served by. */
  folder: string;
  close(): void;
}

const PAGE =
  '<!doctype html><link rel="icon" href="data:,"><script type="module" src="/current/page/main.js"></script>';
const TYPES: Record<string, string> = { '.js': 'text/javascript', '.wasm': 'application/wasm', '.png': 'image/png' };
const HEADERS = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  // A peer that reaches for its CDN fails, rather than run code that the lock file does not pin.
  'Content-Security-Policy': "default-src 'self' data: blob: 'unsafe-eval' 'unsafe-inline'",
};

const entryName = (module: string) => module.replace(/\.ts$/, '');
export const pathOf = (build: Build, module: string) => `/${build}/${entryName(module)}.js`;

async function bundle(modules: string[], alias: Alias[], outDir: string, readable: boolean): Promise<void> {
  await build({
    configFile: false,
    root: benchFolder,
    base: './',
    logLevel: 'error',
    plugins: [compactWgsl],
    resolve: { alias, conditions: [...defaultClientConditions, 'babylon-lite-rh'] },
    build: {
      outDir,
      target: 'es2023',
      minify: !readable,
      sourcemap: readable,
      modulePreload: false,
      reportCompressedSize: false,
      rolldownOptions: {
        input: Object.fromEntries(modules.map((module) => [entryName(module), join(benchFolder, module)])),
        preserveEntrySignatures: 'exports-only',
        output: { entryFileNames: '[name].js' },
      },
    },
  });
}

function serve(folder: string) {
  return createServer(({ url = '' }, response) => {
    // Parsing takes the dots out of a path, so that it stays inside its folder.
    const path = new URL(`http://site/.${url}`).pathname;
    if (path === '/') return void response.writeHead(200, { ...HEADERS, 'Content-Type': 'text/html' }).end(PAGE);
    const file = path.startsWith('/corpus/') ? join(corpusFolder, path.slice('/corpus'.length)) : join(folder, path);
    readFile(file, (error, bytes) => {
      const type = TYPES[extname(path)] ?? 'application/octet-stream';
      response.writeHead(error ? 404 : 200, { ...HEADERS, 'Content-Type': type }).end(bytes);
    });
  });
}

export async function openSite({ modules, earlier, readable }: SiteContents): Promise<Site> {
  mkdirSync(buildFolder, { recursive: true });
  const folder = mkdtempSync(join(buildFolder, 'run-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  await bundle(['page/main.ts', 'dawn/main.ts', ...modules], libraryAliases, join(folder, 'current'), readable);
  if (earlier) {
    await bundle(earlier.modules, checkOut(earlier.commit, join(folder, 'source')), join(folder, 'earlier'), readable);
  }
  const server = serve(folder);
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  return { origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, folder, close: () => server.close() };
}
