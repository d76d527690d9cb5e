// Which adapter Chromium draws on. Every contender must have the same one, whether it uses WebGPU or WebGL.
import { SOFTWARE_ADAPTERS } from '../../../engine/tools/profile/environment.ts';

const VENDORS = /\b(nvidia|amd|intel|apple|qualcomm|arm)\b/i;

/** Of an adapter as a page describes it. */
export const kindOf = (adapter: string) =>
  SOFTWARE_ADAPTERS.test(adapter) || /software/i.test(adapter) ? 'software' : 'hardware';

/**
 * The launch takes the hardware adapter if WebGPU has one. These flags bring the peers onto it too: WebGL has a
 * blocklist of its own, and of two GPUs, one that states no preference would get the slower.
 */
export const flagsFor = (adapter: string): string[] =>
  kindOf(adapter) === 'hardware' ? ['--ignore-gpu-blocklist', '--force_high_performance_gpu'] : [];

/** Why times from the adapter that a contender `used` cannot stand beside those from the `chosen` one, if so. */
export function unfairness(chosen: string, used: string): string | undefined {
  const [ours, theirs] = [chosen, used].map((adapter) => VENDORS.exec(adapter)?.[1].toLowerCase());
  const isAnotherGpu = kindOf(chosen) === 'hardware' && ours && theirs && ours !== theirs;
  if (kindOf(used) === kindOf(chosen) && !isAnotherGpu) return undefined;
  return `It drew on ${kindOf(used)} (${used}), and the run is on ${kindOf(chosen)} (${chosen}).`;
}
