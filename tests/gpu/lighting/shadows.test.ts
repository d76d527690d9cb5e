import { addComponent, removeEntity } from 'bitecs';
import {
  box,
  lookRotation,
  plane,
  setTransform,
  spawn,
  spawnCamera,
  spawnClipPlane,
  spawnGroup,
  spawnLens,
  spawnLight,
  spawnMirror,
  spawnPortal,
  sphere,
} from 'drawbridge-gpu';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { expect, test } from 'vitest';
import { INSPECTOR } from '../../../engine/frame/inspection.ts';
import { seeded } from '../../random.ts';
import { BLACK } from '../picture.ts';
import { readWords } from '../read-words.ts';
import { createStage } from '../stage.ts';
import { loseDevice } from '../stage-output.ts';
import {
  add,
  dot,
  expectRule,
  length,
  look,
  MATTE,
  meetsBox,
  onGround,
  punctual,
  raysOf,
  reflected,
  scale,
  spawnGround,
  sub,
  UP,
  unit,
} from './optics.ts';

const TO_SUN = unit([0.5, 1, 0.3]);
const CASTER = { position: [1, 2, 0], size: [2, 0.5, 3] };
const ABOVE = { position: [0, 30, 0], lookAt: [0, 0, 0], height: 12, far: 40 };

async function createYard(options) {
  const stage = await createStage({ width: 48, height: 48, ...options });
  const { renderer } = stage;
  enableLighting(renderer);
  spawnGround(stage);
  const mesh = renderer.createMesh(box());
  stage.block = ({ position, size }, more) => spawn(renderer, { mesh, position, scale: size, ...more });
  stage.sun = (shadows, toSun = TO_SUN) =>
    spawnLight(renderer, {
      direction: scale(toSun, -1),
      intensity: 2,
      shadows: { size: 256, cascades: 2, ...shadows },
    });
  return stage;
}

/**
 * The colour of the ground along a ray. It has no opinion where the ray meets one of the boxes, or within `blur` of
 * the edge of a shadow. `light(point, toEye)` gives the way to the light, its distance, and the colour when lit.
 */
function groundRule(rays, boxes, light, blur) {
  const rule = (x, y) => {
    const ray = rays(x, y);
    const point = ray && onGround(ray);
    if (!point || length(point) > 150 || boxes.some((shape) => meetsBox(ray, shape, shape.rim ?? 0.3)))
      return undefined;
    const { direction, reach, color } = light(point, scale(ray.direction, -1));
    const shading = (margin) =>
      boxes.find((shape) => meetsBox({ origin: point, direction }, shape, margin * blur(point), reach));
    const caster = shading(1);
    if (!caster) return color;
    if (caster !== shading(-1)) return undefined;
    rule.shaded.add(`${x} ${y}`);
    return scale(color, 1 - (caster.opacity ?? 1));
  };
  rule.shaded = new Set();
  return rule;
}

const sunlight =
  (toSun = TO_SUN) =>
  (_, toEye) => ({ direction: toSun, color: scale(reflected(MATTE, UP, toSun, toEye), 2) });
const sunRule = (rays, boxes, blur = 0.2) => groundRule(rays, boxes, sunlight(), () => blur);

function expectShadows(picture, rule, leastShaded, least = 1000) {
  expectRule(picture, rule, least);
  expect(rule.shaded.size).toBeGreaterThanOrEqual(leastShaded);
}

test('the sun casts shadows where geometry says, in every cascade, from casters out of sight, and after a device loss', async () => {
  const stage = await createYard({ width: 96, height: 96, samples: 4 });
  const rays = look(stage, { position: [0, 6, 8], lookAt: [0, 0, -4] });
  stage.sun({ size: 512, cascades: 4, distance: 80 });
  const boxes = [
    { position: [1, 1.2, 3], size: [1, 1, 1] },
    { position: [4, 3, -3], size: [2, 2, 3] },
    { position: [3, 9, -14], size: [5, 3, 5] },
    { position: [22, 22, -34], size: [16, 6, 22] },
    { position: add([-3, 0, 0], scale(TO_SUN, 3000)), size: [1.5, 1.5, 1.5] },
  ];
  for (const shape of boxes) stage.block(shape);
  const rule = () => {
    const anywhere = groundRule(rays, boxes, sunlight(), (point) => 0.1 + 0.025 * (8 - point[2]));
    return Object.assign((x, y) => (y > 10 ? anywhere(x, y) : undefined), { shaded: anywhere.shaded });
  };
  const picture = await stage.capture();
  expectShadows(picture, rule(), 150, 5000);
  for (const shape of boxes) {
    const alone = sunRule(rays, [shape], 0);
    expect([...picture.pixels()].some(([x, y]) => alone(x, y)?.[0] === 0 && picture.is(x, y, BLACK))).toBe(true);
  }
  expect(stage.renderer.stats.views).toBe(5);
  await loseDevice(stage.renderer);
  expect((await stage.capture()).differences(picture)).toBe(0);
});

