// Plays the third-person sample by its keys, pointer and touch pad.
import { query } from 'bitecs';
import { worldToScreen } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import sample from '../../game/samples/third-person.ts';
import { hostSample } from './sample-host.ts';

test('the explorer walks, jumps, is stopped by a wall, marks it, sets a barrel off and swims', async () => {
  const { renderer, canvas, hud, advance } = await hostSample(sample, 96, 54);
  const { world, components } = renderer;
  const { Transform, Animation, Camera, Decal, Visibility } = components;
  const [[player], [camera]] = [Animation, Camera].map((component) => query(world, [component]));
  const press = (type, codes) => codes.map((code) => canvas.dispatchEvent(new KeyboardEvent(type, { code })));
  function hold(seconds, ...codes) {
    press('keydown', codes);
    for (let step = 0; step < seconds * 60; step++) advance(1 / 60);
    press('keyup', codes);
  }
  async function click(point) {
    await renderer.capture();
    const { x, y } = worldToScreen(renderer, camera, point);
    const { left, top, width } = canvas.getBoundingClientRect();
    const place = { clientX: left + (x * width) / canvas.width, clientY: top + (y * width) / canvas.width };
    // A pointer that does not exist cannot be captured.
    canvas.setPointerCapture = () => {};
    for (const type of ['pointerdown', 'pointerup']) canvas.dispatchEvent(new PointerEvent(type, place));
    hold(0.3);
  }
  /** Holds a finger on the top of a part of the touch pad. */
  function touch(seconds, selector) {
    const part = hud.querySelector(selector);
    part.style.display = 'grid';
    const { left, top, width } = part.getBoundingClientRect();
    const finger = { pointerId: 2, clientX: left + width / 2, clientY: top, bubbles: true };
    part.dispatchEvent(new PointerEvent('pointerdown', finger));
    hold(seconds);
    part.dispatchEvent(new PointerEvent('pointerup', finger));
  }
  const floor = 1.1;

  touch(0.3, '.touch-button');
  expect(Transform.y[player]).toBeGreaterThan(floor + 0.8);
  hold(1);
  expect(Transform.y[player]).toBeCloseTo(floor, 1);

  await click([2, 2.5, -6.1]);
  const [hole] = query(world, [Decal]);
  expect(Transform.z[hole]).toBeCloseTo(-6.1, 0);
  const hidden = () =>
    query(world, [Visibility]).filter((eid) => !Visibility.visible[eid] && Visibility.layers[eid] === 2);
  await click([-2.6, 1.7, -6.9]);
  expect(hidden()).toHaveLength(1);

  // Off the bridge, and across the pond to the terrace's wall.
  const from = Transform.z[player];
  touch(0.6, '.touch-stick');
  expect(Transform.z[player]).toBeLessThan(from - 1.5);
  hold(1, 'KeyA', 'Space');
  hold(1.5);
  expect(Transform.y[player]).toBeCloseTo(-1, 0);
  hold(0.5, 'KeyD');
  hold(4, 'KeyW', 'KeyD');
  expect(Transform.z[player]).toBeGreaterThan(-6.1);
  expect(Transform.z[player]).toBeLessThan(-1);
  hold(2);
  expect(hidden()).toHaveLength(0);
});
