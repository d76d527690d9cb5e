// The first driver: Chromium, on the hardware adapter or else on SwiftShader.
import type { Browser } from 'playwright-core';
import { launchBrowser } from '../../../scripts/launch-browser.ts';
import { flagsFor, kindOf } from './adapter.ts';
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

async function launch(origin: string, flags: string[]): Promise<{ browser: Browser; adapter: string }> {
  const browser = await launchBrowser(['--js-flags=--expose-gc', '--enable-precise-memory-info', ...flags]);
  try {
    const session = await openPage(browser, origin);
    return { browser, adapter: await session.call('findAdapter', undefined).finally(() => session.close()) };
  } catch (error) {
    await browser.close();
    throw error;
  }
}

export async function openChromium({ origin }: Site): Promise<Driver> {
  const first = await launch(origin, []);
  const flags = flagsFor(first.adapter);
  if (flags.length > 0) await first.browser.close();
  const { browser, adapter } = flags.length > 0 ? await launch(origin, flags) : first;
  console.error(`Chromium draws on a ${kindOf(adapter)} adapter. ${adapter}`);
  return {
    name: 'chromium',
    base: origin,
    adapter,
    versions: { Chromium: browser.version() },
    open: () => openPage(browser, origin),
    close: () => browser.close(),
  };
}
