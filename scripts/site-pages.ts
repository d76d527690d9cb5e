import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Plugin } from 'vite';

/** Builds every HTML file in the root. By itself, Vite serves them all and builds only index.html. */
export const sitePages: Plugin = {
  name: 'site-pages',
  config({ root = '.' }) {
    const pages = readdirSync(root).filter((file) => file.endsWith('.html'));
    return { build: { rolldownOptions: { input: pages.map((page) => resolve(root, page)) } } };
  },
};
