// What the GPU does for characters: attachments, the fast path, and posing only what is seen.
import { addComponent, removeComponent, removeEntity } from 'bitecs';
import { getWorldMatrix, plane, spawn, spawnGroup, spawnLight } from 'drawbridge-gpu';
import {
  findNode,
  getAnimationLayer,
  playClip,
  readAnimationEvents,
  setClipEvents,
  spawnLookAt,
  spawnModel,
} from 'drawbridge-gpu/gltf';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { arm, turnZ } from './gltf/build.ts';
import { animatorOf, expectNear, originOf, randomFigure, readSkin, spawnFigure } from './gltf/figure.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { effect } from './post/post-stage.ts';
import { loseDevice } from './stage-output.ts';

const bar = (y) => [0, y - 2, 24, y + 2, RED];
const square = (x, y, color = BLUE) => [x - 2, y - 2, x + 2, y + 2, color];

/** A square of 4, at this place in its parent. */
const hang = (stage, parent, position, color = BLUE) =>
  spawn(stage.renderer, {
    mesh: stage.renderer.createMesh(plane()),
    material: stage.unlit(color),
    parent,
    position,
    scale: 4,
  });

test('what hangs from a joint follows through fades, pauses, new parents and reused ids', async () => {
  const stage = await createModelStage();
  const { renderer, world, Parent, Transform } = stage;
  const root = await stage.show(arm(), { animation: { clip: 'lift', loop: false } });
  await stage.expectAt(0, bar(0));
  const elbow = findNode(renderer, root, 'elbow');
  const sword = hang(stage, elbow, [14, 0, 0]);
  const gem = hang(stage, sword, [0, -1.5, 0], GREEN);
  Transform.sx[gem] = Transform.sy[gem] = 1;
  const holds = (y) => [bar(y), square(26, y), square(26, y - 6, GREEN)];
  await stage.expectAt(250, ...holds(5));
  playClip(renderer, root, null, { fade: 1.25 });
  await stage.expectAt(500, ...holds(0.8 * 10));
  playClip(renderer, root, 'lift', { time: 0.75, speed: 0, fade: 0 });
  for (const time of [600, 700]) await stage.expectAt(time, ...holds(15));

  // The table grows and is sent whole, while the copy stands still.
  for (let i = 0; i < 300; i++) spawnGroup(renderer);
  await stage.expectAt(800, ...holds(15));
  await loseDevice(renderer);
  await stage.expectAt(800, ...holds(15));
  playClip(renderer, root, 'lift', { speed: -1 });
  Parent.id[sword] = 0;
  await stage.expectAt(900, square(14, -6, GREEN), bar(13), square(14, 0));
  Parent.id[sword] = elbow;
  await stage.expectAt(1000, ...holds(11));
  await stage.expectAt(1100, ...holds(9));

  // The GPU has moved the shoulder's row since the CPU last wrote it.
  const shoulder = Parent.id[elbow];
  renderer.render(1300);
  const y = Transform.y[shoulder];
  expect(y).toBeCloseTo(9);
  for (const eid of [gem, sword, root]) removeEntity(world, eid);
  const heirs = Array.from({ length: 7 }, () => hang(stage, 0, [0, y, 0]));
  expect(heirs).toContain(shoulder);
  await stage.expectAt(1300, square(0, 9));
});

test('a crowd that fades and holds things uploads only its jobs, and the CPU poses only what it is asked for', async () => {
  const stage = await createModelStage();
  const { renderer, Transform, Parent } = stage;
  const model = await stage.load(arm());
  const roots = Array.from({ length: 200 }, () => spawnModel(renderer, model, { animation: 'lift' }));
  const [mesh, material] = [renderer.createMesh(plane()), stage.unlit(BLUE)];
  const held = roots.map((root) => spawn(renderer, { mesh, material, parent: findNode(renderer, root, 'elbow') }));
  renderer.render(0);
  for (const root of roots) playClip(renderer, root, 'bend', { fade: 1 });
  for (const time of [100, 200, 500]) renderer.render(time);
  expect(renderer.stats.bytesUploaded / 200).toBeLessThan(110);
  const elbow = Parent.id[held[0]];
  const shoulder = Parent.id[elbow];
  expect(Transform.qz[elbow]).toBeCloseTo(Math.sin(Math.PI / 16), 5);
  expect(Transform.y[shoulder], 'nobody has asked for it').toBe(0);
  expectNear(originOf(getWorldMatrix(renderer, held[0])), [12, 5, 0], 1e-5);
  expect(Transform.y[findNode(renderer, roots[1], 'shoulder')]).toBeCloseTo(5);
});

