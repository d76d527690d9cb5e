import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { startBrowser } from '../../engine/tools/cli/browser-process.ts';
import { findBrowser } from '../../engine/tools/cli/find-browser.ts';

const { platform } = process;
let home = '';

beforeEach(() => {
  home = mkdtempSync(join(tmpdir(), 'drawbridge-home-'));
});

afterEach(() => {
  Object.defineProperty(process, 'platform', { value: platform });
  vi.unstubAllEnvs();
  rmSync(home, { recursive: true });
});

function install(path) {
  mkdirSync(dirname(join(home, path)), { recursive: true });
  writeFileSync(join(home, path), '');
  return join(home, path);
}

// Windows's places all come from the environment, so the browsers of the machine that runs this stay out of sight.
test("the setting wins, then PATH, Chrome's usual place, Playwright's newest download, and Edge", () => {
  Object.defineProperty(process, 'platform', { value: 'win32' });
  for (const name of ['PATH', 'PROGRAMFILES', 'PROGRAMFILES(X86)', 'LOCALAPPDATA']) vi.stubEnv(name, home);
  for (const name of ['DRAWBRIDGE_BROWSER', 'PLAYWRIGHT_BROWSERS_PATH']) vi.stubEnv(name, '');
  expect(findBrowser()).toBeUndefined();
  for (const path of [
    'Microsoft/Edge/Application/msedge.exe',
    'ms-playwright/chromium-999/chrome-win/chrome.exe',
    'ms-playwright/chromium-1200/chrome-win64/chrome.exe',
    'Google/Chrome/Application/chrome.exe',
    'chrome.exe',
  ]) {
    const installed = install(path);
    expect(findBrowser()).toBe(installed);
  }
  vi.stubEnv('DRAWBRIDGE_BROWSER', install('mine'));
  expect(findBrowser()).toBe(join(home, 'mine'));
  vi.stubEnv('DRAWBRIDGE_BROWSER', join(home, 'absent'));
  expect(findBrowser).toThrow(/DRAWBRIDGE_BROWSER .* does not exist/);
});

test('a program that is no browser is refused with what became of it', async () => {
  await expect(startBrowser({ executablePath: process.execPath, args: [] })).rejects.toThrow(/ended with status 9/);
  await expect(startBrowser({ executablePath: install('text'), args: [] })).rejects.toThrow(/spawn/);
});
