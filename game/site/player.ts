// Plays one sample on the page's canvas.
import GUI from 'lil-gui';
import { type Address, applySettings } from './address.ts';
import { loadSample } from './catalog.ts';
import { byId } from './dom.ts';
import { type Run, runSample } from './run.ts';

/** A software adapter's time goes by pixels, so it gets about this many. */
const SOFTWARE_PIXELS = 480 * 270;
/** A longer gap between frames is a pause. */
const LONGEST_FRAME = 0.25;

async function hasSoftwareAdapter(): Promise<boolean> {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' });
  return adapter?.info.isFallbackAdapter ?? false;
}

function loop(run: Run, onError: (error: unknown) => void): void {
  let last: number | undefined;
  requestAnimationFrame(function frame(milliseconds) {
    try {
      run.frame(Math.min((milliseconds - (last ?? milliseconds)) / 1000, LONGEST_FRAME));
      last = milliseconds;
      requestAnimationFrame(frame);
    } catch (error) {
      onError(error);
    }
  });
}

export async function play(address: Address, onError: (error: unknown) => void) {
  const [sample, software] = await Promise.all([loadSample(address.scene), hasSoftwareAdapter()]);
  document.title = `${sample.title} · Drawbridge`;
  byId('title').textContent = sample.title;
  byId('summary').textContent = sample.summary;

  const canvas = byId<HTMLCanvasElement>('canvas');
  const isSoftware = software && !address.fullQuality;
  const isCoarse = isSoftware && address.still === undefined;
  const coarseRatio = Math.min(1, Math.sqrt(SOFTWARE_PIXELS / (canvas.clientWidth * canvas.clientHeight)));
  const gui = new GUI({ container: byId('controls') });
  const status = byId('status');
  const run = await runSample(sample, {
    canvas,
    gui,
    isSoftware,
    hud: byId('hud'),
    say(text) {
      if (status.textContent !== text) status.textContent = text;
    },
    defaults: { autoResize: true, maxPixelRatio: isCoarse ? coarseRatio : 2, samples: isCoarse ? 1 : 4, onError },
  });
  for (const name of applySettings(gui, address.settings)) console.warn(`This sample has no control "${name}" to set.`);

  if (address.still === undefined) {
    await run.renderer.compile();
    loop(run, onError);
    if (document.activeElement === document.body) canvas.focus({ preventScroll: true });
  } else await run.still(address.still);
  return { renderer: run.renderer, gui };
}
