// Removes the built declarations that no entry point reaches. Some name packages that a game does not install.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import manifest from '../package.json' with { type: 'json' };

const root = join(import.meta.dirname, '..');
const reached = new Set(Object.values(manifest.exports).map(({ types }) => join(root, types)));
for (const file of reached) {
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import[( ])['"](\.[^'"]*)\.[jt]s['"]/g))
    reached.add(resolve(dirname(file), `${path}.d.ts`));
}

function prune(folder: string): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) prune(path);
    else if (!reached.has(path)) rmSync(path);
  }
}

prune(join(root, 'dist/lib/types'));
