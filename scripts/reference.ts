// The manual and the API reference as web pages, which scripts/reference/generate.js makes with TypeDoc.
import { exec } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import type { Plugin } from 'vite';
import tools from './reference/package.json' with { type: 'json' };

const root = join(import.meta.dirname, '..');
const home = join(root, 'scripts/reference');
/** Where the development server's watcher does not look. */
const pages = join(home, 'node_modules/.cache/pages');
const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
  '.webp': 'image/webp',
};

const run = (command: string) => promisify(exec)(command, { cwd: home });
const changedAt = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesIn = (folder: string) =>
  readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' }).map((file) => join(folder, file));

function isInstalled([name, version]: [string, string]): boolean {
  const manifest = join(home, 'node_modules', name, 'package.json');
  return changedAt(manifest) > 0 && JSON.parse(readFileSync(manifest, 'utf8')).version === version;
}

/** Installs TypeDoc and generates the pages, unless they are up to date. Returns their folder. */
export async function buildReference(): Promise<string> {
  if (!Object.entries(tools.dependencies).every(isInstalled)) await run('npm ci --no-audit --no-fund');
  const sources = [
    ...['README.md', 'CONTRIBUTING.md', 'package.json', 'scripts/reference/generate.js'],
    ...['engine', 'docs'].flatMap(filesIn),
  ];
  const builtAt = changedAt(join(pages, 'index.html'));
  if (sources.some((file) => changedAt(join(root, file)) > builtAt)) {
    console.log('Generating the manual and the API reference…');
    await run(`node generate.js "${pages}"`);
  }
  return pages;
}

/** Serves the pages at /reference/, so that `npm start` pays for them only when one is opened. */
export const serveReference: Plugin = {
  name: 'serve-reference',
  configureServer({ middlewares }) {
    let building: Promise<unknown> | undefined;
    middlewares.use('/reference', async ({ url = '/', originalUrl }, response, next) => {
      if (originalUrl === '/reference') return void response.writeHead(302, { Location: '/reference/' }).end();
      try {
        const path = join(pages, new URL(url, 'http://localhost').pathname.replace(/\/$/, '/index.html'));
        if (extname(path) === '.html') building ??= buildReference().finally(() => (building = undefined));
        await building;
        if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return void response.writeHead(404).end();
        response.setHeader('Content-Type', `${TYPES[extname(path)] ?? 'text/plain'}; charset=utf-8`);
        response.end(readFileSync(path));
      } catch (error) {
        next(error);
      }
    });
  },
};
