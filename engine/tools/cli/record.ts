// Opens a page in a headless browser with the agent in it, and waits for the agent's report.
import type { Page } from 'playwright-core';
import { messageOf } from '../../core/gpu/errors.ts';
import { parseReport } from '../profile/parse.ts';
import type { ProfileReport } from '../profile/report.ts';
import { type Message, PLAN, type Plan, SEND } from './agent/protocol.ts';
import { launchBrowser } from './browser.ts';
import { EXIT, Failure } from './failure.ts';
import type { RunOptions } from './flags.ts';
import { clearProgress, progressBar, warn } from './terminal.ts';

/** Unrounded GPU timestamps, and the adapter's full name. */
const BROWSER_FLAGS = ['--enable-webgpu-developer-features'];
/** A development server reloads the page when it finds a new dependency; the run then starts again. */
const MAX_LOADS = 5;
const MAX_PAGE_ERRORS = 5;

interface PageState {
  loads: number;
  hasRenderer: boolean;
  frames: number;
}

function explainSilence({ loads, hasRenderer, frames }: PageState, seconds: number): string {
  const slow = 'If it is only slow, raise --timeout.';
  if (loads === 0) return `The server did not answer within ${seconds} s. ${slow}`;
  if (!hasRenderer) {
    return (
      `The page made no Drawbridge renderer within ${seconds} s. It must call createRenderer by itself, with no click, ` +
      `and not in a worker or an iframe. WebGPU needs https or localhost. ${slow}`
    );
  }
  if (frames === 0) {
    return `The page made a renderer but drew no frame within ${seconds} s. It must call renderer.render() on a canvas that has a size. ${slow}`;
  }
  return `The page stopped drawing after frame ${frames}: nothing came for ${seconds} s. It must call renderer.render() in every animation frame. ${slow}`;
}

function showPageErrors(page: Page): void {
  const seen = new Set<string>();
  const show = (text: string) => {
    if (seen.has(text) || seen.size === MAX_PAGE_ERRORS) return;
    seen.add(text);
    warn(`Error in the page: ${text.slice(0, 500)}`);
  };
  page.on('pageerror', (error) => show(error.message));
  page.on('console', (message) => {
    const { url } = message.location();
    if (message.type() !== 'error' || url.endsWith('/favicon.ico')) return;
    show(message.text().startsWith('Failed to load') ? `${message.text()} ${url}` : message.text());
  });
}

/** Resolves to the report's JSON. */
function play(page: Page, url: string, plan: Plan, agent: string, timeoutSeconds: number): Promise<string> {
  let watchdog: NodeJS.Timeout | undefined;
  let over = false;
  return new Promise<string>((resolve, reject) => {
    const fail = (message: string) => reject(new Failure(EXIT.runFailed, message));
    const showProgress = progressBar(plan.warmup, plan.frames);
    let state: PageState = { loads: 0, hasRenderer: false, frames: 0 };
    const advance = (change: Partial<PageState>) => {
      state = { ...state, ...change };
      showProgress(state.frames);
      clearTimeout(watchdog);
      watchdog = setTimeout(() => fail(explainSilence(state, timeoutSeconds)), timeoutSeconds * 1000);
    };
    const receive = (message: Message) => {
      if (over) return;
      if (message.type === 'done') resolve(message.json);
      else if (message.type === 'failed') fail(`The run failed in the page: ${message.reason}`);
      else if (message.type === 'progress') advance({ frames: message.frames });
      else if (message.type === 'renderer') state.hasRenderer = true;
      else if (state.loads === MAX_LOADS) fail('The page keeps reloading. Profile one that stays.');
      else advance({ loads: state.loads + 1, hasRenderer: false, frames: 0 });
    };
    const open = async () => {
      await page.exposeFunction(SEND, receive);
      await page.addInitScript({ content: `globalThis.${PLAN} = ${JSON.stringify(plan)};\n${agent}` });
      advance({});
      await page.goto(url, { waitUntil: 'commit', timeout: 0 });
    };
    // Watched here, because `goto` only throws when an error comes with no page.
    page.on('response', (response) => {
      const isThePage = response.request().isNavigationRequest() && response.frame() === page.mainFrame();
      if (isThePage && response.status() >= 400)
        fail(`${plan.url} answered ${response.status()} ${response.statusText()}. Check the address.`);
    });
    page.on('crash', () => fail('The page crashed, perhaps for want of memory.'));
    page.on('close', () => fail('The page or the browser closed before the run was over.'));
    open().catch((error) => {
      const cause = /net::\w+/.exec(messageOf(error))?.[0] ?? messageOf(error).split('\n')[0];
      fail(`Cannot open ${plan.url} (${cause}). Is the game's server running?`);
    });
  }).finally(() => {
    over = true;
    clearTimeout(watchdog);
    clearProgress();
  });
}

/** `agent` is the bundled source of agent/main.ts. */
export async function recordPage(url: URL, name: string, options: RunOptions, agent: string): Promise<ProfileReport> {
  const { frames, warmup, stepMs, seed, camera, viewport, timeoutSeconds } = options;
  // Reports get shared, so a password in the address stays out of them.
  const plan: Plan = {
    name,
    url: url.origin + url.pathname + url.search + url.hash,
    frames,
    warmup,
    stepMs,
    seed,
    camera,
  };
  const browser = await launchBrowser(BROWSER_FLAGS).catch((error) => {
    throw new Failure(EXIT.runFailed, `Cannot start the browser. ${messageOf(error).split('\n')[0]}`);
  });
  try {
    const page = await browser.newPage({ viewport });
    showPageErrors(page);
    return parseReport(await play(page, url.href, plan, agent, timeoutSeconds), plan.url);
  } finally {
    await browser.close();
  }
}