test('a copy on the fast path does all that one off it does, whatever the game writes', async () => {
  const stage = await createModelStage();
  const { renderer, world, components, Transform } = stage;
  const { Animation, CrossFade, Unanimated } = components;
  const random = seeded(4);
  const file = randomFigure(random, 4);
  for (const name of 'abc') file.randomClip(name, 0.6);
  const model = await stage.load(file);
  setClipEvents(
    renderer,
    model.clips[0],
    [0, 0.7].map((time) => ({ time, name: `${time}` })),
  );
  const [fast, slow] = [0, 1].map(() => spawnFigure(stage, model, file, { animation: 'a' }));
  // A clip on an upper layer keeps it off, even with no weight.
  playClip(renderer, slow.root, 'c', { layer: 1, weight: 0, speed: 0, fade: 0 });
  for (const { root } of [fast, slow]) playClip(renderer, root, null, { layer: 3, fade: 0 });
  const upper = getAnimationLayer(renderer, 3);
  const tipOf = (root) => findNode(renderer, root, 'joint3');
  const changes = [
    (root, n) => playClip(renderer, root, 'abc'[Math.floor(n * 3)], { fade: 0.9 }),
    (root, n) => playClip(renderer, root, 'a', { fade: n, speed: 2 - 4 * n, loop: n < 0.5 }),
    (root, n) => playClip(renderer, root, n < 0.5 ? null : 'b', { fade: 0.5, time: n }),
    (root, n) => Animation.speed.fill(Math.round(n * 4) - 2, root, root + 1),
    (root, n) => Animation.time.fill(n, root, root + 1),
    (root, n) => Animation.weight.fill(Math.min(n * 2, 1), root, root + 1),
    (root, n) => CrossFade.weight.fill(n, root, root + 1),
    (root, n) => playClip(renderer, root, n < 0.3 ? 'b' : null, { layer: 3, mask: 'joint1', fade: 0.3 }),
    (root, n) => upper.clip.fill(n < 0.4 ? model.clips[2].id : 0, root, root + 1),
    (root, n) => Transform.sx.fill(n < 0.5 ? 1 : 1.25, tipOf(root), tipOf(root) + 1),
    (root, n) => (n < 0.2 ? addComponent : removeComponent)(world, tipOf(root), Unanimated),
  ];
  let parked = 0;
  for (let frame = 0, time = 0; frame < 240; frame++) {
    const [change, n] = [random.pick(changes), random.next()];
    if (random.chance(0.3)) for (const { root } of [fast, slow]) change(root, n);
    time += random.pick([0, 50, 130, 400]);
    renderer.render(time);
    parked += animatorOf(renderer).parked.actors.length;
    const { count, entity, name } = readAnimationEvents(renderer);
    const state = ({ root }) => [
      Animation.time[root],
      CrossFade.weight[root],
      upper.time[root],
      ...Object.values(Transform).map((field) => field[tipOf(root)]),
    ];
    const heard = ({ root }) => name.slice(0, count).filter((_, i) => entity[i] === root);
    expectNear(state(fast), state(slow), 1e-4, `frame ${frame}`);
    expect(heard(fast)).toEqual(heard(slow));
    if (frame % 5 > 0) continue;
    const skins = await Promise.all([fast, slow].map(({ root }) => readSkin(renderer, root, 4)));
    expectNear(skins[0].flat(), skins[1].flat(), 1e-3, `the skin in frame ${frame}`);
    if (frame % 15 === 0) await fast.read(time);
  }
  expect(parked).toBeGreaterThan(50);
});

