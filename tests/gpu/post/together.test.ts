// Each kind of post-processing in each kind of view. The reference is always the same camera, alone on a canvas.
import { spawnCamera, spawnLens, spawnLight, spawnPortal } from 'drawbridge-gpu';
import { setBloom } from 'drawbridge-gpu/lighting';
import * as post from 'drawbridge-gpu/post';
import { describe, expect, test } from 'vitest';
import { toLinear } from '../picture.ts';
import { readTexels } from '../read-texture.ts';
import { createStage } from '../stage.ts';
import { loseDevice } from '../stage-output.ts';
import { after, effect, passesOf, spawnBoxes } from './post-stage.ts';

const EYE = { position: [1, 2.5, 3], lookAt: [0, 0.3, 0], clearColor: [0.1, 0.2, 0.4] };
const GLARE = { layers: 2, clearColor: [90, 0, 90] };
const SIDE = 32;
const FRAMES = 3;

const setter = (set, options) => (renderer) => {
  set(renderer, options);
  return () => set(renderer, null);
};
const KINDS = {
  'an effect': (renderer) => effect(renderer, 'colorAt(pixel.uv * 1.5 - 0.25) * depthAt(pixel.uv - 0.2) / 5.0').remove,
  'ambient occlusion': setter(post.setAmbientOcclusion, {}),
  TAA: setter(post.setAntialiasing, 'taa'),
  FXAA: setter(post.setAntialiasing, 'fxaa'),
  'depth of field': setter(post.setDepthOfField, { focusDistance: 2, blur: 0.1 }),
  'auto exposure': setter(post.setAutoExposure, {}),
  grading: setter(post.setColorGrading, { vignette: 0.7, temperature: 0.5 }),
  'dynamic resolution': setter(post.setDynamicResolution, { minScale: 0.5, maxScale: 0.5 }),
};

async function boxes(options) {
  const stage = await createStage({ width: SIDE, height: SIDE, ...options });
  spawnBoxes(stage, 0.3);
  spawnLight(stage.renderer, { type: 'directional', direction: [1, -2, -0.3], intensity: 2 });
  return stage;
}

/** Frames enough for a history, from the same place in the jitter's cycle of 16. */
async function settle(stage, switchOn) {
  await stage.capture();
  while (stage.renderer.stats.frame % 16 !== 0) stage.renderer.render();
  const switchOff = switchOn(stage.renderer);
  const picture = await after(stage, FRAMES);
  switchOff();
  return picture;
}

/** The pixels of `alone` that differ from their place in `picture`. A few on edges may round otherwise. */
const strays = (picture, alone, left = 0, top = 0) =>
  [...alone.pixels()].filter(([x, y]) => !picture.is(x + left, y + top, alone.bytes(x, y).map(toLinear), 4)).length;

describe.for(Object.entries(KINDS))('%s', ([name, switchOn]) => {
  test('is the same in a split screen, an inset, after a resize and a device loss, and then costs nothing', async () => {
    const stage = await boxes({ samples: 4 });
    const { renderer, canvas, components } = stage;
    const { Viewport } = components;
    const camera = spawnCamera(renderer, { ...EYE, order: 1, viewport: {} });
    const plain = await stage.capture();
    const { gpuBytes } = renderer.stats;
    const alone = await settle(stage, switchOn);
    expect(alone.differences(plain, 4)).toBeGreaterThan(30);
    expect((await stage.capture()).differences(plain)).toBe(0);
    expect(passesOf(renderer)).toHaveLength(1);
    expect(renderer.stats.gpuBytes).toBe(gpuBytes);

    const other = spawnCamera(renderer, { ...GLARE, viewport: { width: 0.5 } });
    Object.assign(canvas, { width: 2 * SIDE });
    [Viewport.x[camera], Viewport.width[camera]] = [0.5, 0.5];
    expect(strays(await settle(stage, switchOn), alone, SIDE)).toBeLessThan(6);

    Object.assign(canvas, { height: 2 * SIDE });
    Viewport.width[other] = 1;
    [Viewport.x[camera], Viewport.y[camera], Viewport.height[camera]] = [0.25, 0.25, 0.5];
    const inset = await settle(stage, switchOn);
    expect(strays(inset, alone, SIDE / 2, SIDE / 2)).toBeLessThan(6);
    // Nothing of the inset's green has spread to the picture round it.
    for (const x of [SIDE / 2 - 2, SIDE * 1.5 + 1]) expect(inset.bytes(x, SIDE)[1]).toBe(inset.bytes(x, 1)[1]);

    switchOn(renderer);
    await stage.capture();
    await loseDevice(renderer);
    expect(strays(await after(stage, 20), inset)).toBeLessThan(name === 'TAA' ? 250 : 1);
  });

  test('sees through a lens and a portal that change nothing', async () => {
    const stage = await boxes();
    const { renderer } = stage;
    spawnCamera(renderer, EYE);
    const alone = await settle(stage, switchOn);
    const { mesh } = stage.over([0, 0, 1, 1]);
    spawnLens(renderer, { mesh, space: 'screen', position: [0.3, 0.5, 0], scale: [0.4, 0.8, 1], inside: {} });
    const door = { mesh, position: [0.9, 1.4, 1.5] };
    const exit = spawnPortal(renderer, { ...door, rotation: [0, 1, 0, 0], visible: false });
    spawnPortal(renderer, { ...door, exit });
    const picture = await settle(stage, switchOn);
    // Occlusion stops at the border of a view.
    expect(strays(picture, alone)).toBeLessThan(name === 'ambient occlusion' ? 250 : 6);
  });
});

test('all at once, with bloom, are the same in a texture target as on the canvas', async () => {
  const stage = await boxes({ samples: 4 });
  const { renderer } = stage;
  const target = renderer.createRenderTarget({ width: SIDE, height: SIDE, samples: 4 });
  const cameras = [spawnCamera(renderer, EYE), spawnCamera(renderer, { ...EYE, target })];
  for (const name of ['an effect', 'ambient occlusion', 'TAA']) KINDS[name](renderer);
  for (const camera of cameras) {
    post.setDepthOfField(renderer, { focusDistance: 2, blur: 0.1, camera });
    post.setColorGrading(renderer, { vignette: 0.7, camera });
  }
  setBloom(renderer, { strength: 0 });
  const picture = await after(stage, FRAMES);
  const texel = await readTexels(renderer, renderer.getTargetTexture(target));
  expect(picture.covered).toBeGreaterThan(900);
  picture.expectEverywhere((x, y) => texel(x, y).slice(0, 3).map(toLinear));
});
