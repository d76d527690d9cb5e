// Plays the strategy sample as a player would.
import { hasComponent, query } from 'bitecs';
import { worldToScreen } from 'drawbridge-gpu';
import { expect, onTestFinished, test } from 'vitest';
import { BLUE, RED, Selected, Unit } from '../../game/samples/strategy/armies.ts';
import sample from '../../game/samples/strategy.ts';
import { hostSample } from './sample-host.ts';

test('a box selects, a click sends, the fog hides, and a load brings the battle back', async () => {
  const { renderer, canvas, gui, advance, capture } = await hostSample(sample, 160, 90);
  onTestFinished(() => localStorage.clear());
  const { world } = renderer;
  const { Transform, Visibility, Camera } = renderer.components;
  const [camera] = query(world, [Camera]);
  const press = (name) => gui.controllers.find(({ property }) => property === name).object[name]();
  const pointer = (type, x, y) => {
    const scale = canvas.clientWidth / canvas.width;
    const buttons = Number(type !== 'pointerup');
    canvas.dispatchEvent(new PointerEvent(type, { clientX: x * scale, clientY: y * scale, isPrimary: true, buttons }));
  };
  const play = (seconds) => {
    for (let step = 0; step < seconds * 10; step++) advance(0.1);
  };
  const units = () => [...query(world, [Unit])];
  expect(units().length).toBe(10_000);
  play(0.1);
  await capture();
  for (const eid of units().filter((eid) => Unit.team[eid] === RED && Math.abs(Transform.x[eid]) < 60)) {
    const depth = -Transform.z[eid];
    if (depth < 8 || depth > 25) expect(Visibility.visible[eid]).toBe(Number(depth < 8));
  }

  const eye = Transform.x[camera];
  for (const [type, x, y] of [
    ['pointerdown', 20, 30],
    ['pointermove', 90, 80],
    ['pointerup', 90, 80],
  ])
    pointer(type, x, y);
  for (const eid of units()) {
    const at = worldToScreen(renderer, camera, [Transform.x[eid], Transform.y[eid] + 0.6, Transform.z[eid]]);
    const inside = at ? Math.min(at.x - 20, 90 - at.x, at.y - 30, 80 - at.y) : -Infinity;
    if (inside > 0 || inside < -12)
      expect(hasComponent(world, eid, Selected)).toBe(inside > 0 && Unit.team[eid] === BLUE);
  }
  const chosen = [...query(world, [Selected])];
  const goals = chosen.map((eid) => Unit.goalX[eid]);
  expect(chosen.length).toBeGreaterThan(20);
  for (const type of ['pointerdown', 'pointerup']) pointer(type, 150, 80);
  expect(chosen.map((eid) => Unit.goalX[eid])).not.toEqual(goals);

  play(2);
  const state = () =>
    units()
      .map((eid) => [Transform.x[eid], Transform.z[eid], Unit.health[eid]].join())
      .sort();
  const [before, picture] = [state(), await capture()];
  expect(Transform.x[camera]).toBe(eye);
  await press('save');
  play(4);
  expect(units().length).toBeLessThan(before.length);
  await press('load');
  expect(state()).toEqual(before);
  expect((await capture()).differences(picture)).toBe(0);
});