test('the edges of shadows stand still while the camera moves and turns', async () => {
  const stage = await createYard();
  const { renderer, Transform } = stage;
  const { camera } = look(stage, ABOVE);
  // Coarse texels, of about three pixels, so that any crawling would show.
  stage.sun({ size: 64, cascades: 1, layers: 2 });
  stage.block({ ...CASTER, size: [3.5, 0.5, 4.5] }, { layers: 2, rotation: lookRotation([1, 0, 2]) });
  const first = await stage.capture();
  expect(first.count(BLACK)).toBeGreaterThan(20);
  const expectMoved = (picture, from) => {
    for (let i = 0; i < 24 * 24; i++) {
      const [x, y] = [12 + (i % 24), 12 + Math.floor(i / 24)];
      expect(Math.abs(picture.bytes(...from(x, y))[0] - first.bytes(x, y)[0])).toBeLessThanOrEqual(3);
    }
  };
  for (const pixels of [1, 2, 5]) {
    Transform.x[camera] = pixels / 4;
    Transform.y[camera] = 30 + pixels * 0.37;
    expectMoved(await stage.capture(), (x, y) => [x - pixels, y]);
  }
  Transform.x[camera] = 0;
  [Transform.qx[camera], Transform.qy[camera], Transform.qz[camera], Transform.qw[camera]] = lookRotation(
    [0, -1, 0],
    [1, 0, 0],
  );
  expectMoved(await stage.capture(), (x, y) => [y, 47 - x]);
  expect(renderer.stats.views).toBe(2);
});

test('no shadow is lost at the edge of the picture, wherever the camera and the sun point', async () => {
  const stage = await createYard({ width: 32, height: 24 });
  const { range } = seeded(3);
  const sun = stage.sun({ size: 512, cascades: 1, layers: 2, distance: 16 });
  // Small casters, high above and unseen, so that many stand just inside and outside of what the sun must look at.
  const boxes = Array.from({ length: 400 }, () => {
    return { position: [range(-16, 16), range(6, 9), range(-16, 16)], size: [0.9, 0.9, 0.9], rim: -0.45 };
  });
  for (const shape of boxes) stage.block(shape, { layers: 2 });
  for (let round = 0; round < 6; round++) {
    const toSun = unit([range(-0.8, 0.8), 1, range(-0.8, 0.8)]);
    setTransform(stage.renderer, sun, { rotation: lookRotation(scale(toSun, -1)) });
    const lens = round % 2 ? { height: 6 } : { fovY: range(0.6, 1) };
    const rays = look(stage, { position: [range(-2, 2), 5, range(-2, 2)], lookAt: [0, 0, 0], far: 16, ...lens });
    const rule = groundRule(rays, boxes, sunlight(toSun), () => 0.12);
    expectShadows(await stage.capture(), rule, 20, 300);
    removeEntity(stage.world, rays.camera);
  }
});

test('a surface does not shade itself, however low the sun, flat or round', async () => {
  const stage = await createYard();
  const { renderer, Transform } = stage;
  const rays = look(stage, { position: [0, 4, 6], lookAt: [0, 0, 0] });
  const sun = stage.sun({ size: 512, distance: 40 });
  for (const height of [5, 1, 0.3, 0.08]) {
    const toSun = unit([0.8, height, -0.6]);
    [Transform.qx[sun], Transform.qy[sun], Transform.qz[sun], Transform.qw[sun]] = lookRotation(scale(toSun, -1));
    expectRule(
      await stage.capture(),
      groundRule(rays, [], sunlight(toSun), () => 0),
      2000,
    );
  }
  spawn(renderer, {
    mesh: renderer.createMesh(sphere({ radius: 1.5, segments: 64, rings: 32 })),
    position: [0, 40, 0],
  });
  Transform.y[rays.camera] = 44;
  const shadowed = await stage.capture();
  renderer.components.Light.shadows[sun] = 0;
  expect(shadowed.differences(await stage.capture(), 12)).toBe(0);
});

