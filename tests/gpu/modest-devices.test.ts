import { createWorld } from 'bitecs';
import { createRenderer } from 'drawbridge-gpu';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ALL_FEATURES } from '../../engine/core/gpu/device.ts';
import { BUSY_SIZE, emptyCells, fillBusyScene } from './busy-scene.ts';
import { BLUE, GREEN, Picture, RED } from './picture.ts';
import { createStage } from './stage.ts';

async function busyPicture(features = {}) {
  const { renderer, capture } = await createStage({ ...BUSY_SIZE, features });
  fillBusyScene(renderer);
  return { renderer, picture: await capture(0) };
}

let made = null;
const reference = async () => {
  made ??= (await busyPicture()).picture;
  expect(emptyCells(made)).toEqual([]);
  return made;
};

test('with no indirect-first-instance, no other feature, no bundles and default limits, the picture is the same', async () => {
  const { renderer, picture } = await busyPicture(
    Object.fromEntries(Object.keys(ALL_FEATURES).map((name) => [name, false])),
  );
  expect([...renderer.device.features].filter((name) => name !== 'core-features-and-limits')).toEqual([]);
  expect(renderer.device.limits).toMatchObject({ maxStorageBufferBindingSize: 2 ** 27, maxTextureDimension2D: 8192 });
  expect(picture.differences(await reference())).toBe(0);
});

// The other switches do not meet these in any code, so the test above covers them.
test.each(['bundles', 'packedDraws'])('with only %s off the picture is the same', async (name) => {
  expect((await busyPicture({ [name]: false })).picture.differences(await reference())).toBe(0);
});

test('a worker draws the same picture on an OffscreenCanvas', async () => {
  const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
  onTestFinished(() => worker.terminate());
  const canvas = Object.assign(document.createElement('canvas'), BUSY_SIZE).transferControlToOffscreen();
  worker.postMessage(canvas, [canvas]);
  const { data } = await new Promise((onmessage, onerror) => Object.assign(worker, { onmessage, onerror }));
  expect(data.errors).toEqual([]);
  expect(new Picture(data.image).differences(await reference())).toBe(0);
});

test('two renderers on one page keep apart, through the loss of one and the end of the other', async () => {
  const [first, second] = [await createStage(), await createStage()];
  for (const [stage, color] of [
    [first, RED],
    [second, GREEN],
  ]) {
    stage.flatCamera();
    stage.rect([4, 4, 8, 8], color);
    stage.renderer.render();
  }
  first.renderer.device.destroy();
  (await second.capture()).expectRects([[[4, 4, 8, 8], GREEN]]);
  second.renderer.destroy();
  (await first.capture()).expectRects([[[4, 4, 8, 8], RED]]);
});

test('a second renderer may take over the canvas of a destroyed one', async () => {
  const canvas = new OffscreenCanvas(64, 64);
  const old = await createRenderer(createWorld(), { canvas, maxEntities: 64 });
  old.render();
  old.destroy();
  const { flatCamera, rect, capture } = await createStage({ canvas });
  flatCamera();
  rect([0, 0, 8, 8], BLUE);
  (await capture()).expectRects([[[0, 0, 8, 8], BLUE]]);
});

test('autoResize follows the CSS size and the pixel ratio, and waits while the canvas is hidden', async () => {
  const canvas = document.body.appendChild(document.createElement('canvas'));
  onTestFinished(() => {
    canvas.remove();
    vi.unstubAllGlobals();
  });
  const { renderer, flatCamera, rect, capture } = await createStage({ canvas, autoResize: true, maxPixelRatio: 2 });
  flatCamera();
  rect([16, 16, 32, 32], RED);
  for (const [style, ratio, [width, height], red] of [
    ['width: 64px; height: 64px', 1, [64, 64], [16, 16, 32, 32]],
    ['width: 96px; height: 32px', 1, [96, 32], [40, 8, 16, 16]],
    ['width: 96px; height: 32px', 1.25, [120, 40], [50, 10, 20, 20]],
    ['display: none', 1.25, [120, 40], [50, 10, 20, 20]],
    ['width: 32px; height: 32px', 3, [64, 64], [16, 16, 32, 32]],
  ]) {
    canvas.style.cssText = style;
    vi.stubGlobal('devicePixelRatio', ratio);
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
    renderer.render();
    expect([canvas.width, canvas.height]).toEqual([width, height]);
    (await capture()).expectRects([[red, RED]]);
  }
});
