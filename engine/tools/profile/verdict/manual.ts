// The manual ships in the package, and has no address of its own.
import type { Checks } from '../../../core/gpu/checks.ts';

/** From a game's root folder, and so from the root of its development server. */
export const INSTALLED_MANUAL = 'node_modules/drawbridge-gpu/docs/';

/** Where the links of advice lead. */
export interface ManualOptions {
  /** The address of the folder with the manual's pages. Default: the installed package's. */
  manual?: string;
}

/** Gives what goes before a page's name: a folder's address, or one that ends in an open query. */
export function readManual(checks: Checks, { manual }: ManualOptions, fallback: string): string {
  return manual === undefined ? fallback : checks.text('manual', manual).replace(/[^/?=]$/, '$&/');
}
