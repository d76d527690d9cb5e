import { type Browser, chromium } from 'playwright-core';
import { webGpuLaunchOptions } from '../engine/tools/cli/browser.ts';

/** The command's browser, driven by Playwright, which only this repository's tests and scripts have. */
export async function launchBrowser(extraFlags: string[] = []): Promise<Browser> {
  const { executablePath, args } = await webGpuLaunchOptions();
  return chromium.launch({ executablePath, args: [...args, ...extraFlags] });
}
