import { removeEntity } from 'bitecs';
import { box, plane, setOutline, spawn, spawnLight, sphere } from 'drawbridge-gpu';
import { enableLighting, setEnvironment, spawnReflectionProbe, updateReflectionProbe } from 'drawbridge-gpu/lighting';
import { addEffect, setAmbientOcclusion } from 'drawbridge-gpu/post';
import { expect, test } from 'vitest';
import { add, createPanorama, expectRule, grey, look, onGround, scale, sub } from '../lighting/optics.ts';
import { BLUE, GREEN, RED, WHITE } from '../picture.ts';
import { createStage, expectError } from '../stage.ts';

const MIRROR = { metallic: 1, roughness: 0 };
/** Of the walls at -X, +X, -Y, +Y, -Z and +Z. */
const PAINTS = [RED, GREEN, grey(0), [0.5, 0, 0.5], BLUE, [0.8, 0.8, 0]];

/** Unlit walls, on layer 2. Returns their materials. */
function spawnRoom({ renderer, unlit }, centre, size, paints = PAINTS) {
  const mesh = renderer.createMesh(box());
  return paints.map((paint, wall) => {
    const axis = wall >> 1;
    const material = unlit(paint);
    const position = centre.with(axis, centre[axis] + (wall % 2 ? 0.5 : -0.5) * size[axis]);
    spawn(renderer, { mesh, material, position, scale: size.with(axis, 0.001), layers: 2 });
    return material;
  });
}

function spawnFloor({ renderer }, material, more) {
  const mesh = renderer.createMesh(plane({ size: [60, 60], facing: 'y' }));
  return spawn(renderer, { mesh, material: renderer.createMaterial(material), ...more });
}

/** The wall that a ray from inside a box meets, unless that is near an edge. */
function wallMet(from, direction, size) {
  const reaches = direction.map((part, axis) => ((Math.sign(part) * size[axis]) / 2 - from[axis]) / part);
  const axis = reaches.indexOf(Math.min(...reaches));
  const point = add(from, scale(direction, reaches[axis]));
  const isClear = point.every((part, other) => other === axis || Math.abs(part) < size[other] / 2 - 0.5);
  return isClear ? 2 * axis + Number(direction[axis] > 0) : undefined;
}

test('a mirror floor shows each wall where the reflected ray meets it, also far from the origin and in a turned box', async () => {
  const stage = await createStage({ width: 64, height: 48 });
  const { renderer, world } = stage;
  const [centre, size] = [
    [5000, 2, -3000],
    [6, 4, 10],
  ];
  spawnRoom(stage, centre, size);
  spawnFloor(stage, MIRROR, { position: centre.with(1, 0) });
  // A quarter turn, so its own X is the room's depth.
  const turned = { rotation: [0, Math.SQRT1_2, 0, Math.SQRT1_2], size: [5, 2, 3], scale: 2 };
  spawnReflectionProbe(renderer, { position: centre, ...turned, offset: [0.5, -0.2, 0.3], resolution: 64, layers: 2 });
  const seen = new Set();
  for (const side of [1, -1]) {
    const rays = look(stage, {
      position: add(centre, [0.5, 0, 4 * side]),
      lookAt: add(centre, [0, -2, side]),
      fovY: 1.4,
    });
    const rule = (x, y) => {
      const ray = rays(x, y);
      const point = onGround(ray) && sub(onGround(ray), centre);
      if (!point || Math.abs(point[0]) > 3 || Math.abs(point[2]) > 5) return undefined;
      const wall = wallMet(point, ray.direction.with(1, -ray.direction[1]), size);
      seen.add(wall);
      return PAINTS[wall];
    };
    expectRule(await stage.capture(), rule, 1000, 4);
    removeEntity(world, rays.camera);
  }
  expect([...seen].sort()).toEqual([0, 1, 3, 4, 5, undefined]);
});

