import { spawn, spawnLight, sphere } from 'drawbridge-gpu';
import { setEnvironment, setSky } from 'drawbridge-gpu/lighting';
import { expect, test } from 'vitest';
import { BLACK, toLinear } from '../picture.ts';
import { createStage, expectError } from '../stage.ts';
import { loseDevice } from '../stage-output.ts';
import {
  add,
  createPanorama,
  dot,
  expectRule,
  grey,
  look,
  MATTE,
  panoramaDirection,
  panoramaPixels,
  reflected,
  scale,
  sub,
  unit,
} from './optics.ts';

const TO_EYE = [0, 0, 1];
/** Light whose colour tells its direction. */
const compass = (direction) => direction.map((part) => 0.4 + 0.35 * part);

/** Balls of radius 8 in a row under the flat camera. Returns each pixel's ball and normal, away from the rims. */
async function showBalls(materials, options) {
  const stage = await createStage({ width: 16 * materials.length, height: 16, ...options });
  const { renderer } = stage;
  const mesh = renderer.createMesh(sphere({ radius: 8, segments: 64, rings: 32 }));
  materials.forEach((material, i) => {
    spawn(renderer, { mesh, material: renderer.createMaterial(material), position: stage.at(16 * i + 8, 8) });
  });
  stage.flatCamera();
  const onBalls = (rule) => (x, y) => {
    const [across, up] = [((x % 16) - 7.5) / 8, (7.5 - y) / 8];
    const depth = 1 - across ** 2 - up ** 2;
    return depth > 0.25 ? rule(materials[x >> 4], [across, up, Math.sqrt(depth)]) : undefined;
  };
  return { stage, renderer, onBalls };
}

/** Integrates over all directions. */
function overSphere(valueAt, rows = 48) {
  let sum = grey(0);
  for (let i = 0; i < 2 * rows * rows; i++) {
    const v = (Math.floor(i / (2 * rows)) + 0.5) / rows;
    const direction = panoramaDirection(((i % (2 * rows)) + 0.5) / (2 * rows), v);
    sum = add(sum, scale(valueAt(direction), Math.sin(v * Math.PI) * (Math.PI / rows) ** 2));
  }
  return sum;
}

test('white furnace: white balls of any roughness and metalness vanish in even light', async () => {
  const materials = [0, 0.5, 1].flatMap((metallic) =>
    [0, 0.25, 0.5, 0.75, 1].map((roughness) => ({ metallic, roughness })),
  );
  const { stage, renderer } = await showBalls(materials, { samples: 4 });
  const map = createPanorama(renderer, () => grey(2));
  setEnvironment(renderer, { map, intensity: 0.25, background: true });
  (await stage.capture()).expectEverywhere(() => grey(0.5), 1);
  // The balls are there: without the background they stand out against black.
  setEnvironment(renderer, { map, intensity: 0.25 });
  const picture = await stage.capture();
  picture.expect(0, 0, BLACK);
  picture.expect(232, 8, grey(0.5), 1);
});

test('in even light, a black surface reflects the integral of the BRDF', async () => {
  const materials = [0.4, 0.7, 1].map((roughness) => ({ color: BLACK, metallic: 0, roughness }));
  const { stage, renderer, onBalls } = await showBalls(materials);
  setEnvironment(renderer, { map: createPanorama(renderer, () => grey(4)) });
  const rule = onBalls((material, normal) =>
    scale(
      overSphere((to) => reflected(material, normal, to, TO_EYE)),
      4,
    ),
  );
  // The tolerance is for light that bounces between microfacets, which the BRDF leaves out.
  expectRule(await stage.capture(), (x, y) => (y === 8 ? rule(x, y) : undefined), 36, 4);
});

test('a mirror shows the environment, and a matte surface its cosine-weighted mean, turned as asked', async () => {
  const { stage, renderer, onBalls } = await showBalls([{ metallic: 1, roughness: 0 }, MATTE]);
  const map = createPanorama(renderer, compass);
  // The cosine keeps two thirds of light that is linear in the direction.
  const expected = (unturn) =>
    onBalls(({ metallic }, normal) =>
      compass(unturn(metallic ? sub(scale(normal, 2 * dot(normal, TO_EYE)), TO_EYE) : scale(normal, 2 / 3))),
    );
  setEnvironment(renderer, { map });
  expectRule(
    await stage.capture(),
    expected((direction) => direction),
    280,
    3,
  );
  // A quarter turn about +Y carries +Z to +X.
  setEnvironment(renderer, { map, rotation: Math.PI / 2 });
  const turned = expected(([x, y, z]) => [-z, y, x]);
  expectRule(await stage.capture(), turned, 280, 3);
  await loseDevice(stage.renderer);
  expectRule(await stage.capture(), turned, 280, 3);
});

