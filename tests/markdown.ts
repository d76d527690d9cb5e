import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

export const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const readPage = (page, home = root) => readFileSync(join(home, page), 'utf8');

/** The page's code blocks in a language, each with the line that it starts on. */
export function codeBlocks(page, language) {
  const text = readPage(page);
  return Array.from(text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms')), (match) => ({
    code: match[1],
    line: text.slice(0, match.index).split('\n').length + 1,
  }));
}

const anchorsOf = (page, home) =>
  Array.from(readPage(page, home).matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

/** The page's relative links and pictures that lead to no file or heading below `home`. */
export function brokenLinks(page, home = root) {
  const prose = readPage(page, home).replace(/^```.*?^```|`[^`\n]*`/gms, '');
  return Array.from(prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g))
    .filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(home, target)) || (anchor && !anchorsOf(target, home).includes(anchor));
    })
    .map(([link]) => `${page}: ${link}`);
}
