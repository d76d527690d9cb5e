import { createWorld } from 'bitecs';
import { screenToRay, worldToScreen } from 'drawbridge-gpu';
import { expect, onTestFinished, test, vi } from 'vitest';
import { GREEN, Picture, RED } from './picture.ts';
import { createStage } from './stage.ts';

const SQUARE = [4, 4, 8, 8];

async function mount(canvas, color, options = {}) {
  const stage = await createStage({ canvas, ...options });
  stage.flatCamera();
  return { ...stage, square: stage.rect(SQUARE, color), color };
}

/** What the canvas itself holds. */
function shown(canvas) {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
  copy.drawImage(canvas, 0, 0);
  return new Picture(copy.getImageData(0, 0, canvas.width, canvas.height));
}

function element(style, ratio) {
  const canvas = document.createElement('canvas');
  canvas.style.cssText = style;
  vi.stubGlobal('devicePixelRatio', ratio);
  onTestFinished(() => {
    canvas.remove();
    vi.unstubAllGlobals();
  });
  return canvas;
}

async function layOut() {
  for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
}

test.each([
  [[0, 1], 0],
  [[0, 1], 1],
  [[1, 0], 0],
  [[1, 0], 1],
  [[0], 0],
  [[0], 1],
  [[], 1],
])('of two renderers on a canvas, %j draw and %i is destroyed: the other draws on', async (drawing, destroyed) => {
  const canvas = new OffscreenCanvas(64, 64);
  const mounts = [await mount(canvas, RED), await mount(canvas, GREEN, { samples: 4 })];
  for (const index of drawing) mounts[index].renderer.render();
  mounts[destroyed].renderer.destroy();
  const { capture, color } = mounts[1 - destroyed];
  (await capture()).expectRects([[SQUARE, color]]);
});

test('a remount on the same world takes turns with another renderer, also through a lost device', async () => {
  const [canvas, world] = [new OffscreenCanvas(64, 64), createWorld()];
  const first = await createStage({ canvas, world });
  const second = await mount(canvas, GREEN, { world });
  first.renderer.destroy();
  const third = await mount(canvas, RED);
  for (const { capture, color } of [second, third, second]) (await capture()).expectRects([[SQUARE, color]]);
  third.renderer.device.destroy();
  for (const { capture, color } of [third, second]) (await capture()).expectRects([[SQUARE, color]]);
});

test("a pick, a compile and a destroy leave the other renderer's picture on the canvas", async () => {
  const canvas = element('', 1);
  Object.assign(canvas, { width: 64, height: 64 });
  const [idle, drawing] = [await mount(canvas, RED), await mount(canvas, GREEN)];
  idle.renderer.render();
  drawing.renderer.render();
  const picked = idle.renderer.pick(6, 6);
  await Promise.resolve();
  const compiled = idle.renderer.compile();
  shown(canvas).expect(6, 6, GREEN);
  expect((await picked).entity).toBe(idle.square);
  await compiled;
  drawing.renderer.render();
  idle.renderer.destroy();
  shown(canvas).expect(6, 6, GREEN);
});

test('autoResize sizes the canvas in createRenderer, for the calls that come before a frame', async () => {
  const canvas = document.body.appendChild(element('width: 96px; height: 32px', 2));
  const { renderer, flatCamera, rect } = await createStage({ canvas, autoResize: true, width: 192, height: 64 });
  expect([canvas.width, canvas.height]).toEqual([192, 64]);
  const camera = flatCamera();
  const corner = rect([180, 50, 8, 8], RED);
  const { x, y } = worldToScreen(renderer, camera, [10, 20, 0]);
  const { origin } = screenToRay(renderer, camera, 106, 12);
  expect([x, y, origin[0], origin[1]]).toEqual([106, 12, 10, 20].map((value) => expect.closeTo(value, 3)));
  expect((await renderer.pick(184, 54)).entity).toBe(corner);
});

test.each([
  ['at once, by a frame', (renderer) => renderer.render()],
  ['without a frame, by the next layout', layOut],
])('a canvas that joins the page after createRenderer is sized %s', async (_, wait) => {
  const canvas = element('width: 96px; height: 32px', 1);
  const { renderer } = await createStage({ canvas, autoResize: true });
  document.body.append(canvas);
  await wait(renderer);
  expect([canvas.width, canvas.height]).toEqual([96, 32]);
});

test('a canvas with no CSS size keeps its place under two renderers, and follows a later style sheet', async () => {
  const canvas = document.body.appendChild(element('', 2));
  await createStage({ canvas, autoResize: true });
  const { renderer } = await createStage({ canvas, autoResize: true });
  await layOut();
  expect([canvas.clientWidth, canvas.clientHeight, canvas.width, canvas.height]).toEqual([300, 150, 600, 300]);
  const sheet = document.head.appendChild(document.createElement('style'));
  onTestFinished(() => sheet.remove());
  sheet.textContent = 'canvas { width: 40px; height: 30px }';
  renderer.render();
  expect([canvas.width, canvas.height]).toEqual([80, 60]);
});
