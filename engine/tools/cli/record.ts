// Opens a page in a headless browser with the agent in it, and waits for the agent's report.
import { messageOf } from '../../core/gpu/errors.ts';
import { parseReport } from '../profile/parse.ts';
import type { ProfileReport } from '../profile/report.ts';
import { type Message, PLAN, type Plan, SEND } from './agent/protocol.ts';
import { webGpuLaunchOptions } from './browser.ts';
import { type Browser, startBrowser } from './browser-process.ts';
import type { Page } from './devtools.ts';
import { EXIT, Failure } from './failure.ts';
import type { RunOptions } from './flags.ts';
import { showPageErrors } from './page-errors.ts';
import { clearProgress, progressBar } from './terminal.ts';

/** Unrounded GPU timestamps, and the adapter's full name. */
const BROWSER_FLAGS = ['--enable-webgpu-developer-features'];
/** A development server reloads the page when it finds a new dependency; the run then starts again. */
const MAX_LOADS = 5;
/** The function by which the page passes a string to this process. */
const BINDING = '__drawbridgeBinding';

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

async function openPage(browser: Browser, { width, height }: RunOptions['viewport']): Promise<Page> {
  const page = await browser.newPage();
  // A dialog would halt the page for good.
  page.on('Page.javascriptDialogOpening', ({ type }) => {
    page.send('Page.handleJavaScriptDialog', { accept: type === 'beforeunload' }).catch(() => {});
  });
  showPageErrors(page);
  const screen = { width, height, screenWidth: width, screenHeight: height, deviceScaleFactor: 1, mobile: false };
  await Promise.all([
    ...['Page', 'Runtime', 'Log', 'Network'].map((domain) => page.send(`${domain}.enable`)),
    page.send('Emulation.setDeviceMetricsOverride', screen),
    page.send('Emulation.setFocusEmulationEnabled', { enabled: true }),
    page.send('Runtime.addBinding', { name: BINDING }),
  ]);
  return page;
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
      const source = `globalThis.${PLAN} = ${JSON.stringify(plan)};
        globalThis.${SEND} = (message) => ${BINDING}(JSON.stringify(message));
        ${agent}`;
      await page.send('Page.addScriptToEvaluateOnNewDocument', { source });
      advance({});
      const { errorText } = await page.send<{ errorText?: string }>('Page.navigate', { url });
      if (errorText) throw new Error(errorText);
    };
    page.on('Runtime.bindingCalled', ({ payload }) => receive(JSON.parse(payload)));
    // Watched here, because navigating fails only when an error comes with no page.
    page.on('Network.responseReceived', ({ type, frameId, response: { status, statusText } }) => {
      if (type === 'Document' && frameId === page.frameId && status >= 400)
        fail(`${plan.url} answered ${status} ${statusText}. Check the address.`);
    });
    page.on('Inspector.targetCrashed', () => fail('The page crashed, perhaps for want of memory.'));
    page.closed.then(() => fail('The page or the browser closed before the run was over.'));
    open().catch((error) => fail(`Cannot open ${plan.url} (${messageOf(error)}). Is the game's server running?`));
  }).finally(() => {
    over = true;
    clearTimeout(watchdog);
    clearProgress();
  });
}

function cannotStart(error: unknown): never {
  throw new Failure(EXIT.runFailed, `Cannot start the browser. ${messageOf(error)}`);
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
  const browser = await webGpuLaunchOptions()
    .then(({ executablePath, args }) => startBrowser({ executablePath, args: [...args, ...BROWSER_FLAGS] }))
    .catch(cannotStart);
  try {
    const page = await openPage(browser, viewport).catch(cannotStart);
    return parseReport(await play(page, url.href, plan, agent, timeoutSeconds), plan.url);
  } finally {
    await browser.close();
  }
}
