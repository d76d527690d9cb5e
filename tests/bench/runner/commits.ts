// The library's source at an earlier commit, from git alone.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Alias } from 'vite';
import { repository } from './folders.ts';

const git = (args: string[], env = process.env) =>
  execFileSync('git', args, { cwd: repository, env, stdio: 'pipe', encoding: 'utf8' }).trim();

/** What git says, or nothing if there is no git, no repository or no such commit. */
function ask(...args: string[]): string | undefined {
  try {
    return git(args);
  } catch {
    return undefined;
  }
}

export const findCommit = (name: string) =>
  ask('rev-parse', '--short', '--verify', '--end-of-options', `${name}^{commit}`);
export const describeHead = () => ask('describe', '--always', '--dirty');

/** Writes the commit's library into `folder`, and returns aliases for its entry points. */
export function checkOut(commit: string, folder: string): Alias[] {
  mkdirSync(folder, { recursive: true });
  // An index of its own leaves the repository's alone.
  const env = { ...process.env, GIT_INDEX_FILE: join(folder, 'index') };
  git(['--work-tree', folder, 'checkout', commit, '--', 'engine', 'package.json'], env);
  const { name, exports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  return Object.entries<{ types: string }>(exports).map(([subpath, { types }]) => ({
    find: new RegExp(`^${name}${subpath.slice(1)}$`),
    replacement: join(folder, types.replace('./dist/lib/types', 'engine').replace('.d.ts', '.ts')),
  }));
}
