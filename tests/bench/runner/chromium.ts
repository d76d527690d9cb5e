// The first driver: Chromium, on the hardware adapter or else on SwiftShader.
import type { Browser } from 'playwright-core';
import { launchBrowser } from '../../../scripts/launch-browser.ts';
import { createGuard, type Driver, type Session } from './driver.ts';
import type { Site } from './site.ts';

const SAMPLING_MICROSECONDS = 100;

async function openPage(browser: Browser, origin: string): Promise<Session> {
  const page = await browser.newPage();
  const { fail, guard } = createGuard();
  page.on('pageerror', fail);
  page.on('crash', () => fail(new Error('The page crashed.')));
  page.on('console', (message) => message.type() === 'error' && fail(new Error(message.text())));
  await page.goto(origin);
  return {
    call: (method, argument) => guard(page.evaluate(`page.${method}(${JSON.stringify(argument)})`)),
    async profile(work) {
      const devTools = await page.context().newCDPSession(page);
      await devTools.send('Profiler.enable');
      await devTools.send('Profiler.setSamplingInterval', { interval: SAMPLING_MICROSECONDS });
      await devTools.send('Profiler.start');
      await work();
      return (await devTools.send('Profiler.stop')).profile;
    },
    close: () => page.close(),
  };
}

export async function openChromium({ origin }: Site): Promise<Driver> {
  const browser = await launchBrowser(['--js-flags=--expose-gc', '--enable-precise-memory-info']);
  return {
    name: 'chromium',
    base: origin,
    versions: { Chromium: browser.version() },
    open: () => openPage(browser, origin),
    close: () => browser.close(),
  };
}
