// Lets Vitest run browser tests in a stock Firefox. Vitest's page reports back by itself, so the browser needs no
// driver; tests that click or type cannot run this way.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { playwright } from '@vitest/browser-playwright';
import type { BrowserProvider, BrowserProviderOption } from 'vitest/node';

const PREFERENCES = {
  'dom.webgpu.enabled': true,
  'dom.webgpu.workers.enabled': true,
  'gfx.webgpu.ignore-blocklist': true,
  'dom.max_script_run_time': 0,
  // A fresh profile must not call home.
  'app.normandy.enabled': false,
  'app.update.disabledForTesting': true,
  'browser.aboutwelcome.enabled': false,
  'browser.newtabpage.enabled': false,
  'browser.preonboarding.enabled': false,
  'browser.region.network.url': '',
  'browser.safebrowsing.malware.enabled': false,
  'browser.safebrowsing.phishing.enabled': false,
  'browser.shell.checkDefaultBrowser': false,
  'browser.startup.homepage_override.mstone': 'ignore',
  'datareporting.policy.dataSubmissionEnabled': false,
  'dom.push.connection.enabled': false,
  'extensions.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  // With no name lookups, only this machine can be reached.
  'network.dns.disabled': true,
  'termsofuse.bypassNotification': true,
};

/** The browser that `DRAWBRIDGE_FIREFOX` names, else one on PATH or in its usual place. */
export function findFirefox(): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = ['firefox-esr', 'firefox'].flatMap((name) => folders.map((folder) => join(folder, name)));
  const usual = ['/Applications/Firefox.app/Contents/MacOS/firefox', 'C:/Program Files/Mozilla Firefox/firefox.exe'];
  return process.env.DRAWBRIDGE_FIREFOX ?? [...onPath, ...usual].find((path) => existsSync(path));
}

class Firefox implements BrowserProvider {
  readonly name = 'firefox';
  readonly supportsParallelism = false;
  private readonly running: { browser: ChildProcess; profile: string }[] = [];

  getCommandsContext = () => ({});

  async openPage(_session: string, url: string): Promise<void> {
    const executable = findFirefox();
    if (!executable) throw new Error('Found no Firefox. Install it, or set DRAWBRIDGE_FIREFOX to its path.');
    const profile = mkdtempSync(join(tmpdir(), 'drawbridge-firefox-'));
    const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`);
    writeFileSync(join(profile, 'user.js'), lines.join('\n'));
    const browser = spawn(executable, ['--headless', '--no-remote', '--profile', profile, url], { stdio: 'ignore' });
    this.running.push({ browser, profile });
    await once(browser, 'spawn');
  }

  async close(): Promise<void> {
    for (const { browser, profile } of this.running.splice(0)) {
      if (browser.kill('SIGKILL')) await once(browser, 'exit');
      rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
    }
  }
}

export const firefox = (): BrowserProviderOption => ({
  name: 'firefox',
  options: {},
  providerFactory: () => new Firefox(),
  // Every provider has the same server.
  serverFactory: playwright().serverFactory,
});
