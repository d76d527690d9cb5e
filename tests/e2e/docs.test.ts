import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { libraryEntries } from '../../scripts/library-entries.ts';
import { brokenLinks, codeBlocks, pages, readPage, root } from '../markdown.ts';

// What an example may use without making it.
const GIVEN = `
declare const renderer: import('drawbridge-gpu').Renderer;
declare const world: import('bitecs').World;
declare const canvas: HTMLCanvasElement;
declare const mesh: import('drawbridge-gpu').MeshHandle;
declare const material: import('drawbridge-gpu').MaterialHandle;
declare const camera: number;
declare const entity: number;
`;

test("the manual's examples type-check", () => {
  const folder = join(root, 'dist/examples');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const compilerOptions = { noUnusedLocals: false, noUnusedParameters: false, moduleDetection: 'force' };
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ extends: '../../tsconfig.json', compilerOptions, include: ['.'] }),
  );
  writeFileSync(join(folder, 'given.d.ts'), GIVEN);
  const examples = pages.flatMap((page) => codeBlocks(page, 'ts').map((block) => ({ page, ...block })));
  for (const { page, line, code } of examples) {
    // Blank lines make an error's line number the page's.
    const source = '\n'.repeat(line - 1) + code;
    // The example of a feature imports as one in engine/features does.
    writeFileSync(join(folder, `${page.replace('/', '-')}-${line}.ts`), source.replaceAll("'../../", "'../../engine/"));
  }
  const { stdout, status } = spawnSync('npx tsc -p .', { cwd: folder, encoding: 'utf8', shell: true });
  expect(examples.length).toBeGreaterThan(0);
  expect(stdout).toBe('');
  expect(status).toBe(0);
});

test("the manual's links lead somewhere, and the README lists every page", () => {
  expect(pages.flatMap((page) => brokenLinks(page))).toEqual([]);
  expect(pages.slice(1).filter((page) => !readPage('README.md').includes(`(${page})`))).toEqual([]);
});

test('the page of sizes has every import', () => {
  expect(libraryEntries.filter(({ specifier }) => !readPage('docs/size.md').includes(`| \`${specifier}\` |`))).toEqual(
    [],
  );
});
