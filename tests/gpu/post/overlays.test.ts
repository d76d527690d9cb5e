// Cameras that draw over others without clearing.
import { setAmbientOcclusion, setDepthOfField } from 'drawbridge-gpu/post';
import { expect, test } from 'vitest';
import { BLACK, GREEN, inRect, RED } from '../picture.ts';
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
