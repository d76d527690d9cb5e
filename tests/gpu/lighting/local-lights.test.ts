import { removeEntity } from 'bitecs';
import { plane, spawn, spawnCamera, spawnGroup, spawnLens, spawnLight } from 'drawbridge-gpu';
import { enableLighting, setBloom, setEnvironment, setFog, setSky } from 'drawbridge-gpu/lighting';
import { expect, test } from 'vitest';
import { seeded } from '../../random.ts';
import { BLACK, toLinear } from '../picture.ts';
import { createStage, expectError } from '../stage.ts';
import { loseDevice } from '../stage-output.ts';
import { add, expectRule, grey, look, onGround, punctual, raysOf, scale, spawnGround, UP } from './optics.ts';

const FLOOR = { color: [0.8, 0.7, 0.6], metallic: 0, roughness: 0.6 };

async function createHall(options) {
  const stage = await createStage({ width: 48, height: 48, maxEntities: 8192, ...options });
  enableLighting(stage.renderer);
  spawnGround(stage, FLOOR);
  return stage;
}

/** The plain sum over all the lights. */
const sumOf = (lights, rays) => (x, y) => {
  const ray = rays(x, y);
  const point = ray && onGround(ray);
  // At a grazing angle, the rasteriser's rounding moves a pixel's point too far.
  if (!point || ray.direction[1] > -0.25) return undefined;
  const toEye = scale(ray.direction, -1);
  const isNear = ({ position, range = Infinity }) =>
    Math.abs(position[0] - point[0]) < range && Math.abs(position[2] - point[2]) < range;
  return lights.filter(isNear).reduce((sum, light) => add(sum, punctual(light, FLOOR, point, UP, toEye)), grey(0));
};

function scatter(count, seed) {
  const { range, chance } = seeded(seed);
  return Array.from({ length: count }, () => {
    const outerConeAngle = range(0.2, 1.5);
    const cone = {
      type: 'spot',
      direction: [range(-1, 1), range(-1, 0.2), range(-1, 1)],
      outerConeAngle,
      innerConeAngle: range(0, outerConeAngle * 0.8),
    };
    return {
      type: 'point',
      position: [range(-30, 30), range(0.5, 2), range(-50, 10)],
      color: [range(0, 1), range(0, 1), range(0, 1)],
      intensity: range(0.2, 1),
      range: range(1, 5),
      ...(chance(0.4) && cone),
    };
  });
}

test("point and spot lights have glTF's attenuation, range and cone, and follow their components and parents", async () => {
  const stage = await createHall();
  const { renderer, components, Transform, Visibility } = stage;
  const rays = look(stage, { position: [0, 9, 6], lookAt: [0, 0, 0] });
  const lights = [
    { type: 'point', position: [-3, 1, 1], color: [1, 0.5, 0.2], intensity: 3, range: 3 },
    {
      type: 'spot',
      position: [3, 3, 0],
      direction: [0, -1, -0.5],
      intensity: 20,
      range: 8,
      innerConeAngle: 0.2,
      outerConeAngle: 0.5,
    },
    { type: 'point', position: [0, 2, 3], color: [0, 0.5, 1], intensity: 8 },
  ];
  const parent = spawnGroup(renderer, { position: [3, 1, 0], scale: 2 });
  const [lamp, , blue] = lights.map((light, i) =>
    spawnLight(renderer, i === 1 ? { ...light, parent, position: [0, 1, 0] } : light),
  );
  expectRule(await stage.capture(), sumOf(lights, rays), 2304);

  components.Light.range[lamp] = lights[0].range = 5;
  Transform.z[parent] = lights[1].position[2] = 2;
  Visibility.visible[blue] = 0;
  expectRule(await stage.capture(), sumOf(lights.slice(0, 2), rays), 2304, 1);
  const { pipelinesCompiled } = renderer.stats;
  Visibility.visible[lamp] = Visibility.visible[parent] = 0;
  (await stage.capture()).expectEverywhere(() => BLACK, 0);
  expect(renderer.stats.pipelinesCompiled).toBe(pipelinesCompiled);
});

