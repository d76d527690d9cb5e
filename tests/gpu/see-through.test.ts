// Canvases and targets that let what is behind them show.
import { spawn } from 'drawbridge-gpu';
import { setBloom } from 'drawbridge-gpu/lighting';
import { setAntialiasing } from 'drawbridge-gpu/post';
import { expect, test } from 'vitest';
import { BLUE, inRect, RED, toLinear, WHITE } from './picture.ts';
import { createStage } from './stage.ts';

/** The bytes of a pixel once a browser has laid the canvas over a page of grey 128. */
function overPage({ data, width }, x, y) {
  const [r, g, b, a] = data.subarray((y * width + x) * 4);
  return [r, g, b].map((part) => part + 128 * (1 - a / 255));
}
const near = (...bytes) => bytes.map((byte) => expect.toSatisfy((value) => Math.abs(value - byte) <= 2));

test.for([
  { samples: 1 },
  { samples: 4 },
  { samples: 4, more: (renderer) => setBloom(renderer, { strength: 0 }) },
  { samples: 1, more: (renderer) => setAntialiasing(renderer, 'fxaa') },
])('a see-through canvas mixes with the page as CSS colours do: %o', async ({ samples, more }) => {
  const stage = await createStage({ alphaMode: 'premultiplied', samples });
  const { renderer } = stage;
  stage.flatCamera({ scissor: { height: 0.5 }, clearColor: [0, 0, 0, 0] });
  stage.flatCamera({ scissor: { y: 0.5, height: 0.25 }, clearColor: [1, 0, 0, 0.5] });
  const veil = stage.unlit([1, 1, 1, 0.25], { alphaMode: 'blend' });
  spawn(renderer, { ...stage.over([0, 0, 16, 16]), material: veil });
  spawn(renderer, { ...stage.over([8, 0, 8, 16], 1), material: veil });
  // An opaque material's alpha counts for nothing.
  spawn(renderer, { ...stage.over([24, 0, 8.5, 16]), material: stage.unlit([1, 1, 1, 0.1], { alphaMode: 'opaque' }) });
  more?.(renderer);
  const picture = await stage.capture();
  const grey = (alpha) => near(...Array(3).fill(128 + 127 * alpha));
  expect(overPage(picture, 4, 8)).toEqual(grey(0.25));
  expect(overPage(picture, 12, 8)).toEqual(grey(1 - 0.75 ** 2));
  expect(overPage(picture, 28, 8)).toEqual(grey(1));
  if (samples === 4) expect(overPage(picture, 32, 8), 'an edge has no rim').toEqual(grey(0.5));
  expect(overPage(picture, 50, 8)).toEqual(grey(0));
  expect(overPage(picture, 50, 40)).toEqual(near(191.5, 64, 64));
  expect(overPage(picture, 50, 60), 'where no camera draws').toEqual(grey(0));
});

test.for([1, 4])(
  'a see-through target, blended over a scene, looks like its things drawn there, with %i samples',
  async (samples) => {
    const stage = await createStage({ samples });
    const { renderer } = stage;
    const target = renderer.createRenderTarget({ width: 64, height: 64, samples });
    stage.flatCamera({ target, layers: 2, clearColor: [0, 1, 0, 0] });
    const camera = stage.flatCamera({ layers: 2, clearColor: BLUE });
    spawn(renderer, {
      ...stage.over([8, 8, 24, 24], 1),
      layers: 2,
      material: stage.unlit([1, 1, 1, 0.25], { alphaMode: 'blend' }),
    });
    stage.rect([20, 20, 24.5, 24], RED, { layers: 2 });
    const material = stage.unlit(WHITE, { colorMap: renderer.getTargetTexture(target), alphaMode: 'blend' });
    spawn(renderer, { ...stage.over([0, 0, 64, 64]), material });
    const direct = await stage.capture();
    direct.expect(10, 10, [0.25, 0.25, 1]);
    stage.components.Camera.layers[camera] = 1;
    // Devices differ in how they resolve the canvas's samples, so the half-covered edge is judged by rule.
    const edge = samples === 4 ? [0.5, 0, 0.5] : undefined;
    (await stage.capture()).expectEverywhere((x, y) =>
      inRect(x, y, [44, 20, 1, 24]) ? edge : direct.bytes(x, y).map(toLinear),
    );
  },
);
