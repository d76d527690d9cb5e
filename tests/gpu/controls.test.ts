import { removeEntity } from 'bitecs';
import { screenToRay, spawnCamera, worldToScreen } from 'drawbridge-gpu';
import { createFlyControls, createOrbitControls } from 'drawbridge-gpu/controls';
import { expect, onTestFinished, test } from 'vitest';
import { createStage, expectError } from './stage.ts';

const SIZE = 120;
const near = (values) => values.map((value) => expect.closeTo(value, 2));

async function setUp(cameraOptions = {}) {
  const canvas = Object.assign(document.createElement('canvas'), { width: SIZE, height: SIZE });
  canvas.style.cssText = 'position: fixed; left: 0; top: 0';
  document.body.append(canvas);
  onTestFinished(() => canvas.remove());
  const { renderer, world, Transform } = await createStage({ canvas });
  const camera = spawnCamera(renderer, { position: [0, 0, 10], ...cameraOptions });
  let now = 0;
  const send = (event) => canvas.dispatchEvent(event);
  const pointer = (type, [clientX, clientY], more) =>
    send(new PointerEvent(type, { clientX, clientY, pointerId: 1, buttons: 1, ...more }));
  return {
    renderer,
    world,
    camera,
    Transform,
    pointer,
    position: () => [Transform.x[camera], Transform.y[camera], Transform.z[camera]],
    forward: () => screenToRay(renderer, camera, SIZE / 2, SIZE / 2).direction,
    play(seconds = 0.1) {
      renderer.render(now);
      for (let i = 0; i < Math.round(seconds * 10); i++) {
        now += 100;
        renderer.render(now);
      }
    },
    drag(from, to, more) {
      pointer('pointerdown', from, more);
      pointer('pointermove', to, more);
      pointer('pointerup', to, more);
    },
    /** These two return whether the page still gets the event. */
    wheel: (deltaY) => send(new WheelEvent('wheel', { deltaY, clientX: 60, clientY: 60, cancelable: true })),
    key: (type, code, more) => send(new KeyboardEvent(type, { code, cancelable: true, ...more })),
    blur: () => send(new Event('blur')),
  };
}

test('a drag circles the target at one distance, facing it, and glides to the same place when smoothed', async () => {
  for (const smoothing of [0, 0.08]) {
    const { renderer, camera, drag, play, position, forward } = await setUp({ position: [1, 2, 13] });
    createOrbitControls(renderer, camera, { target: [1, 2, 3], smoothing });
    // A third of the height is a quarter turn. The scene follows the hand, so the camera goes the other way.
    drag([20, 60], [60, 60]);
    play(0.1);
    expect(position()[2] > 4).toBe(smoothing > 0);
    play(1);
    expect(position()).toEqual(near([-9, 2, 3]));
    expect(forward()).toEqual(near([1, 0, 0]));
  }
});

test.each([{}, { projection: 'orthographic' }])('panning keeps the target under the pointer: %o', async (options) => {
  const { renderer, camera, drag, play } = await setUp({ position: [4, 5, 6], ...options });
  createOrbitControls(renderer, camera, { smoothing: 0 });
  drag([60, 60], [90, 40], { buttons: 2 });
  play();
  const { x, y } = worldToScreen(renderer, camera, [0, 0, 0]);
  expect([x, y]).toEqual(near([90, 40]));
});

test('over a map, a plain drag is left to the game, and panning slides the ground under the pointer', async () => {
  const { renderer, camera, drag, key, play, position } = await setUp({
    position: [4, 5, 6],
    projection: 'orthographic',
  });
  const { target } = createOrbitControls(renderer, camera, { smoothing: 0, rotate: false, pan: 'ground' });
  drag([60, 60], [90, 40]);
  play();
  expect(position()).toEqual(near([4, 5, 6]));
  drag([60, 60], [90, 40], { buttons: 2 });
  play();
  expect(worldToScreen(renderer, camera, [0, 0, 0])).toMatchObject({ x: expect.closeTo(90), y: expect.closeTo(40) });
  key('keydown', 'ArrowUp');
  play();
  expect(worldToScreen(renderer, camera, [0, 0, 0]).y).toBeGreaterThan(42);
  expect([target[1], position()[1]]).toEqual(near([0, 5]));
});

test.each([{}, { projection: 'orthographic' }])('a pinch to twice the gap doubles the picture: %o', async (options) => {
  const { renderer, camera, pointer, play } = await setUp(options);
  createOrbitControls(renderer, camera, { smoothing: 0 });
  const size = () => worldToScreen(renderer, camera, [1, 0, 0]).x - SIZE / 2;
  const before = size();
  pointer('pointerdown', [50, 60]);
  pointer('pointerdown', [70, 60], { pointerId: 2 });
  pointer('pointermove', [40, 60]);
  pointer('pointermove', [80, 60], { pointerId: 2 });
  play();
  expect(size()).toBeCloseTo(2 * before, 3);
});

