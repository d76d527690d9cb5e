import { expect, test } from 'vitest';
import { loadSample, sampleNames } from '../../game/site/catalog.ts';
import { hostSample } from './sample-host.ts';
import { imposeWebKit, isChromium } from './webkit.ts';

// Chromium runs them as Safari would, and so without bundles. Firefox runs them as itself, with bundles.
test.for(sampleNames)('the sample %s starts and draws a picture', async (name) => {
  const webKit = isChromium ? imposeWebKit() : undefined;
  const { advance, capture, renderer } = await hostSample(await loadSample(name), 96, 54);
  advance(0);
  advance(0.25);
  const picture = await capture();
  const colors = new Set([...picture.pixels()].map(([x, y]) => picture.bytes(x, y).join()));
  expect(colors.size).toBeGreaterThan(4);
  // A sky alone has many colours too.
  expect(renderer.stats.drawCalls).toBeGreaterThan(0);
  if (webKit) expect((await webKit.expectObeyed()).bundled).toBe(0);
});
