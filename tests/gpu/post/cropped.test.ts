import { setColorGrading, setDepthOfField } from 'drawbridge-gpu/post';
import { test } from 'vitest';
import { toLinear, WHITE } from '../picture.ts';
import { createStage } from '../stage.ts';

test('a viewport that slides off the canvas takes its vignette along, and keeps the size of its blur', async () => {
  const stage = await createStage({ width: 64, height: 64 });
  const { renderer } = stage;
  const { Viewport } = stage.components;
  const camera = stage.flatCamera({ viewport: {}, clearColor: [0.3, 0.3, 0.3] });
  stage.rect([40, 0, 24, 64], WHITE);
  setColorGrading(renderer, { vignette: 0.9 });
  setDepthOfField(renderer, { focusDistance: 1, blur: 0.1 });
  const whole = await stage.capture();
  [Viewport.x[camera], Viewport.y[camera]] = [-0.25, 0.5];
  (await stage.capture()).expectEverywhere((x, y) =>
    x < 48 && y >= 32 ? whole.bytes(x + 16, y - 32).map(toLinear) : undefined,
  );
});