test('clusters of 1,500 lights give the sum over all of them, in any kind of view, and after a device loss', async () => {
  const stage = await createHall({ width: 128, height: 64 });
  const { renderer } = stage;
  const lights = scatter(1500, 6);
  for (const light of lights) spawnLight(renderer, light);
  // Among the lights, in a viewport that runs off the canvas; and from above.
  const low = { position: [1, 2.5, 2], lookAt: [-2, 0, -4], fovY: 1.1 };
  const high = { position: [0, 20, 0], lookAt: [0, 0, -20], height: 30 };
  spawnCamera(renderer, { ...low, viewport: { x: -0.125, y: -0.25, width: 0.75, height: 1.25 } });
  spawnCamera(renderer, { ...high, projection: 'orthographic', viewport: { x: 0.625, width: 0.375 } });
  spawnLens(renderer, { mesh: renderer.createMesh(plane({ size: [0.5, 0.3] })), position: [0.7, 2.1, 1] });
  const [left, right] = [raysOf(low, [-16, -16, 96, 80]), raysOf(high, [80, 0, 48, 64])];
  const picture = await stage.capture();
  const sum = sumOf(lights, (x, y) => (x < 80 ? left : right)(x, y));
  // The rasteriser rounds to a sixteenth of a pixel, which shows at the sharp edges of cones.
  const nudges = [-1 / 24, 1 / 24].flatMap((dx) => [-1 / 24, 1 / 24].map((dy) => [dx, dy]));
  const closest = (x, y) => {
    const exact = sum(x, y);
    if (!exact || picture.is(x, y, exact)) return exact;
    const sums = [exact, ...nudges.map(([dx, dy]) => sum(x + dx, y + dy) ?? exact)];
    return picture.bytes(x, y).map((byte, channel) => {
      const values = sums.map((color) => color[channel]);
      return Math.min(Math.max(toLinear(byte), Math.min(...values)), Math.max(...values));
    });
  };
  expectRule(picture, closest, 6500);
  expect(picture.covered).toBeGreaterThan(6500);
  await loseDevice(stage.renderer);
  expect((await stage.capture()).differences(picture)).toBe(0);
});

test('no light is dropped when a thousand meet in one place, and blended surfaces get them too', async () => {
  const stage = await createStage({ width: 8, height: 8, samples: 4 });
  enableLighting(stage.renderer);
  spawnGround(stage, { ...FLOOR, color: [...FLOOR.color, 0.5] });
  const rays = look(stage, { position: [0, 5, 1], lookAt: [0, 0, 0] });
  const light = { type: 'point', position: [0, 2, 0], intensity: 0.01, range: 9 };
  for (let i = 0; i < 1000; i++) spawnLight(stage.renderer, light);
  expectRule(await stage.capture(), sumOf([{ ...light, intensity: 5 }], rays), 64);
});

test('lights past the limit, and lights with NaN, are reported once and harm no other', async () => {
  const stage = await createHall({ width: 8, height: 8 });
  const { renderer } = stage;
  const rays = look(stage, { position: [0, 5, 1], lookAt: [0, 0, 0] });
  const light = { type: 'point', position: [0, 2, 0], intensity: 5, range: 9 };
  spawnLight(renderer, light);
  for (const type of ['spot', 'directional'])
    renderer.components.Light.intensity[spawnLight(renderer, { type })] = Number.NaN;
  for (let i = 0; i < 4100; i++) spawnLight(renderer, { ...light, position: [500, 0, 0] });
  await stage.capture();
  expectRule(await stage.capture(), sumOf([light], rays), 64);
  expect(
    stage
      .takeErrors()
      .map(({ code }) => code)
      .sort(),
  ).toEqual(['invalid-entity', 'limit-exceeded']);
});

