import { expect, test } from 'vitest';
import { ALL_FEATURES } from '../../engine/core/gpu/device.ts';
import { fillOutdoorScene } from './outdoor-scene.ts';
import { createStage } from './stage.ts';

test('terrain, models, lighting, stages and culling outlast a lost device, also in mid-load, and need no option', async () => {
  const { renderer, components, capture } = await createStage();
  const parts = await fillOutdoorScene(renderer);
  const before = await capture(0);
  for (const [name, entity] of Object.entries(parts)) {
    components.Visibility.visible[entity] = 0;
    expect((await capture(0)).differences(before, 8), name).toBeGreaterThan(20);
    components.Visibility.visible[entity] = 1;
  }
  renderer.device.destroy();
  expect((await capture(0)).differences(before)).toBe(0);

  const features = Object.fromEntries(Object.keys(ALL_FEATURES).map((name) => [name, false]));
  const modest = await createStage({ features });
  const { device } = modest.renderer;
  await fillOutdoorScene(modest.renderer, { onProgress: () => device.destroy() });
  const picture = await modest.capture(0);
  expect(modest.renderer.device).not.toBe(device);
  // Shadow maps of another depth format round differently.
  expect(picture.differences(before, 2)).toBeLessThanOrEqual(4);
});
