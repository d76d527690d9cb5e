// What the runner needs of something that runs WebGPU.
import type { Profiler } from 'node:inspector';
import type { Page } from '../contract.ts';

export const DRIVERS = ['chromium', 'lavapipe'] as const;

/** A fresh page. A call rejects on any error in it, a GPU validation error included. */
export interface Session {
  call<K extends keyof Page>(method: K, argument: Parameters<Page[K]>[0]): Promise<Awaited<ReturnType<Page[K]>>>;
  profile?(work: () => Promise<void>): Promise<Profiler.Profile>;
  close(): Promise<void>;
}

export interface Driver {
  name: (typeof DRIVERS)[number];
  /** Put before a path of the site, it gives an address that the page can import. */
  base: string;
  /** The one that all contenders must draw on, where there is a choice. */
  adapter?: string;
  versions: Record<string, string>;
  open(): Promise<Session>;
  close(): Promise<void>;
}

const PATIENCE_SECONDS = 600;

/** Lets a page's calls fail for what happens beside them: an error that nothing catches, a crash or a hang. */
export function createGuard() {
  let fail: (error: Error) => void = () => {};
  const failure = new Promise<never>((_, reject) => {
    fail = reject;
  });
  // It may come between two calls, and then fails the next.
  failure.catch(() => {});
  function guard<T>(call: Promise<T>): Promise<T> {
    const timer = setTimeout(() => fail(new Error(`No result after ${PATIENCE_SECONDS} s.`)), 1000 * PATIENCE_SECONDS);
    return Promise.race([failure, call]).finally(() => clearTimeout(timer));
  }
  return { fail, guard };
}

/** The cause of a failed call, without Playwright's prefix and the stack. */
export const firstLine = (error: unknown) => (error as Error).message.replace('page.evaluate: ', '').split('\n')[0];
