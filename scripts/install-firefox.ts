// Installs Firefox ESR and a software Vulkan driver for it on Debian. Elsewhere it only says what is missing.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { findFirefox } from './firefox.ts';

if (existsSync('/etc/debian_version') && process.getuid?.() === 0) {
  const isInstalled = (name: string) => spawnSync('dpkg', ['-s', name]).status === 0;
  const wanted = [...(findFirefox() ? [] : ['firefox-esr']), 'mesa-vulkan-drivers', 'libvulkan1', 'fonts-dejavu-core'];
  const missing = wanted.filter((name) => !isInstalled(name));
  if (missing.length > 0) {
    const command = `apt-get update && apt-get install -y --no-install-recommends ${missing.join(' ')}`;
    console.log(`Running: ${command}`);
    execSync(command, { stdio: 'inherit', env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } });
  }
} else if (!findFirefox()) {
  console.error('Found no Firefox. Install it, or set DRAWBRIDGE_FIREFOX to its path.');
  process.exit(1);
}
