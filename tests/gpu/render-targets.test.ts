import { removeEntity } from 'bitecs';
import { spawn } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLUE, GREEN, RED, WHITE } from './picture.ts';
import { readTexels } from './read-texture.ts';
import { createStage } from './stage.ts';

const NEAREST = { magFilter: 'nearest', minFilter: 'nearest' };

/** Layer 2 is drawn into a target, which a screen on layer 1 shows over `pixels`. */
async function createMonitor(pixels, options) {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const target = renderer.createRenderTarget({ width: 32, height: 32, sampler: NEAREST, ...options });
  const camera = stage.flatCamera({ target, layers: 2, clearColor: BLUE });
  const material = stage.unlit(WHITE, { colorMap: renderer.getTargetTexture(target) });
  const screen = spawn(renderer, { ...stage.over(pixels), material });
  return { ...stage, target, camera, screen, material };
}

test.each([1, 4])("a material shows a camera's picture of the same frame, upright (%d samples)", async (samples) => {
  const monitor = await createMonitor([32, 0, 32, 32], { samples });
  const eid = monitor.rect([0, 0, 17, 8], RED, { layers: 2 });
  monitor.Transform.x[eid] -= samples === 1 ? 1 : 0;
  const showing = (y) => [
    [[32, 0, 32, 32], BLUE],
    [[32, y, 8, 4], RED],
    ...(samples === 4
      ? [
          [
            [40, y, 1, 4],
            [0.5, 0, 0.5],
          ],
        ]
      : []),
  ];
  (await monitor.capture()).expectRects(showing(0));
  monitor.Transform.y[eid] -= 16;
  (await monitor.capture()).expectRects(showing(8));
});

test('a camera does not see what shows its own picture, and a later camera sees an earlier one', async () => {
  const monitor = await createMonitor([0, 0, 32, 32]);
  const { renderer } = monitor;
  monitor.Visibility.layers[monitor.screen] = 2 | 4;
  const second = renderer.createRenderTarget({ width: 64, height: 64 });
  monitor.flatCamera({ target: second, layers: 4, clearColor: GREEN, order: 1 });
  const material = monitor.unlit(WHITE, { colorMap: renderer.getTargetTexture(second) });
  spawn(renderer, { ...monitor.over([0, 0, 64, 64]), material });
  (await monitor.capture()).expectRects([[[0, 0, 32, 32], BLUE]], GREEN);
});

test('a float target holds light above 1, and its mip levels average the picture', async () => {
  const monitor = await createMonitor([0, 0, 1, 1], { formats: ['rgba16float'], mipmaps: true, sampler: undefined });
  monitor.rect([0, 0, 16, 64], [8, 0, 0], { layers: 2 });
  monitor.renderer.updateMaterial(monitor.material, { color: [0.25, 1, 1] });
  (await monitor.capture()).expect(0, 0, [0.5, 0, 0.75]);
  // Levels outlast a time as a single texel.
  monitor.renderer.resizeRenderTarget(monitor.target, 1, 1);
  monitor.renderer.resizeRenderTarget(monitor.target, 16, 16);
  (await monitor.capture()).expect(0, 0, [0.5, 0, 0.75]);
});

test('a target can be resized and outlives the device; destroyed, it leaves nothing behind', async () => {
  const monitor = await createMonitor([0, 0, 64, 64], { samples: 4 });
  const { renderer, target, world } = monitor;
  monitor.rect([0, 0, 16, 16], RED, { layers: 2 });
  const picture = [[[0, 0, 16, 16], RED]];
  (await monitor.capture()).expectRects(picture, BLUE);
  renderer.resizeRenderTarget(target, 4, 4);
  (await monitor.capture()).expectRects(picture, BLUE);
  expect(renderer.getTexture(renderer.getTargetTexture(target)).width).toBe(4);
  renderer.device.destroy();
  await renderer.device.lost;
  (await monitor.capture()).expectRects(picture, BLUE);

  removeEntity(world, monitor.screen);
  const { gpuObjects } = renderer.stats;
  renderer.destroyRenderTarget(target);
  // Its texture, its samples and its depth.
  expect(renderer.stats.gpuObjects).toBe(gpuObjects - 3);
  expect((await monitor.capture()).covered).toBe(0);
  expect(monitor.takeErrors()).toMatchObject([
    { code: 'unknown-handle', message: expect.stringContaining('Camera.target') },
  ]);
});

test('a surface function and a fragment stage each fill several attachments', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const formats = ['rgba8unorm', 'rgba8unorm', 'r8unorm'];
  const target = renderer.createRenderTarget({ width: 64, height: 64, formats, samples: 4 });
  stage.flatCamera({ target, clearColor: BLUE });
  const surface = `fn surface(point: Surface) -> Surface {
    var out = point;
    out.outputs[0] = vec4f(point.normal, 0.2);
    out.outputs[1].r = f32(point.entity) / 255.0;
    return out;
  }`;
  const eid = spawn(renderer, {
    ...stage.over([0, 0, 8, 8]),
    material: stage.unlit(RED, { shader: { code: surface } }),
  });
  const code = `struct Out { @location(0) a: vec4f, @location(1) b: vec4f, @location(2) c: f32 }
    @fragment fn fill() -> Out { return Out(vec4f(0.2), vec4f(0.4), 0.6); }`;
  stage.rect([8, 0, 8, 8], RED, { pipeline: renderer.createPipeline({ shader: { code, fragment: 'fill' } }) });
  await stage.capture();
  const texels = await Promise.all(
    [4, 4, 1].map((texelBytes, i) => readTexels(renderer, renderer.getTargetTexture(target, i), { texelBytes })),
  );
  const at = (x) => texels.map((texel) => texel(x, 4));
  expect(at(4)).toEqual([[255, 0, 0, 255], [0, 0, 255, 51], [eid]]);
  expect(at(12)).toEqual([[51, 51, 51, 51], [102, 102, 102, 102], [153]]);
  expect(at(20)).toEqual([[0, 0, 255, 255], [0, 0, 0, 0], [0]]);
});