test('what casts: not an entity told not to, a hidden layer or a glow; glass in part; and not what is clipped', async () => {
  const stage = await createYard({ width: 64, height: 64 });
  const { renderer, world, components } = stage;
  const rays = look(stage, ABOVE);
  stage.sun({ size: 512 });
  const at = (x, z, more) => ({ position: [x, 3, z], size: [1.2, 1, 2], ...more });
  const boxes = [
    at(-2, -2.5, { opacity: 0 }),
    at(1.5, -2.5, { opacity: 0 }),
    at(5, -2.5, { opacity: 0 }),
    at(-2, 3, { opacity: 0.5 }),
    at(1.5, 3, { opacity: 0.25 }),
    at(5, 3),
  ];
  const exempt = stage.block(boxes[0], { castShadows: false });
  stage.block(boxes[1], { layers: 2 });
  stage.block(boxes[2], { pipeline: renderer.createPipeline({ blend: 'additive' }) });
  for (const shape of boxes.slice(3, 5))
    stage.block(shape, { material: renderer.createMaterial({ color: [1, 1, 1, shape.opacity] }) });
  const solid = stage.block(boxes[5]);
  expectShadows(await stage.capture(), sunRule(rays, boxes), 100);

  components.Shadow.cast[exempt] = 1;
  addComponent(world, solid, components.Shadow);
  components.Shadow.cast[solid] = 0;
  [boxes[0].opacity, boxes[5].opacity] = [1, 0];
  expectShadows(await stage.capture(), sunRule(rays, boxes), 100);

  spawnClipPlane(renderer, { position: [0, 1, 0], normal: [0, -1, 0] });
  expectRule(await stage.capture(), sunRule(rays, []), 4000);
});

test('shadows follow alpha masks, deformed meshes and displaced materials', async () => {
  const stage = await createYard({ width: 64, height: 64 });
  const { renderer } = stage;
  const rays = look(stage, ABOVE);
  stage.sun({ size: 512, layers: 2 });
  const data = new Uint8Array([255, 255, 255, 255, 255, 255, 255, 0]);
  const colorMap = renderer.createTexture({
    data,
    width: 2,
    height: 1,
    mipmaps: false,
    sampler: { magFilter: 'nearest', minFilter: 'nearest' },
  });
  const moving = (hook) => ({
    code: `fn ${hook}(given: Vertex) -> Vertex { var v = given; v.position.x -= 3.0; return v; }`,
  });
  const slab = box({ size: [2, 1, 2] });
  const bounds = { min: [-4, -1, -1], max: [1, 1, 1] };
  for (const [z, geometry, material] of [
    [-3, box({ size: [4, 1, 2] }), { colorMap, alphaCutoff: 0.5 }],
    [0.5, { ...slab, shader: moving('deform'), bounds }, {}],
    [4, slab, { shader: moving('displace'), maxDisplacement: 3 }],
  ]) {
    const mesh = renderer.createMesh(z === -3 ? plane({ size: [4, 2], facing: 'y' }) : geometry);
    spawn(renderer, { mesh, material: renderer.createMaterial(material), position: [2, 2, z], layers: 2 });
  }
  // The camera does not draw their layer, so no ray is in doubt.
  const boxes = [
    { position: [1, 2, -3], size: [2, 0.001, 2], rim: -0.0005 },
    { position: [-1, 2, 0.5], size: [2, 1, 2], rim: -0.5 },
    { position: [-1, 2, 4], size: [2, 1, 2], rim: -0.5 },
  ];
  const picture = await stage.capture();
  expectShadows(picture, sunRule(rays, boxes), 100, 3000);
  // Where the opaque half of the masked sheet throws its shadow.
  picture.expect(32, 32 - 3.6 * (64 / 12), BLACK);
});

