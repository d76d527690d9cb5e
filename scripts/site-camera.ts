// Photographs the site's samples in a headless browser.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Page } from 'playwright-core';
import { createServer } from 'vite';
import { messageOf, show } from '../engine/core/gpu/errors.ts';
import { badInput, EXIT } from '../engine/tools/cli/failure.ts';
import { launchBrowser } from './launch-browser.ts';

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
  /** The query of the page's address, but for the scene. */
  query: Record<string, string>;
  width: number;
  height: number;
}

/** Rejects if the page or the GPU reports an error. */
async function photograph(page: Page, address: string): Promise<Buffer> {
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
  page.setDefaultTimeout(PATIENCE_MS);
  await page.goto(address);
  await Promise.race([crashed, page.waitForSelector('html[data-state]', { state: 'attached' })]);
  const picture = await page.screenshot();
  if (faults.size > 0) throw new Error([...faults].slice(0, 5).join('\n'));
  return picture;
}

/** Hands a PNG of each scene to `save`, which returns the file's name. Resolves to the exit status. */
export function photographEach(
  scenes: string[],
  { query, ...viewport }: Shot,
  save: (scene: string, png: Buffer, page: Page) => string | Promise<string>,
): Promise<number> {
  return withSite(async (site) => {
    const browser = await launchBrowser();
    let status: number = EXIT.ok;
    try {
      for (const scene of scenes) {
        const page = await browser.newPage({ viewport });
        try {
          const png = await photograph(page, `${site}?${new URLSearchParams({ ...query, scene })}`);
          console.log(`Saved ${await save(scene, png, page)}`);
        } catch (error) {
          console.error(`${scene} failed: ${messageOf(error)}`);
          status = EXIT.runFailed;
        }
        await page.close();
      }
    } finally {
      await browser.close();
    }
    return status;
  });
}
