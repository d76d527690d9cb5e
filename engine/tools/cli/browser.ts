// Finds Chrome or Chromium and starts it headless with WebGPU, on the hardware adapter where there is one.
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

const BROWSER_SETTING = 'DRAWBRIDGE_BROWSER';
const COMMAND_NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome', 'chrome.exe'];

const COMMON_FLAGS = [
  '--enable-unsafe-webgpu',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];
const HARDWARE_FLAGS = [
  '--enable-gpu',
  ...(process.platform === 'linux' ? ['--enable-features=Vulkan', '--use-angle=vulkan'] : []),
];
// Without the Vulkan flags an adapter appears, but its device is lost on the first present.
const SOFTWARE_FLAGS = [
  '--use-webgpu-adapter=swiftshader',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
];

export interface LaunchOptions {
  executablePath: string;
  args: string[];
}

function usualPlaces(): string[] {
  if (process.platform === 'darwin') {
    return ['/Applications', join(homedir(), 'Applications')].flatMap((folder) =>
      ['Google Chrome', 'Chromium'].map((app) => join(folder, `${app}.app/Contents/MacOS/${app}`)),
    );
  }
  if (process.platform === 'win32') {
    const folders = ['PROGRAMFILES', 'PROGRAMFILES(X86)', 'LOCALAPPDATA'].flatMap((name) => process.env[name] ?? []);
    return folders.flatMap((folder) =>
      ['Google/Chrome', 'Chromium'].map((app) => join(folder, app, 'Application/chrome.exe')),
    );
  }
  return ['/usr/bin/chromium', '/opt/google/chrome/chrome', '/snap/bin/chromium'];
}

/** The browser named by the setting, else one on PATH, in a usual place, or installed by Playwright. */
export function findBrowser(): string | undefined {
  const chosen = process.env[BROWSER_SETTING];
  if (chosen) {
    if (existsSync(chosen)) return chosen;
    throw new Error(`${BROWSER_SETTING} is "${chosen}", which does not exist. Set it to Chrome's or Chromium's path.`);
  }
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = COMMAND_NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  return [...onPath, ...usualPlaces(), chromium.executablePath()].find((path) => existsSync(path));
}

async function hasHardwareAdapter(options: LaunchOptions): Promise<boolean> {
  const gpuDevices = ['/dev/dri', '/dev/nvidia0', '/dev/dxg'];
  if (process.platform === 'linux' && !gpuDevices.some((path) => existsSync(path))) return false;

  // WebGPU needs a secure context, which about:blank is not.
  const server = createServer((_, response) => response.end('<!doctype html>'));
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  const browser = await chromium.launch(options);
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    return await page.evaluate(async () => (await navigator.gpu?.requestAdapter())?.info.isFallbackAdapter === false);
  } finally {
    await browser.close();
    server.close();
  }
}

/** Playwright launch options that give a page WebGPU. */
export async function webGpuLaunchOptions(): Promise<LaunchOptions> {
  const executablePath = findBrowser();
  if (!executablePath) {
    throw new Error(`Found neither Chrome nor Chromium. Install one, or set ${BROWSER_SETTING} to its path.`);
  }
  const hardware = { executablePath, args: [...COMMON_FLAGS, ...HARDWARE_FLAGS] };
  if (await hasHardwareAdapter(hardware)) return hardware;
  return { executablePath, args: [...COMMON_FLAGS, ...SOFTWARE_FLAGS] };
}

export async function launchBrowser(extraFlags: string[] = []): Promise<Browser> {
  const { executablePath, args } = await webGpuLaunchOptions();
  return chromium.launch({ executablePath, args: [...args, ...extraFlags] });
}