test('what a scene does not use costs it no view, pipeline, memory or upload', async () => {
  const costs = [];
  for (const isEnabled of [false, true]) {
    const stage = await createStage({ width: 8, height: 8 });
    const { renderer } = stage;
    if (isEnabled) for (const set of [setSky, setFog, setBloom, setEnvironment]) set(renderer, null);
    spawnGround(stage);
    spawnLight(renderer);
    look(stage, { position: [0, 5, 1], lookAt: [0, 0, 0] });
    await stage.capture();
    await stage.capture();
    costs.push({ ...renderer.stats });
  }
  expect(costs[1]).toEqual(costs[0]);
});

test('picking sees through all the lighting', async () => {
  const stage = await createHall({ width: 16, height: 16 });
  const { renderer } = stage;
  look(stage, { position: [0, 1, 5], lookAt: [0, 1, 0] });
  for (const set of [setSky, setFog, setBloom]) set(renderer);
  const wall = spawn(renderer, { mesh: renderer.createMesh(plane()), position: [0, 1, 0] });
  const light = spawnLight(renderer, { type: 'spot', position: [0, 1, 3], shadows: { size: 64 } });
  const picture = await stage.capture();
  expect((await renderer.pick(8, 8))?.entity).toBe(wall);
  expect(await renderer.pick(1, 1)).toBeUndefined();
  expect((await stage.capture()).differences(picture)).toBe(0);
  removeEntity(stage.world, light);
  expect((await stage.capture()).differences(picture, 2)).toBeGreaterThan(0);
});

test('bad options are refused by name, before anything changes', async () => {
  const { renderer } = await createHall();
  const sky = { background: true };
  // biome-ignore format: a table
  const cases = [
    [spawnLight, { type: 'point', range: 0 }, 'invalid-option', /range is 0/],
    [spawnLight, { type: 'point', direction: [0, 1, 0] }, 'unsupported-combination', /no direction/],
    [spawnLight, { type: 'point', outerConeAngle: 1 }, 'unsupported-combination', /outerConeAngle/],
    [spawnLight, { range: 4 }, 'unsupported-combination', /range .*"directional"/],
    [spawnLight, { type: 'spot', outerConeAngle: 45 }, 'invalid-option', /radians/],
    [spawnLight, { type: 'spot', innerConeAngle: 1 }, 'invalid-option', /innerConeAngle is 1/],
    [spawnLight, { type: 'ambient', shadows: true }, 'unsupported-combination', /shadows/],
    [spawnLight, { shadows: 'yes' }, 'invalid-option', /shadows is "yes"/],
    [spawnLight, { shadows: { size: 1000 } }, 'invalid-option', /shadows.size is 1000/],
    [spawnLight, { shadows: { cascades: 5 } }, 'invalid-option', /shadows.cascades is 5/],
    [spawnLight, { shadows: { resolution: 512 } }, 'invalid-option', /"resolution" is unknown/],
    [spawnLight, { type: 'spot', shadows: { distance: 5 } }, 'unsupported-combination', /shadows.distance/],
    [setFog, { density: -1 }, 'invalid-option', /setFog: density is -1/],
    [setFog, { height: 3 }, 'unsupported-combination', /heightFalloff/],
    [setSky, { clouds: 2 }, 'invalid-option', /setSky: clouds is 2/],
    [setSky, { sunDirection: [0, 0, 0] }, 'invalid-option', /sunDirection/],
    [setBloom, { radius: Number.NaN }, 'invalid-option', /setBloom: radius is NaN/],
    [setBloom, true, 'invalid-option', /options is true/],
    [setEnvironment, { blur: 0.5 }, 'unsupported-combination', /background/],
    [setEnvironment, { map: 'sky.hdr' }, 'unknown-handle', /map is "sky.hdr"/],
    [setEnvironment, sky, 'unsupported-combination', /setSky/],
  ];
  setSky(renderer);
  for (const [call, options, code, pattern] of cases) expectError(() => call(renderer, options), code, pattern);
  expect(renderer.scene.membersOf('Light').size).toBe(0);
  expectError(() => enableLighting(undefined), 'invalid-option', /renderer/);
});
