import { lookRotation, plane, spawn, spawnCamera, spawnLens, spawnLight, spawnMirror } from 'drawbridge-gpu';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import { expect, test } from 'vitest';
import { BLUE, GREEN, inRect, RED, WHITE } from '../picture.ts';
import { createStage } from '../stage.ts';
import { add, dot, expectRule, grey, length, look, mix, onGround, scale, spawnGround, sub, unit } from './optics.ts';

const MIST = [0.2, 0.5, 0.8];
const evenSky = (color) => ({ zenith: color, horizon: color, ground: color });

test('fog follows the integral of its density along each ray, even and thinning with height', async () => {
  const stage = await createStage({ width: 32, height: 32 });
  spawnGround(stage, { color: RED, unlit: true });
  const rays = look(stage, { position: [0, 6, 0], lookAt: [0, 4, -10], clearColor: GREEN });
  for (const fog of [{ density: 0.05 }, { density: 0.1, start: 9, heightFalloff: 0.5, height: 1 }]) {
    setFog(stage.renderer, { ...fog, color: MIST });
    const { density, start = 0, heightFalloff = 0, height = 0 } = fog;
    const rule = (x, y) => {
      const { origin, direction } = rays(x, y);
      const point = onGround({ origin, direction });
      const distance = point ? length(sub(point, origin)) : 600;
      if (point ? distance > 150 : direction[1] < 0.03) return undefined;
      const step = Math.max(distance - start, 0) / 2000;
      let thickness = 0;
      for (let i = 0; i < 2000; i++) {
        const above = origin[1] + direction[1] * (start + (i + 0.5) * step) - height;
        thickness += density * Math.exp(-heightFalloff * above) * step;
      }
      return mix(MIST, point ? RED : GREEN, Math.exp(-thickness));
    };
    expectRule(await stage.capture(), rule, 900);
  }
});

test('blended surfaces are fogged at their own distance, and additive ones only fade', async () => {
  const stage = await createStage({ width: 8, height: 4 });
  const { renderer } = stage;
  stage.flatCamera({ clearColor: MIST });
  setFog(renderer, { density: 0.02 });
  stage.rect([0, 0, 8, 4], RED, { z: 0 });
  stage.rect([0, 0, 2, 4], [...GREEN, 0.5], { z: 30 });
  stage.rect([2, 0, 2, 4], [0, 0.5, 0, 0.5], { z: 30, pipeline: renderer.createPipeline({ blend: 'premultiplied' }) });
  stage.rect([4, 0, 4, 4], grey(0.3), { z: 30, pipeline: renderer.createPipeline({ blend: 'additive' }) });
  const behind = mix(MIST, RED, Math.exp(-1));
  const through = Math.exp(-0.4);
  (await stage.capture()).expectEverywhere((x) =>
    x < 4 ? mix(behind, mix(MIST, GREEN, through), 0.5) : add(behind, grey(0.3 * through)),
  );
});

test('fog without a colour dissolves far things into the sky', async () => {
  const stage = await createStage({ width: 32, height: 16 });
  const { renderer } = stage;
  look(stage, { position: [0, 0, 0], lookAt: [0, 0.2, -1] });
  setSky(renderer, { sunDirection: [-1, -0.2, 0.3] });
  setFog(renderer, { density: 0.1 });
  const empty = await stage.capture();
  spawn(renderer, {
    mesh: renderer.createMesh(plane({ size: [900, 900] })),
    material: stage.unlit(RED),
    position: [0, 0, -200],
  });
  expect((await stage.capture()).differences(empty, 1)).toBe(0);
  expect(empty.bytes(16, 0)).not.toEqual(empty.bytes(16, 12));
});