test('each room has its own light, blended in the doorway, with the environment outside and a small probe winning', async () => {
  const stage = await createStage({ width: 64, height: 8 });
  const { renderer, components, world, capture } = stage;
  const outside = grey(0.25);
  setEnvironment(renderer, { map: createPanorama(renderer, () => outside) });
  look(stage, { position: [0, 20, 0], lookAt: [0, 0, 0], height: 2 });
  spawnFloor(stage, { roughness: 1 });
  // Four pixels a unit, with x = 0 in the middle.
  const room = (x, width, paint) => {
    const [position, size] = [
      [x, 0, 0],
      [width, 4, 4],
    ];
    const walls = spawnRoom(stage, position, scale(size, 0.1), Array(6).fill(paint));
    return [spawnReflectionProbe(renderer, { position, size, fade: 1, resolution: 32, layers: 2 }), walls];
  };
  const [left, walls] = room(-3, 4, RED);
  room(2, 6, GREEN);
  let picture = await capture();
  for (const [x, color] of [
    [2, outside],
    [20, RED],
    [40, GREEN],
    [60, outside],
  ])
    picture.expect(x, 4, color);
  const [red, green] = picture.bytes(30, 4);
  expect(Math.min(red, green)).toBeGreaterThan(100);

  // The others keep their pictures when the array grows, and until they are asked for new ones.
  for (const wall of walls) renderer.updateMaterial(wall, { color: WHITE });
  const [small] = room(3.5, 1, BLUE);
  picture = await capture();
  for (const [x, color] of [
    [20, RED],
    [36, GREEN],
    [46, BLUE],
  ])
    picture.expect(x, 4, color);
  expect(renderer.stats.views).toBe(7);
  updateReflectionProbe(renderer, left);
  components.ReflectionProbe.intensity[left] = 0.5;
  removeEntity(world, small);
  picture = await capture();
  for (const [x, color] of [
    [20, grey(0.5)],
    [46, GREEN],
  ])
    picture.expect(x, 4, color);
  await capture();
  expect(renderer.stats.views).toBe(1);

  const { device } = renderer;
  device.destroy();
  await device.lost;
  expect((await capture()).differences(picture)).toBe(0);
  components.ReflectionProbe.diffuse[left] = 0;
  (await capture()).expect(20, 4, outside, 4);
});

test('a probe that sees nothing changes nothing: it has the environment, shown or not', async () => {
  const stage = await createStage({ width: 24, height: 24 });
  const { renderer, capture } = stage;
  const map = createPanorama(renderer, (direction) => direction.map((part) => 0.5 + part / 2));
  setEnvironment(renderer, { map, rotation: 1, intensity: 0.8 });
  look(stage, { position: [1, 1, 1], lookAt: [0, 0, 0] });
  const material = renderer.createMaterial({ metallic: 0.5, roughness: 0.3, clearcoat: 1 });
  spawn(renderer, { mesh: renderer.createMesh(sphere()), material });
  const before = await capture();
  const probe = spawnReflectionProbe(renderer, { boxProjection: false, resolution: 32, layers: 2 });
  expect((await capture()).differences(before, 3)).toBe(0);
  stage.components.ReflectionProbe.intensity[probe] = 0.5;
  expect((await capture()).differences(before, 3)).toBeGreaterThan(100);
});

test('a capture has lights, shadows and glass, and no outlines or effects', async () => {
  const stage = await createStage({ width: 32, height: 8 });
  const { renderer, capture, over } = stage;
  stage.flatCamera();
  enableLighting(renderer);
  setAmbientOcclusion(renderer);
  addEffect(renderer, { code: 'fn effect(pixel: Pixel) -> vec4f { return vec4f(pixel.color.rgb * 0.5, 1.0); }' });
  spawn(renderer, { ...over([0, 0, 32, 8], -8), material: renderer.createMaterial(MIRROR) });
  // The mirror shows the wall at z = 8. The sun shines on that, past a board that only its shadows see.
  const facing = { rotation: [0, 1, 0, 0], layers: 2 };
  const matte = renderer.createMaterial({ specularIntensity: 0, doubleSided: true });
  setOutline(renderer, spawn(renderer, { ...over([-4, -4, 40, 16], 8), material: matte, ...facing }), {
    color: RED,
    width: 20,
  });
  spawn(renderer, { ...over([-8, -8, 18, 24], 4), material: matte, layers: 4 });
  const glass = renderer.createMaterial({ color: [0, 1, 0.5], transmission: 1, roughness: 0, specularIntensity: 0 });
  spawn(renderer, { ...over([22, -8, 18, 24], 7.9), material: glass, ...facing });
  spawnLight(renderer, { direction: [0, 0, 1], shadows: { size: 512, cascades: 2, layers: 4 } });
  spawnReflectionProbe(renderer, { size: [40, 16, 16], offset: [0, 0, -6], layers: 2 });
  const expected = (x) => (x < 8 ? grey(0) : x > 11 && x < 20 ? grey(0.5) : x > 23 ? [0, 0.5, 0.25] : undefined);
  expectRule(await capture(), expected, 180, 3);
});

test('bad probes are refused or reported', async () => {
  const { renderer, components, capture, takeErrors, flatCamera } = await createStage();
  const camera = flatCamera();
  for (const [field, value] of Object.entries({ size: [1, 0, 1], fade: -1, resolution: 100, offset: [1], diffuse: 1 }))
    expectError(() => spawnReflectionProbe(renderer, { [field]: value }), 'invalid-option', new RegExp(field));
  expectError(() => updateReflectionProbe(renderer, camera), 'invalid-entity', /spawnReflectionProbe/);
  const probes = Array.from({ length: 33 }, () => spawnReflectionProbe(renderer, { visible: false, resolution: 32 }));
  components.Visibility.visible[probes[0]] = 1;
  components.ReflectionProbe.width[probes[0]] = Number.NaN;
  await capture();
  expect(takeErrors().map(({ code }) => code)).toEqual(['limit-exceeded', 'invalid-entity']);
});