test('a layered, constrained pose and its attachment show alike in picks, outlines, shadows and motion vectors', async () => {
  const stage = await createModelStage();
  const { renderer, world, components } = stage;
  const root = await stage.show(arm(), { position: [0, -10, 0] });
  playClip(renderer, root, 'lift', { layer: 1, weight: 0.5, mask: 'shoulder', loop: false, fade: 0 });
  spawnLookAt(renderer, root, { joint: 'elbow', forward: [1, 0, 0], position: [12, 99, 0] });
  const held = hang(stage, findNode(renderer, root, 'elbow'), [16, 0, 0]);
  const motion = effect(renderer, 'vec4f(0.25 + pixel.motion * view.viewport.zw / 40.0, 0.0, 1.0)');
  for (const time of [0, 600]) await stage.capture(time);
  const [onForearm, onHeld] = [
    [44, 24],
    [44, 16],
  ];
  let picture = await stage.capture(1000);
  for (const pixel of [onForearm, onHeld]) picture.expect(...pixel, [0.25, 0.25 - 4 / 40, 0]);
  motion.remove();

  expect((await renderer.pick(...onForearm)).entity).toBe(root);
  expect((await renderer.pick(...onHeld)).entity).toBe(held);
  addComponent(world, root, components.Outline);
  picture = await stage.capture(1000);
  for (const [x, y] of [onForearm, onHeld]) picture.expect(x + 2, y, WHITE);
  components.Outline.width[root] = 0;

  enableLighting(renderer);
  spawn(renderer, stage.over([0, 0, 64, 64], -20));
  spawnLight(renderer, { direction: [-1, 0, -1], shadows: { size: 512, cascades: 1 } });
  for (const [time, drop] of [
    [1, 0],
    [0, 10],
    [1, 0],
  ]) {
    playClip(renderer, root, 'lift', { layer: 1, weight: 0.5, mask: 'shoulder', time, speed: 0, fade: 0 });
    for (let frame = 0; frame < 2; frame++) picture = await stage.capture(1000);
    for (const [x, y] of [onForearm, onHeld]) picture.expect(x - 20, y + drop, BLACK);
    expect(picture.bytes(24, drop ? 16 : 39)[0]).toBeGreaterThan(150);
  }
});

test('the shadows of a copy that just plays, and of what it holds, move on from frame to frame', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const root = await stage.show(arm(), { position: [0, -10, 0], animation: 'lift' });
  hang(stage, findNode(renderer, root, 'elbow'), [0, 8, 0]);
  enableLighting(renderer);
  spawn(renderer, stage.over([0, 0, 64, 64], -20));
  spawnLight(renderer, { direction: [-1, 0, -1], shadows: { size: 512, cascades: 1 } });
  await renderer.compile();
  for (const time of [0, 50, 100]) renderer.render(time);
  for (const time of [300, 600, 900]) {
    renderer.render(time);
    const picture = await stage.capture(time);
    const y = 42 - time / 50;
    for (const above of [0, 8]) picture.expect(24, y - above, BLACK);
    expect(picture.bytes(24, y + 5)[0]).toBeGreaterThan(150);
    expect(picture.bytes(24, y - 4)[0]).toBeGreaterThan(150);
  }
});

test('only copies that a view or a shadow can see are posed, and the others are right when they appear', async () => {
  const stage = await createModelStage();
  const { renderer, Transform, Visibility } = stage;
  const model = await stage.load(arm());
  const animation = { clip: 'lift', loop: false };
  const [far, hidden, elsewhere] = [{ position: [500, 0, 0] }, { visible: false }, { layers: 2 }].map((more) =>
    spawnModel(renderer, model, { animation, ...more }),
  );
  const { pass } = animatorOf(renderer);
  // Its fishing rod reaches into the picture.
  hang(stage, findNode(renderer, far, 'elbow'), [-532, 0, 0]);
  await stage.expectAt(0, square(-20, 0));
  await stage.expectAt(250, square(-20, 5));
  expect(pass.posed).toBe(0);
  await stage.expectAt(2000, square(-20, 20));
  Transform.x[far] = 0;
  await stage.expectAt(2000, bar(20));
  expect(pass.posed).toBe(1);
  await stage.expectAt(2100, bar(20));
  expect(pass.posed, 'a pose that holds still').toBe(0);
  for (const root of [far, hidden, elsewhere]) Visibility.visible[root] = 0;

  // Above the picture, with its shadow in it.
  enableLighting(renderer);
  spawn(renderer, stage.over([0, 0, 64, 64], -20));
  spawnLight(renderer, { type: 'ambient', intensity: 0 });
  spawnModel(renderer, model, { position: [0, 80, 0], animation: { clip: 'bend', time: 1, loop: false } });
  await stage.capture(2100);
  expect(pass.posed).toBe(0);
  spawnLight(renderer, { direction: [0, -4, -1], shadows: { size: 1024, cascades: 1 } });
  const picture = await stage.capture(2100);
  picture.expect(44, 24, BLACK);
  expect(picture.bytes(52, 32)[0]).toBeGreaterThan(50);
});

test('a clip of one frame is a pose that holds still, even if it loops', async () => {
  const { renderer, show } = await createModelStage();
  const file = arm();
  file.clip('pose', [file.elbow, 'rotation', [0], [turnZ(1)]]);
  await show(file, { animation: 'pose' });
  for (const time of [0, 20, 40, 60]) renderer.render(time);
  expect(animatorOf(renderer).pass.posed).toBe(0);
});
