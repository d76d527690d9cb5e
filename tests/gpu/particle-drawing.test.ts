import { removeEntity } from 'bitecs';
import { setOutline, spawn, spawnGroup, spawnLens, spawnLight, spawnMirror } from 'drawbridge-gpu';
import { spawnDecal } from 'drawbridge-gpu/decals';
import { enableLighting, setFog } from 'drawbridge-gpu/lighting';
import { spawnTrail } from 'drawbridge-gpu/particles';
import { setAntialiasing } from 'drawbridge-gpu/post';
import { expect, test } from 'vitest';
import { createParticleStage, frames } from './particle-stage.ts';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';

const ALL = [0, 0, 64, 64];
/** The pixels of a square about a point of the world. */
const square = (x, y, side = 4) => [32 + x - side / 2, 32 - y - side / 2, side, side];

test('size and colour follow their curves, a flipbook its frames, and a streak the velocity', async () => {
  const { renderer, emit, play, capture, components, Emitter } = await createParticleStage();
  const life = { lifetime: 4, sizeOverLife: [1, 3, 0], colorOverLife: [RED, [0, 1, 0, 0], BLUE] };
  const curved = emit({ ...life, position: [-20, 20, 0] });
  const data = new Uint8Array([RED, GREEN, BLUE, WHITE].flatMap((color) => [...color.map((part) => 255 * part), 255]));
  const colorMap = renderer.createTexture({ width: 2, height: 2, data });
  emit({ colorMap, lifetime: 3, flipbook: { columns: 2, rows: 2 }, position: [0, 20, 0] });
  emit({ colorMap, flipbook: { columns: 2, rows: 2, frames: 3, fps: 5.5 }, position: [10, 20, 0] });
  emit({ speed: 10, direction: [1, 0, 0], stretch: 0.6, color: GREEN });
  emit({ colorMap, size: 32, spin: Math.PI / 2, position: [-10, -16, 0] });
  emit({ facing: 'flat', position: [20, -20, 0] });
  play(0);
  let picture = await capture(1000);
  const rects = [
    [square(-20, 20, 8), [0.25, 0.25, 0]],
    [square(0, 20), GREEN],
    [square(10, 20), BLUE],
    [[34, 30, 10, 4], GREEN],
  ];
  const inside = (x, y, [left, top, width, height]) => x >= left && x < left + width && y >= top && y < top + height;
  picture.expectEverywhere((x, y) =>
    x < 38 && y >= 32 ? undefined : (rects.find(([rect]) => inside(x, y, rect))?.[1] ?? BLACK),
  );
  // A quarter turn brings the top right of the map to the top left.
  picture.expect(8, 34, GREEN);
  picture.expect(8, 62, RED);

  Emitter.sizeScale[curved] = 0.5;
  components.Tint.r[curved] = 0;
  picture = await capture(1000);
  expect(picture.count([0, 0.25, 0], 1)).toBe(16);
});

test('each camera, lens and mirror sorts for itself, and an emitter is sorted among blended entities', async () => {
  const { world, renderer, camera, flatCamera, emit, over, unlit, play, capture } = await createParticleStage({
    samples: 4,
  });
  // Particles of 0.25, 0.75 and 1.25 s, the oldest nearest to +Z. Sampled there, the curve is red, green and blue.
  const colorOverLife = [RED, RED, GREEN, GREEN, GREEN, BLUE, BLUE];
  const options = { rate: 2, lifetime: 1.5, speed: 4, colorOverLife, time: 1.75 };
  emit({ ...options, direction: [0, 0, 1], position: [-4, 0, 10] });
  emit({ ...options, direction: [0, 0, -1], position: [4, 0, 10] });
  emit({ ...options, direction: [0, 0, 1], position: [0, 8, 10], blend: 'additive' });
  play(0);
  const front = (x) => [
    [square(x - 4, 0), BLUE],
    [square(x + 4, 0), RED],
    [square(x, 8), WHITE],
  ];
  (await capture(0)).expectRects(front(0));

  const pane = spawn(renderer, { ...over(ALL, 30), material: unlit([0, 0, 0, 0.5], { alphaMode: 'blend' }) });
  (await capture(0)).expect(28, 32, [0, 0, 0.5]);
  removeEntity(world, pane);

  const lens = spawnLens(renderer, { ...over([22, 22, 20, 20], 30), inside: { magnification: 2 } });
  (await capture(0)).expectRects([
    [[22, 28, 6, 8], BLUE],
    [[36, 28, 6, 8], RED],
  ]);
  removeEntity(world, lens);

  removeEntity(world, camera);
  const halves = [
    flatCamera({ viewport: { x: 0, y: 0, width: 0.5, height: 1 } }),
    flatCamera({ viewport: { x: 0.5, y: 0, width: 0.5, height: 1 }, position: [0, 0, -50], rotation: [0, 1, 0, 0] }),
  ];
  (await capture(0)).expectRects([...front(-16), ...front(16)]);

  // Between the particles and a mirror, a camera sees them from behind, in the mirror alone.
  for (const eid of halves) removeEntity(world, eid);
  flatCamera({ position: [0, 0, 2] });
  spawnMirror(renderer, over(ALL));
  (await capture(0)).expectRects([
    [square(-4, 0), RED],
    [square(4, 0), BLUE],
    [square(0, 8), WHITE],
  ]);
});