test('a small sun in a panorama lights a matte ball by its energy, without blotches', async () => {
  const { stage, renderer, onBalls } = await showBalls([MATTE]);
  const toSun = unit([0.5, 0.6, 0.7]);
  const sunlight = (direction) => grey(dot(direction, toSun) > 0.999 ? 300 : 0);
  setEnvironment(renderer, { map: createPanorama(renderer, sunlight, 256) });
  const [lux] = overSphere(sunlight, 128);
  const rule = onBalls((_, normal) =>
    dot(normal, toSun) > 0.4 ? grey((lux * dot(normal, toSun)) / Math.PI) : undefined,
  );
  expectRule(await stage.capture(), rule, 80, 7);
});

test('the background shows a panorama or a cube by direction, and follows updates of the map', async () => {
  const stage = await createStage({ width: 32, height: 24 });
  const { renderer } = stage;
  const rays = look(stage, { position: [5, 1, 0], lookAt: [-1, 2, 1], fovY: 1.4 });
  const map = createPanorama(renderer, compass);
  setEnvironment(renderer, { map, background: true });
  (await stage.capture()).expectEverywhere((x, y) => compass(rays(x, y).direction));
  setEnvironment(renderer, { map, background: true, blur: 1 });
  (await stage.capture()).expectEverywhere((x, y) => compass(scale(rays(x, y).direction, 2 / 3)), 3);
  renderer.updateTexture(
    map,
    panoramaPixels(() => [0.1, 0.2, 0.7]),
  );
  (await stage.capture()).expectEverywhere(() => [0.1, 0.2, 0.7]);

  const faces = [
    [255, 0, 0],
    [0, 255, 255],
    [0, 255, 0],
    [255, 0, 255],
    [0, 0, 255],
    [255, 255, 0],
  ];
  const data = new Uint8Array(
    faces.flatMap((face) =>
      Array(256)
        .fill([...face, 255])
        .flat(),
    ),
  );
  setEnvironment(renderer, {
    map: renderer.createTexture({ data, width: 16, height: 16, viewDimension: 'cube' }),
    background: true,
  });
  const faceAt = (x, y) => {
    const { direction } = rays(x, y);
    const axis = direction.findIndex((part) => Math.abs(part) > 0.76);
    return axis < 0 ? undefined : scale(faces[axis * 2 + (direction[axis] < 0 ? 1 : 0)], 1 / 255);
  };
  expectRule(await stage.capture(), faceAt, 300);
});

test('the built-in environment is neutral, and lights a ball from all sides and most from above', async () => {
  const { stage, renderer } = await showBalls([{ ...MATTE, color: grey(0.8) }]);
  setEnvironment(renderer);
  const picture = await stage.capture();
  const [top, bottom] = [picture.bytes(7, 2), picture.bytes(7, 14)];
  expect(new Set(top).size).toBe(1);
  expect(toLinear(bottom[0])).toBeGreaterThan(0.1);
  expect(toLinear(top[0])).toBeGreaterThan(2 * toLinear(bottom[0]));
});

test('a sky of one colour is a furnace too, and `ambient` scales its light alone', async () => {
  const { stage, renderer } = await showBalls([MATTE]);
  const color = [0.2, 0.4, 0.6];
  const even = { zenith: color, horizon: color, ground: color };
  setSky(renderer, even);
  (await stage.capture()).expectEverywhere(() => color, 1);
  setSky(renderer, { ...even, intensity: 1.5, ambient: 0.5 });
  const picture = await stage.capture();
  picture.expect(0, 0, scale(color, 1.5));
  picture.expect(8, 8, scale(color, 0.75));
});

test('a map that is destroyed in use is reported once, and leaves no stale binding or memory', async () => {
  const { stage, renderer } = await showBalls([MATTE]);
  spawnLight(renderer, { type: 'ambient', intensity: 0.25 });
  await stage.capture();
  const before = renderer.stats.gpuBytes;
  const map = createPanorama(renderer, compass);
  setEnvironment(renderer, { map, background: true });
  await stage.capture();
  renderer.destroyTexture(map);
  await stage.capture();
  (await stage.capture()).expect(8, 8, grey(0.25));
  expect(stage.takeErrors().map(({ code }) => code)).toEqual(['unknown-handle']);
  // All that stays is a few uniforms.
  expect(renderer.stats.gpuBytes - before).toBeLessThan(1024);
  expectError(() => setEnvironment(renderer, { map }), 'unknown-handle', /setEnvironment: map/);
});