test('each side of a split screen, a lens and a texture target has the right shadows', async () => {
  const stage = await createYard({ width: 96, height: 48 });
  const { renderer } = stage;
  stage.sun({ size: 512, distance: 35 });
  const far = { ...CASTER, position: [101, 2, 0] };
  for (const shape of [CASTER, far]) stage.block(shape);
  const cameras = [
    { position: [-3, 8, 4], lookAt: [0, 0, 0] },
    { position: [96, 7, -3], lookAt: [100, 0, 0] },
  ];
  const [, right] = cameras.map((camera, i) =>
    spawnCamera(renderer, { ...camera, viewport: { x: i / 2, width: 0.5 } }),
  );
  const halves = cameras.map((camera, i) => raysOf(camera, [i * 48, 0, 48, 48]));
  const rule = () => sunRule((x, y) => halves[x < 48 ? 0 : 1](x, y), [CASTER, far]);
  const plain = await stage.capture();
  expectShadows(plain, rule(), 60, 3500);

  // A lens that changes nothing shares its camera's cascades.
  const lens = spawnLens(renderer, { mesh: renderer.createMesh(sphere({ radius: 1 })), position: [-1.5, 4, 2] });
  expect((await stage.capture()).differences(plain, 1)).toBe(0);
  expect(renderer.stats.views).toBe(cameras.length + 1);
  removeEntity(stage.world, lens);

  const target = renderer.createRenderTarget({ width: 48, height: 48 });
  removeEntity(stage.world, right);
  spawnCamera(renderer, { ...cameras[1], target });
  stage.flatCamera({ layers: 4, clearColor: null, order: 1 });
  spawn(renderer, {
    ...stage.over([48, 0, 48, 48]),
    layers: 4,
    material: stage.unlit([1, 1, 1], { colorMap: renderer.getTargetTexture(target) }),
  });
  expectShadows(await stage.capture(), rule(), 60, 3500);
});

test('a mirror shows the shadows and point lights of what lies behind the camera', async () => {
  const stage = await createYard();
  const { renderer } = stage;
  stage.sun({ size: 1024, distance: 25 });
  const caster = { position: [2, 2, 6], size: [3, 1, 4] };
  stage.block(caster);
  const lamp = { type: 'point', position: [-3, 1, 5], color: [1, 0, 0], intensity: 1, range: 2 };
  spawnLight(renderer, lamp);
  look(stage, { position: [0, 8, 0], lookAt: [0, 0, -8], fovY: 0.8 });
  spawnMirror(renderer, { mesh: renderer.createMesh(plane({ size: [30, 30] })), position: [0, 8, -1] });
  const direct = raysOf({ position: [0, 8, 0], lookAt: [0, 0, -8], fovY: 0.8 }, [0, 0, 48, 48]);
  const mirrored = (x, y) => {
    const [across, up, ahead] = direct(x, y).direction;
    return { origin: [0, 8, -2], direction: [across, up, -ahead] };
  };
  const light = (point, toEye) => {
    const sun = sunlight()(point, toEye);
    return { ...sun, color: add(sun.color, punctual(lamp, MATTE, point, UP, toEye)) };
  };
  expectShadows(
    await stage.capture(),
    groundRule(mirrored, [caster], light, () => 0.2),
    40,
  );
});

test('a portal shows the shadows of the place that it leads to', async () => {
  const stage = await createYard();
  const { renderer } = stage;
  stage.sun({ size: 1024, distance: 25 });
  const caster = { position: [102.5, 4, -7], size: [3, 1, 4] };
  stage.block(caster);
  const eye = { position: [0, 8, 0], lookAt: [0, 0, -8], fovY: 0.8 };
  look(stage, eye);
  const exit = spawnGroup(renderer, { position: [100, 8, -1], rotation: [0, 1, 0, 0] });
  spawnPortal(renderer, { mesh: renderer.createMesh(plane({ size: [30, 30] })), position: [0, 8, -1], exit });
  const beyond = raysOf({ ...eye, position: [100, 8, 0], lookAt: [100, 0, -8] }, [0, 0, 48, 48]);
  expectShadows(await stage.capture(), sunRule(beyond, [caster]), 30);
});

