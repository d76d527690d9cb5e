// Bundles the page's code as for production, serves it cross-origin isolated, and runs jobs in fresh pages.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import type { Browser } from 'playwright-core';
import { build, type Rolldown } from 'vite';
import { launchBrowser } from '../../../engine/tools/cli/browser.ts';
import { compactWgsl } from '../../../scripts/compact-wgsl.ts';
import { libraryAliases } from '../../../scripts/library-entries.ts';
import type { PageFunction } from '../contract.ts';
import type { Job } from '../page/main.ts';

export const benchFolder = fileURLToPath(new URL('..', import.meta.url));

const PAGE_MODULE = 'page/main.ts';
const JOB_TIMEOUT_SECONDS = 300;
const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

const entryName = (module: string) => module.replace(/\.ts$/, '');

/** Minified bundles of the modules, as code by URL path. */
async function bundle(modules: string[]): Promise<Map<string, string>> {
  const { output } = (await build({
    configFile: false,
    root: benchFolder,
    logLevel: 'error',
    plugins: [compactWgsl],
    resolve: { alias: libraryAliases },
    build: {
      write: false,
      target: 'es2023',
      modulePreload: false,
      reportCompressedSize: false,
      rolldownOptions: {
        input: Object.fromEntries(modules.map((module) => [entryName(module), benchFolder + module])),
        preserveEntrySignatures: 'exports-only',
        output: { entryFileNames: '[name].js' },
      },
    },
  })) as Rolldown.RolldownOutput;
  return new Map(output.flatMap((file) => (file.type === 'chunk' ? [[`/${file.fileName}`, file.code]] : [])));
}

export interface Site {
  browserVersion: string;
  /** Rejects on any error in the page, a GPU validation error included. */
  run<T>(call: PageFunction, job: Omit<Job, 'url' | 'name'>): Promise<T>;
  close(): Promise<void>;
}

async function runInFreshPage<T>(browser: Browser, origin: string, job: Job, timeoutSeconds: number): Promise<T> {
  const page = await browser.newPage();
  let timer: NodeJS.Timeout | undefined;
  const failure = new Promise<never>((_, reject) => {
    page.on('pageerror', reject);
    page.on('crash', () => reject(new Error('The page crashed.')));
    page.on('console', (message) => message.type() === 'error' && reject(new Error(message.text())));
    timer = setTimeout(() => reject(new Error(`No result after ${timeoutSeconds} s.`)), 1000 * timeoutSeconds);
  });
  try {
    const result = page.goto(origin).then(() => page.evaluate<T>(`runJob(${JSON.stringify(job)})`));
    return await Promise.race([result, failure]);
  } finally {
    clearTimeout(timer);
    await page.close();
  }
}

export async function openSite(modules: string[]): Promise<Site> {
  const files = await bundle([PAGE_MODULE, ...modules]);
  files.set(
    '/',
    `<!doctype html><link rel="icon" href="data:,"><script type="module" src="/${entryName(PAGE_MODULE)}.js"></script>`,
  );
  const browser = await launchBrowser(['--js-flags=--expose-gc', '--enable-precise-memory-info']);
  const server = createServer(({ url = '' }, response) => {
    response.writeHead(files.has(url) ? 200 : 404, {
      ...ISOLATION,
      'Content-Type': url === '/' ? 'text/html' : 'text/javascript',
      // A peer that reaches for its CDN fails, rather than run code that the lock file does not pin.
      'Content-Security-Policy': "default-src 'self' data: blob: 'unsafe-eval' 'unsafe-inline'",
    });
    response.end(files.get(url));
  });
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    browserVersion: browser.version(),
    run({ module, name }, job) {
      const timeout = JOB_TIMEOUT_SECONDS + 5 * (job.effort?.minFrames ?? 0);
      return runInFreshPage(browser, origin, { ...job, url: `/${entryName(module)}.js`, name }, timeout);
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}

/** The cause of a failed job, without Playwright's prefix and the stack. */
export const firstLine = (error: unknown) => (error as Error).message.replace('page.evaluate: ', '').split('\n')[0];
