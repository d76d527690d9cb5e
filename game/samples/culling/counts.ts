// Live counts of what the GPU drew, for the culling samples.
import { countDrawn, type DrawnCounts } from 'drawbridge-gpu/culling';
import type { SampleContext } from '../../site/sample.ts';

const INTERVAL = 250;

export const grouped = (count: number): string => count.toLocaleString('en');

/** Keeps the status line up to date with the first view's counts, until the sample ends. */
export function showCounts({ renderer, say, signal }: SampleContext, describe: (counts: DrawnCounts) => string): void {
  const refresh = async () => {
    if (signal.aborted) return;
    // A count is lost with its device, and the next one makes up for it.
    const [counts] = await countDrawn(renderer).catch(() => []);
    if (counts && !signal.aborted) say(describe(counts));
    setTimeout(refresh, INTERVAL);
  };
  setTimeout(refresh, INTERVAL);
}