test.each([
  { type: 'spot', direction: [0.1, -1, 0], innerConeAngle: 0.6, outerConeAngle: 0.9 },
  { type: 'spot', direction: [0, -1, 0], outerConeAngle: Math.PI / 2 },
  { type: 'point' },
])('a $type light casts shadows away from itself ($outerConeAngle)', async (options) => {
  const stage = await createYard({ width: 64, height: 64 });
  const rays = look(stage, { ...ABOVE, height: 16 });
  const lamp = { ...options, position: [0.3, 4, -0.2], intensity: 40, range: 14 };
  // One that is out of sight comes first in the tables, and gets no map.
  spawnLight(stage.renderer, { ...lamp, position: [100, 4, 0], shadows: true });
  spawnLight(stage.renderer, { ...lamp, shadows: { size: 256 } });
  const boxes = [
    [2.6, 0],
    [-2.4, 0.4],
    [0.4, 2.5],
    [1.9, -2.3],
    [0, -0.2],
  ].map(([x, z]) => ({ position: [x, 2, z], size: [1, 0.6, 1], rim: 0.1 }));
  for (const shape of boxes) stage.block(shape);
  const light = (point, toEye) => {
    const offset = sub(lamp.position, point);
    return { direction: unit(offset), reach: length(offset), color: punctual(lamp, MATTE, point, UP, toEye) };
  };
  expectShadows(
    await stage.capture(),
    groundRule(rays, boxes, light, () => 0.12),
    100,
    2800,
  );
  expect(stage.renderer.stats.views).toBe(options.outerConeAngle === 0.9 ? 2 : 7);
});

test('shadow views are culled on the GPU', async () => {
  const stage = await createYard();
  const { renderer } = stage;
  look(stage, ABOVE);
  const axis = [0, -1, 0];
  spawnLight(renderer, {
    type: 'spot',
    position: [0, 10, 0],
    direction: axis,
    outerConeAngle: 0.3,
    shadows: { size: 64 },
    range: 12,
  });
  const places = Array.from({ length: 200 }, (_, i) => [i < 7 ? i / 4 - 1 : 20 + i, 2, 0]);
  for (const position of places) stage.block({ position, size: [0.2, 0.2, 0.2] });
  await stage.capture();
  const inspector = renderer[INSPECTOR];
  const draw = inspector.listDraws().find(({ view, instances }) => view.startsWith('shadow') && instances === 200);
  const words = await readWords(renderer.device, inspector.indirectBuffer);
  const inCone = places.filter((place) => dot(unit(sub(place, [0, 10, 0])), axis) > Math.cos(0.3));
  expect(words[draw.visibleCountOffset / 4]).toBe(inCone.length);
});

test('past their limits, shadows are reported and the nearest are kept; unused, they give their memory back', async () => {
  const stage = await createYard();
  const { renderer, world } = stage;
  look(stage, ABOVE);
  await stage.capture();
  const before = renderer.stats.gpuBytes;
  const lights = [stage.sun({ cascades: 1 }), stage.sun()];
  for (let i = 0; i < 11; i++) {
    lights.push(
      spawnLight(renderer, { type: 'point', position: [i - 5, 1 + i / 10, 0], range: 3, shadows: { size: 64 } }),
    );
  }
  await stage.capture();
  expect(renderer.stats.views).toBe(1 + 1 + 60);
  const places = renderer.frame.views.active.slice(2).map(({ setup }) => setup.pose[12]);
  expect(new Set(places)).toEqual(new Set([-4, -3, -2, -1, 0, 1, 2, 3, 4, 5]));
  expect(stage.takeErrors().map(({ code, message }) => `${code} ${message}`)).toEqual([
    expect.stringMatching(/limit-exceeded .*second directional/),
    expect.stringMatching(/limit-exceeded .*more than 64 shadow maps/),
  ]);
  for (const light of lights) removeEntity(world, light);
  for (let frame = 0; frame < 123; frame++) renderer.frame.prepare();
  await stage.capture();
  expect(renderer.stats.views).toBe(1);
  // Tables keep their size.
  expect(renderer.stats.gpuBytes - before).toBeLessThan(100_000);
});
