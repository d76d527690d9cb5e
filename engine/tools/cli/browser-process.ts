// Runs a headless browser on a profile of its own, and leaves neither behind, however this process ends.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { DevTools, type Page } from './devtools.ts';

export interface LaunchOptions {
  executablePath: string;
  args: string[];
}

export interface Browser {
  newPage(): Promise<Page>;
  close(): Promise<void>;
}

const HEADLESS_FLAGS = [
  '--headless',
  '--remote-debugging-pipe',
  '--no-startup-window',
  '--hide-scrollbars',
  '--mute-audio',
  // The page sees a mouse, as on a desktop.
  '--blink-settings=primaryHoverType=2,availableHoverTypes=2,primaryPointerType=4,availablePointerTypes=4',
  // A container runs as root, where the sandbox does not start, and has little shared memory.
  '--no-sandbox',
  '--disable-dev-shm-usage',
  '--enable-unsafe-swiftshader',
  // Runs must be comparable: no experiments, no throttling, and no work on the side.
  '--disable-field-trial-config',
  '--disable-background-timer-throttling',
  '--disable-backgrounding-occluded-windows',
  '--disable-renderer-backgrounding',
  '--disable-ipc-flooding-protection',
  '--disable-hang-monitor',
  '--disable-breakpad',
  '--disable-extensions',
  '--disable-component-extensions-with-background-pages',
  '--disable-default-apps',
  '--disable-features=HttpsUpgrades,MediaRouter,OptimizationHints,NetworkTimeServiceQuerying,PreconnectToSearch',
  '--force-color-profile=srgb',
  // Nobody is there to answer a prompt.
  '--no-default-browser-check',
  '--password-store=basic',
  '--use-mock-keychain',
  // Edge would start itself anew, without the pipes.
  '--edge-skip-compat-layer-relaunch',
];
const START_SECONDS = 60;
const CLOSE_SECONDS = 5;
const INTERRUPTED = 130;
const isWindows = process.platform === 'win32';

/** Does not keep the process alive. */
const after = (seconds: number) => sleep(seconds * 1000, undefined, { ref: false });

function killWithChildren({ pid, exitCode }: ChildProcess): void {
  if (pid === undefined) return;
  try {
    if (!isWindows) process.kill(-pid, 'SIGKILL');
    else if (exitCode === null) spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
  } catch {
    // They have all ended.
  }
}

export async function startBrowser({ executablePath, args }: LaunchOptions): Promise<Browser> {
  const profile = mkdtempSync(join(tmpdir(), 'drawbridge-browser-'));
  const child = spawn(executablePath, [...HEADLESS_FLAGS, ...args, `--user-data-dir=${profile}`], {
    stdio: ['ignore', 'ignore', 'pipe', 'pipe', 'pipe'],
    // A process group of its own, so that one signal reaches all its children.
    detached: !isWindows,
  });
  const devTools = new DevTools(child.stdio[3] as Writable, child.stdio[4] as Readable);
  let lastWords = '';
  child.stderr?.on('data', (text) => (lastWords = String(text).trim().split('\n').at(-1) ?? ''));
  const ended = new Promise<string>((resolve) => {
    child.once('error', ({ message }) => resolve(message));
    child.once('exit', (status, signal) => resolve(`${executablePath} ended with ${signal ?? `status ${status}`}.`));
  });

  const remove = () => {
    for (const [event, listener] of listeners) process.off(event, listener);
    killWithChildren(child);
    for (const pipe of child.stdio) pipe?.destroy();
    try {
      rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
    } catch {
      // A file that a virus scanner holds must not cost the run its result.
    }
  };
  let closing: Promise<void> | undefined;
  let isInterrupted = false;
  const close = () => {
    // Asked first, because only then does it remove the files that it keeps outside the profile.
    closing ??= Promise.race([
      devTools
        .send('Browser.close')
        .catch(() => {})
        .then(() => ended),
      after(CLOSE_SECONDS),
    ]).then(() => {
      remove();
      if (isInterrupted) process.exit(INTERRUPTED);
    });
    return closing;
  };
  const interrupt = () => {
    isInterrupted = true;
    close();
  };
  const listeners = Object.entries({ SIGINT: interrupt, SIGTERM: close, SIGHUP: close, exit: remove });
  for (const [event, listener] of listeners) process.on(event, listener);

  const failure = await Promise.race([
    devTools.send('Browser.getVersion').then(
      () => undefined,
      () => ended,
    ),
    ended,
    after(START_SECONDS).then(() => `${executablePath} did not answer within ${START_SECONDS} s.`),
  ]);
  if (failure === undefined) return { newPage: () => devTools.newPage(), close };
  await close();
  throw new Error(`${failure} ${lastWords}`.trim());
}
