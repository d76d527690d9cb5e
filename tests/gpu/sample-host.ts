// Runs a sample on a small canvas, as the site does on a software adapter. Any error fails the test.
import GUI from 'lil-gui';
import { expect, onTestFinished } from 'vitest';
import { runSample } from '../../game/site/run.ts';
import { Picture } from './picture.ts';

export async function hostSample(sample, width, height) {
  const stage = document.body.appendChild(document.createElement('div'));
  stage.style.cssText = `position: fixed; left: 0; top: 0; width: 400px; height: ${(400 * height) / width}px`;
  const canvas = Object.assign(document.createElement('canvas'), { width, height, tabIndex: 0 });
  const hud = document.createElement('div');
  canvas.style.cssText = hud.style.cssText = 'position: absolute; width: 100%; height: 100%';
  hud.style.pointerEvents = 'none';
  stage.append(canvas, hud);
  const gui = new GUI({ autoPlace: false });
  const errors = [];
  const defaults = { samples: 1, onError: (error) => errors.push(`${error.code}: ${error.message}`) };
  const run = await runSample(sample, { canvas, hud, gui, defaults, isSoftware: true, say() {} });
  onTestFinished(async () => {
    // Validation errors arrive after the work that caused them.
    await run.renderer.device.queue.onSubmittedWorkDone();
    run.stop();
    gui.destroy();
    stage.remove();
    expect(errors).toEqual([]);
  });
  return { ...run, canvas, hud, gui, capture: async () => new Picture(await run.renderer.capture(0)) };
}
