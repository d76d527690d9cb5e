import { screenToRay, setTransform } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { RED } from './picture.ts';
import { createStage, expectError } from './stage.ts';

test('setTransform moves even a Static entity, keeps what is left out, and writes nothing if it refuses', async () => {
  const { renderer, flatCamera, rect, at, capture } = await createStage();
  const camera = flatCamera();
  const bar = rect([0, 0, 20, 4], RED, { static: true });
  await capture();
  setTransform(renderer, bar, { position: at(30, 30), rotation: [0, 0, Math.SQRT1_2, Math.SQRT1_2] });
  (await capture()).expectRects([[[28, 20, 4, 20], RED]]);

  const move = (options) => () => setTransform(renderer, bar, { position: [0, 0, 0], ...options });
  expectError(move({ scale: [1, 2] }), 'invalid-option', /setTransform: scale is \[1, 2\]/);
  expectError(move({ lookAt: [0, 0, 0] }), 'invalid-option', /lookAt gives no direction/);
  setTransform(renderer, bar, { scale: 8 });
  (await capture()).expectRects([[[26, 26, 8, 8], RED]]);

  setTransform(renderer, camera, { lookAt: [3, 4, 50] });
  expect(screenToRay(renderer, camera, 32, 32).direction).toEqual([0.6, 0.8, 0].map((part) => expect.closeTo(part, 5)));
});
