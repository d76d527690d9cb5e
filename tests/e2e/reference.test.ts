// The manual and the API reference, as `npm start` serves them. `npm run build` copies the same files.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { MANUAL } from '../../engine/tools/profile/verdict/rule.ts';
import { launchBrowser } from '../../scripts/launch-browser.ts';
import { libraryEntries } from '../../scripts/library-entries.ts';
import { buildReference } from '../../scripts/reference.ts';
import { withSite } from '../../scripts/site-camera.ts';
import { pages } from '../markdown.ts';

let folder = '';

beforeAll(async () => {
  folder = await buildReference();
}, 300_000);

test('every import and every page of the manual is there, nothing internal is, and no link is dead', () => {
  const modules = libraryEntries.map(({ specifier }) => `${specifier.replace('/', '_')}.html`);
  expect(readdirSync(join(folder, 'modules')).sort()).toEqual(modules.sort());
  expect(readdirSync(join(folder, 'classes')).filter((page) => /\.(Gpu|Scene|Frame)\./.test(page))).toEqual([]);
  // The README is the front page.
  expect(readdirSync(join(folder, 'documents'))).toHaveLength(pages.length - 1);
  const dead = readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.html'))
    .flatMap((file) => {
      const links = readFileSync(join(folder, file), 'utf8').matchAll(/(?:href|src)="(?!https?:)([^"#?]+)/g);
      return Array.from(links, ([, path]) => join(folder, dirname(file), decodeURI(path)));
    })
    .filter((path) => !existsSync(path));
  expect([...new Set(dead)]).toEqual([]);
});

test("the profiler's advice finds its headings", () => {
  const addresses = JSON.parse(/\{.*\}/.exec(readFileSync(join(folder, 'manual.html'), 'utf8'))[0]);
  for (const [page, anchor] of Object.values(MANUAL).map((link) => link.split('#')))
    expect(readFileSync(join(folder, addresses[page]), 'utf8').includes(`id="${anchor}"`), anchor).toBe(true);
});

test('one search finds a call with its doc comment, and a page of the manual', () =>
  withSite(async (site) => {
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const find = async (words, result) => {
      await page.goto(new URL('reference/', site).href, { waitUntil: 'networkidle' });
      await page.click('#tsd-search-trigger');
      await page.keyboard.type(words);
      await page.locator('#tsd-search-results a', { hasText: result }).first().click();
      await page.waitForURL(/\/(functions|documents)\//);
      return page.textContent('.col-content');
    };
    expect(await find('addEffect', 'drawbridge-gpu/post.addEffect')).toContain('for each pixel of the picture');
    expect(await find('wisp', 'Samples and the game')).toContain('Wisp Island');
  }));