test('the sky has its sun where the light comes from, darkens as that sets, and has clouds that drift', async () => {
  const stage = await createStage({ width: 64, height: 64, exposure: 0.5 });
  const { renderer, Transform } = stage;
  const toSun = unit([0.1, 0.62, -1]);
  const rays = look(stage, { position: [0, 0, 0], lookAt: [0, 0.5, -1], fovY: 0.5 });
  const sun = spawnLight(renderer, { direction: scale(toSun, -1) });
  setSky(renderer);
  const day = await stage.capture();
  for (const [x, y] of day.pixels()) {
    const angle = Math.acos(dot(rays(x, y).direction, toSun));
    if (angle < 0.008 || angle > 0.012) expect(day.is(x, y, WHITE, 0)).toBe(angle < 0.008);
  }
  expect(day.count(WHITE, 0)).toBeGreaterThan(1);
  const [red, , blue] = day.bytes(2, 2);
  expect(blue).toBeGreaterThan(red + 20);

  setSky(renderer, { clouds: 0.6 });
  const cloudy = await stage.capture(0);
  expect(cloudy.differences(day, 8)).toBeGreaterThan(500);
  expect((await stage.capture(20_000)).differences(cloudy, 4)).toBeGreaterThan(200);

  [Transform.qx[sun], Transform.qy[sun], Transform.qz[sun], Transform.qw[sun]] = lookRotation([0, 1, 1]);
  (await stage.capture()).expectEverywhere(() => grey(0), 35);
});

test('the sky stays within its view: split screen, overlays, layers, lenses and backdrops', async () => {
  // At 4 samples, Firefox's software driver blends a column of pixels at a scissor's edge.
  const stage = await createStage({ width: 32, height: 16, samples: /Firefox/.test(navigator.userAgent) ? 1 : 4 });
  const { renderer } = stage;
  setSky(renderer, { ...evenSky(MIST), layers: 1 });
  stage.flatCamera({ scissor: { width: 0.75 } });
  stage.flatCamera({ scissor: { x: 0.75, width: 0.25 }, layers: 2, clearColor: GREEN });
  stage.flatCamera({ order: 1, clearColor: null, layers: 5, scissor: { y: 0.875, height: 0.125 } });
  stage.rect([0, 0, 12, 8], RED);
  spawnLens(renderer, { ...stage.over([2, 2, 2, 10], 5), inside: { layers: 1 } });
  spawnLens(renderer, { ...stage.over([6, 2, 2, 10], 5), inside: { layers: 8, clearColor: BLUE } });
  const rects = [
    [[0, 0, 12, 8], RED],
    [[6, 2, 2, 10], BLUE],
    [[24, 0, 8, 16], GREEN],
  ];
  (await stage.capture()).expectRects(rects, MIST);

  const backdrop = renderer.createPipeline({ order: -1, depthTest: false });
  stage.rect([16, 0, 4, 4], WHITE, { pipeline: backdrop });
  (await stage.capture()).expectRects([...rects, [[16, 0, 4, 4], WHITE]], MIST);
});

test('a mirror shows the sky behind the eye', async () => {
  const stage = await createStage({ width: 32, height: 32 });
  const { renderer, Transform } = stage;
  setSky(renderer, { sunDirection: [-0.3, -0.15, -1], intensity: 0.4 });
  const camera = spawnCamera(renderer, { rotation: [0, 1, 0, 0] });
  const behind = await stage.capture();
  [Transform.qy[camera], Transform.qw[camera]] = [0, 1];
  const ahead = await stage.capture();
  const side = 2 * Math.tan(Math.PI / 6);
  spawnMirror(renderer, { mesh: renderer.createMesh(plane({ size: [side, side] })), position: [0, 0, -2] });
  const picture = await stage.capture();
  for (const [x, y] of picture.pixels()) {
    const expected = inRect(x, y, [8, 8, 16, 16]) ? behind.bytes(31 - x, y) : ahead.bytes(x, y);
    expect(length(sub(picture.bytes(x, y), expected))).toBeLessThan(3);
  }
  expect(behind.differences(ahead, 10)).toBeGreaterThan(200);
});
