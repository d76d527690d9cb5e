// Photographs the site's samples in a headless browser.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Browser } from 'playwright-core';
import { createServer } from 'vite';
import { launchBrowser } from '../engine/cli/browser.ts';
import { badInput, EXIT, Failure } from '../engine/cli/failure.ts';
import { show } from '../engine/gpu/errors.ts';

export const root = join(import.meta.dirname, '..');
const PATIENCE_MS = 200_000;

export function listScenes(): string[] {
  const files = readdirSync(join(root, 'game/samples'));
  return files.filter((file) => file.endsWith('.ts')).map((file) => basename(file, '.ts'));
}

export function requireScene(name: string): void {
  const scenes = listScenes();
  if (!scenes.includes(name)) badInput(`There is no scene ${show(name)}; choose from ${scenes.join(', ')}.`);
}

/** Serves the site while `use` runs. With no watcher, saving a file does not reload the page under it. */
export async function withSite<T>(use: (address: URL) => Promise<T>): Promise<T> {
  const server = await createServer({ root, logLevel: 'error', server: { host: '127.0.0.1', port: 0, watch: null } });
  try {
    await server.listen();
    return await use(new URL(server.resolvedUrls?.local[0] ?? ''));
  } finally {
    await server.close();
  }
}

export interface Shot {
  /** The query of the page's address. */
  query: Record<string, string>;
  width: number;
  height: number;
}

async function photograph(browser: Browser, site: URL, { query, width, height }: Shot): Promise<Buffer> {
  const page = await browser.newPage({ viewport: { width, height } });
  const faults = new Set<string>();
  const crashed = new Promise<void>((resolve) => {
    page.on('pageerror', (error) => {
      faults.add(error.stack ?? error.message);
      resolve();
    });
  });
  page.on('console', (message) => {
    // The browser gives WebGPU's validation errors as warnings.
    const isFault = message.type() === 'error' || /While (calling|validating|encoding)|no control/.test(message.text());
    if (isFault) faults.add(message.text());
    else if (message.type() !== 'debug') console.log(`  page: ${message.text()}`);
  });
  try {
    page.setDefaultTimeout(PATIENCE_MS);
    await page.goto(`${site}?${new URLSearchParams(query)}`);
    await Promise.race([crashed, page.waitForSelector('html[data-state]', { state: 'attached' })]);
    const picture = await page.screenshot();
    if (faults.size === 0) return picture;
    throw new Failure(EXIT.runFailed, `${query.scene} failed:\n${[...faults].slice(0, 5).join('\n')}`);
  } finally {
    await page.close();
  }
}

/** Gives `use` a function that takes a PNG of the site, and rejects if the page or the GPU reports an error. */
export function withCamera<T>(
  use: (take: (shot: Shot) => Promise<Buffer>, browser: Browser) => Promise<T>,
): Promise<T> {
  return withSite(async (site) => {
    const browser = await launchBrowser();
    try {
      return await use((shot) => photograph(browser, site, shot), browser);
    } finally {
      await browser.close();
    }
  });
}