test('limits and the floor hold, and a write to the position or the target is followed', async () => {
  const { renderer, camera, Transform, drag, wheel, play, position, forward } = await setUp();
  const options = { smoothing: 0, minDistance: 5, maxPitch: Math.PI / 6, floor: () => -3 };
  const orbit = createOrbitControls(renderer, camera, options);
  for (let i = 0; i < 20; i++) wheel(-100);
  drag([60, 0], [60, 119]);
  play();
  expect(position()).toEqual(near([0, 2.5, 5 * Math.cos(Math.PI / 6)]));

  orbit.pitch = -Math.PI / 3;
  play();
  expect(position()).toEqual(near([0, -3, 2.5]));
  expect(forward()).toEqual(near([0, 3 / Math.hypot(3, 2.5), -2.5 / Math.hypot(3, 2.5)]));

  [Transform.x[camera], Transform.y[camera], Transform.z[camera]] = [20, 0, 0];
  play();
  orbit.target[2] = 7;
  play();
  expect([...position(), ...forward()]).toEqual(near([20, 0, 7, -1, 0, 0]));
});

test('keys turn the orbit while held, and none sticks when the focus leaves', async () => {
  const { renderer, camera, key, blur, play } = await setUp();
  const orbit = createOrbitControls(renderer, camera, { smoothing: 0 });
  expect([key('keydown', 'Tab'), key('keydown', 'Equal', { ctrlKey: true })]).toEqual([true, true]);
  expect(key('keydown', 'ArrowRight')).toBe(false);
  play(0.5);
  const { yaw } = orbit;
  expect(yaw).toBeGreaterThan(0.5);
  blur();
  play(0.5);
  expect([orbit.yaw, orbit.distance]).toEqual([yaw, 10]);
});

test("input is left to the page outside the camera's viewport, while disabled, and once the camera is gone", async () => {
  const { renderer, world, camera, drag, wheel, play, position } = await setUp({ viewport: { x: 0.25, width: 0.75 } });
  const orbit = createOrbitControls(renderer, camera, { smoothing: 0 });
  drag([10, 60], [100, 60]);
  orbit.enabled = false;
  expect(wheel(100)).toBe(true);
  orbit.enabled = true;
  play();
  expect(position()).toEqual(near([0, 0, 10]));
  expect(wheel(100)).toBe(false);
  removeEntity(world, camera);
  expect(wheel(100)).toBe(true);
  expect(spawnCamera(renderer, { position: [1, 2, 3] })).toBe(camera);
  play();
  expect(position()).toEqual([1, 2, 3]);
});

test('a fly camera goes where it looks, at its speed, with a level horizon', async () => {
  const { renderer, camera, drag, key, play, position, forward } = await setUp();
  const fly = createFlyControls(renderer, camera, { smoothing: 0, speed: 4, boost: 2, floor: () => -1 });
  drag([0, 60], [120, 60]);
  key('keydown', 'KeyW');
  play(0.5);
  expect([...position(), ...forward()]).toEqual(near([2, 0, 10, 1, 0, 0]));

  key('keydown', 'KeyD', { shiftKey: true });
  play(0.5);
  expect(position()).toEqual(near([2 + 4 * Math.SQRT1_2, 0, 10 + 4 * Math.SQRT1_2]));

  key('keyup', 'KeyD');
  drag([60, 0], [60, 500]);
  play(1);
  expect([position()[1], forward()[1]]).toEqual(near([-1, -1]));
  expect(screenToRay(renderer, camera, SIZE, SIZE / 2).direction[2]).toBeCloseTo(Math.sin(Math.PI / 6), 2);
  fly.destroy();
  expect(key('keydown', 'KeyW')).toBe(true);
});

test('bad input is refused by name', async () => {
  const { renderer, camera } = await setUp();
  const orbit = (options) => () => createOrbitControls(renderer, camera, options);
  expectError(orbit({ minDistance: 5, maxDistance: 2 }), 'invalid-option', /maxDistance is 2; .* at least 5/);
  expectError(orbit({ damping: 1 }), 'invalid-option', /"damping" is unknown/);
  expectError(orbit({ floor: 0 }), 'invalid-option', /floor is 0; give a function/);
  expectError(() => createFlyControls(renderer, 99), 'invalid-entity', /camera is 99/);
  const offscreen = await createStage();
  expectError(() => createFlyControls(offscreen.renderer, offscreen.flatCamera()), 'invalid-option', /OffscreenCanvas/);
});