test('soft particles fade by the distance to what is behind, and the default one is a soft disc', async () => {
  const { emit, rect, play, capture } = await createParticleStage({ samples: 4 });
  rect(ALL, BLUE);
  for (const [x, z] of [
    [-20, 1],
    [-10, 3],
    [0, 9],
    [10, -1],
  ])
    emit({ position: [x, 20, z], softness: 4, color: RED });
  emit({ colorMap: undefined, size: 32, position: [0, -16, 1], color: RED });
  play(0);
  const picture = await capture(0);
  for (const [x, share] of [
    [-20, 0.25],
    [-10, 0.75],
    [0, 1],
    [10, 0],
  ])
    picture.expect(32 + x, 12, [share, 0, 1 - share]);
  const share = (1 - (8.5 ** 2 + 0.5 ** 2) / 256) ** 2;
  picture.expect(40, 48, [share, 0, 1 - share]);
  picture.expect(46, 62, BLUE);
});

test('lit particles take sun, shadow and fog as a surface does, and cast no shadow', async () => {
  const { renderer, emit, over, play, capture } = await createParticleStage();
  enableLighting(renderer);
  setFog(renderer, { color: [0, 0, 1], density: 0.01 });
  spawnLight(renderer, { direction: [-1, 0, -1], shadows: { size: 256, cascades: 1 } });
  const material = renderer.createMaterial({ color: [0.8, 0.4, 0.1], roughness: 1, metallic: 0 });
  spawn(renderer, { ...over([0, 40, 64, 24]), material });
  spawn(renderer, { ...over([20, 0, 20, 64], 20), material });
  for (const x of [-22.5, 20.5]) emit({ lit: true, color: [0.8, 0.4, 0.1], size: 9, position: [x, 20.5, 0] });
  emit({ size: 12, position: [30, -20, 12] });
  emit({ blend: 'additive', color: RED, position: [20, 0, 0] });
  play(0);
  const picture = await capture(0);
  for (const x of [9, 52])
    for (const [i, byte] of picture.bytes(x, 11).entries())
      expect(Math.abs(byte - picture.bytes(x, 52)[i])).toBeLessThan(3);
  expect([picture.bytes(9, 11)[0], picture.bytes(52, 11)[0] > 120]).toEqual([0, true]);
  expect(picture.bytes(52, 32)[0]).toBeCloseTo(255 * (1.055 * Math.exp(-0.5) ** (1 / 2.4) - 0.055), -0.5);
});

test('particles stay in sight of a camera that their emitter has left, 1,000 km out too', async () => {
  const { renderer, camera, emit, play, capture, Transform } = await createParticleStage();
  const parent = spawnGroup(renderer, { position: [1e6, 0, 0] });
  Transform.x[camera] = 1e6;
  const leaving = emit({ parent, position: [10, 0, 0] });
  emit({ parent, position: [0, 410, 0], gravity: [0, -200, 0], static: true, color: RED });
  play(0);
  Transform.x[leaving] = 5000;
  play(1);
  (await capture(2000)).expectRects([
    [square(10, 0), WHITE],
    [square(0, 10), RED],
  ]);
});

test('picks, outlines and decals pass particles by; TAA and a lens of another material take them', async () => {
  const { renderer, emit, rect, over, unlit, play, capture } = await createParticleStage();
  const wall = rect(ALL, BLUE, { layers: 3 });
  const eid = emit({ position: [0, 0, 1], size: 16, color: RED });
  setOutline(renderer, eid, {});
  spawnDecal(renderer, { position: [0, 0, 1], size: [64, 64, 1], color: GREEN });
  play(0);
  (await capture(0)).expectRects([[square(0, 0, 16), RED]], BLUE);
  expect((await renderer.pick(32, 32)).entity).toBe(wall);
  setAntialiasing(renderer, 'taa');
  spawnLens(renderer, { ...over([0, 0, 32, 64], 9), inside: { material: unlit([0.5, 0.5, 0.5]) } });
  await capture(0);
  const picture = await capture(16);
  picture.expect(36, 32, RED);
  picture.expect(28, 32, [0.5, 0, 0]);
});

test.each([3, 40])(
  'in %i frames a trail covers the way of its lifetime, with a gap where it was off',
  async (count) => {
    const { renderer, white, play, capture, Transform, Emitter } = await createParticleStage();
    const trail = spawnTrail(renderer, { colorMap: white, lifetime: 1, width: 4, rate: 7, colorOverLife: [RED, BLUE] });
    const moveAt = (time) => {
      Transform.x[trail] = 20 * time - 30;
      play(time);
    };
    frames(2, count).forEach(moveAt);
    const band = (from, to, head) => (x, y) => {
      const life = (head - (x + 0.5 - 32)) / 20;
      return y >= 30 && y < 34 && x >= 32 + from && x < 32 + to ? [1 - life, 0, life] : undefined;
    };
    let picture = await capture(2000);
    picture.expectEverywhere((x, y) => band(-10, 10, 10)(x, y) ?? BLACK, 3);

    Emitter.emitting[trail] = 0;
    moveAt(2.2);
    Emitter.emitting[trail] = 1;
    for (const time of [2.3, 2.5]) moveAt(time);
    picture = await capture(2500);
    picture.expectEverywhere((x, y) => band(0, 10, 20)(x, y) ?? band(16, 20, 20)(x, y) ?? BLACK, 3);
  },
);
