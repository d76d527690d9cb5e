// Installs the peers and Dawn on demand, and tells what is installed.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import library from '../../../package.json' with { type: 'json' };
import packages from '../package.json' with { type: 'json' };
import { describeHead } from './commits.ts';
import { benchFolder, repository } from './folders.ts';

export function installedVersion(folder: string, name: string): string {
  const manifest = join(folder, 'node_modules', name, 'package.json');
  return existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')).version : 'not installed';
}

/** Returns the peers' versions. */
export function installPackages(): Record<string, string> {
  const wanted = Object.entries(packages.dependencies);
  if (wanted.some(([name, version]) => installedVersion(benchFolder, name) !== version)) {
    console.log('Installing the peers and Dawn…');
    execSync('npm ci --no-audit --no-fund', { cwd: benchFolder, stdio: 'inherit' });
  }
  return Object.fromEntries(wanted.filter(([name]) => !name.startsWith('@types/') && name !== 'webgpu'));
}

export function ownVersions(): Record<string, string> {
  const head = describeHead();
  return {
    [library.name]: head ? `${library.version} (${head})` : library.version,
    bitecs: installedVersion(repository, 'bitecs'),
  };
}
