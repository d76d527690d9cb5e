// Cameras that draw over others without clearing.
import { setAmbientOcclusion, setDepthOfField } from 'drawbridge-gpu/post';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, inRect, RED, WHITE } from '../picture.ts';
import { createStage } from '../stage.ts';
import { effect } from './post-stage.ts';

const OVERLAY = { layers: 2, order: 2, clearColor: null };

test("a camera's own passes do not see the depth of an overlay, and those of all cameras do", async () => {
  const stage = await createStage({ width: 32, height: 32 });
  const { renderer } = stage;
  const camera = stage.flatCamera({ layers: 1 });
  stage.flatCamera(OVERLAY);
  const weapon = [12, 12, 8, 8];
  stage.rect([0, 0, 32, 32], BLACK, { layers: 1, z: -1 });
  for (let x = 0; x < 32; x += 4) stage.rect([x, 0, 2, 32], GREEN, { layers: 1 });
  stage.rect(weapon, RED, { layers: 2, z: 45 });
  const sharp = await stage.capture();

  // All that the first camera sees is in focus. Occlusion brings the overlay into the prepass.
  setDepthOfField(renderer, { focusDistance: 50, blur: 0.1 });
  setAmbientOcclusion(renderer);
  expect((await stage.capture()).differences(sharp, 2)).toBe(0);

  effect(renderer, 'vec4f(0.0, depthAt(vec2f(0.5)) / 100.0, 0.0, 1.0)', { camera });
  effect(renderer, 'vec4f(pixel.color.rg, pixel.depth / 100.0, 1.0)', { order: 1 });
  (await stage.capture()).expectEverywhere((x, y) => (inRect(x, y, weapon) ? [1, 0, 0.05] : [0, 0.505, 0.505]));
});

test('an overlay on a camera and its inset gets the effects of all cameras once, everywhere', async () => {
  const stage = await createStage({ width: 32, height: 32, samples: 4 });
  const { renderer } = stage;
  stage.flatCamera({ layers: 1, clearColor: GREEN });
  stage.flatCamera({ layers: 1, order: 1, clearColor: BLUE, viewport: { x: 0.5, width: 0.5, height: 0.5 } });
  stage.flatCamera(OVERLAY);
  const bar = stage.rect([4, 4, 24, 4], RED, { layers: 2 });
  stage.rect([20, 12, 4, 8], [...WHITE, 0.5], { layers: 2 });
  const plain = await stage.capture();
  effect(renderer, 'vec4f(pixel.color.gbr, 1.0)');
  const turned = await stage.capture();
  expect(plain.count(RED)).toBe(24 * 4);
  for (const [x, y] of plain.pixels()) {
    const [r, g, b] = plain.bytes(x, y);
    expect(turned.bytes(x, y), `${x}, ${y}`).toEqual([g, b, r].map((byte) => expect.closeTo(byte, -0.7)));
  }
  for (const x of [6, 26]) expect((await renderer.pick(x, 6))?.entity).toBe(bar);
});
