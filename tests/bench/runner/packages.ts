// Installs the peers on demand, and tells what is installed.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import library from '../../../package.json' with { type: 'json' };
import peers from '../package.json' with { type: 'json' };
import { benchFolder } from './site.ts';

const repository = join(benchFolder, '../..');

function installedVersion(folder: string, name: string): string {
  const manifest = join(folder, 'node_modules', name, 'package.json');
  return existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')).version : 'not installed';
}

/** Returns the peers' versions. */
export function installPeers(): Record<string, string> {
  const wanted = Object.entries(peers.dependencies);
  if (wanted.some(([name, version]) => installedVersion(benchFolder, name) !== version)) {
    console.log('Installing the peers…');
    execSync('npm ci --no-audit --no-fund', { cwd: benchFolder, stdio: 'inherit' });
  }
  return Object.fromEntries(wanted.filter(([name]) => !name.startsWith('@types/')));
}

function describeCommit(): string {
  try {
    return ` (${execSync('git describe --always --dirty', { cwd: repository, stdio: 'pipe' }).toString().trim()})`;
  } catch {
    return '';
  }
}

export function ownVersions(): Record<string, string> {
  return { [library.name]: library.version + describeCommit(), bitecs: installedVersion(repository, 'bitecs') };
}
