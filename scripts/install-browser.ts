// Installs Chromium for the browser tests, unless Chrome or Chromium is already there.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { findBrowser } from '../engine/tools/cli/find-browser.ts';

if (!findBrowser()) {
  const isDebianRoot = existsSync('/etc/debian_version') && process.getuid?.() === 0;
  const command = isDebianRoot
    ? 'apt-get update && apt-get install -y --no-install-recommends chromium fonts-dejavu-core'
    : 'npx playwright-core install chromium --no-shell';
  console.log(`Found neither Chrome nor Chromium. Running: ${command}`);
  execSync(command, { stdio: 'inherit', env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } });
}
