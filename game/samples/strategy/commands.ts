// The pointer: a drag selects the player's units in its box, and a click sends them.
import { addComponent, hasComponent, query, removeComponent } from 'bitecs';
import { screenToRay } from 'drawbridge-gpu';
import { overlapScreenRect } from 'drawbridge-gpu/raycast';
import { raycastTerrain } from 'drawbridge-gpu/terrain';
import { clamp } from '../../scenery/numbers.ts';
import { create } from '../../site/dom.ts';
import type { SampleContext } from '../../site/sample.ts';
import { OWN, Selected, SPACING, Unit } from './armies.ts';
import { OPEN } from './field.ts';

type Point = [x: number, y: number];

/** In CSS pixels. A pointer that strays less has clicked. */
const SLACK = 5;

export function createCommands({ renderer, world, canvas, hud }: SampleContext, camera: number, ground: number): void {
  const { Transform } = renderer.components;
  const box = hud.appendChild(create('div', { hidden: true }));
  box.style.cssText = 'position: absolute; border: 1px solid #9f9; background: #9f92';
  const inPixels = ([x, y]: Point): Point => [
    (x * canvas.width) / canvas.clientWidth,
    (y * canvas.height) / canvas.clientHeight,
  ];

  function select([x, y]: Point, [toX, toY]: Point): void {
    for (const eid of [...query(world, [Selected])]) removeComponent(world, eid, Selected);
    const rect = { x, y, width: toX - x, height: toY - y };
    // A captain's parts answer as the captain.
    for (const eid of overlapScreenRect(renderer, camera, rect, { layers: OWN }))
      if (hasComponent(world, eid, Unit)) addComponent(world, eid, Selected);
  }

  /** They form a square there, each in the rank and file that it is nearest to now. */
  function send([x, y]: Point): void {
    const hit = raycastTerrain(renderer, ground, screenToRay(renderer, camera, x, y));
    if (!hit) return;
    const units = [...query(world, [Selected])].sort((a, b) => Transform.z[a] - Transform.z[b]);
    const side = Math.ceil(Math.sqrt(units.length));
    const half = ((side - 1) * SPACING) / 2;
    const [left, top] = [hit.point[0], hit.point[2]].map((middle) => clamp(middle, half - OPEN, OPEN - half) - half);
    for (let row = 0; row < side; row++) {
      const rank = units.slice(row * side, (row + 1) * side).sort((a, b) => Transform.x[a] - Transform.x[b]);
      for (const [file, eid] of rank.entries()) {
        Unit.goalX[eid] = left + file * SPACING;
        Unit.goalZ[eid] = top + row * SPACING;
      }
    }
  }

  let press: { at: Point; selects: boolean } | undefined;
  const end = () => {
    press = undefined;
    box.hidden = true;
  };
  canvas.addEventListener('pointerdown', ({ offsetX, offsetY, button, shiftKey, isPrimary }) => {
    // A second finger, Shift and the other buttons drag the camera.
    end();
    if (isPrimary) press = { at: [offsetX, offsetY], selects: button === 0 && !shiftKey };
  });
  canvas.addEventListener('pointermove', ({ offsetX, offsetY }) => {
    if (!press?.selects) return;
    const [x, y] = press.at;
    const sides = {
      left: Math.min(x, offsetX),
      top: Math.min(y, offsetY),
      width: Math.abs(offsetX - x),
      height: Math.abs(offsetY - y),
    };
    for (const [side, pixels] of Object.entries(sides)) box.style.setProperty(side, `${pixels}px`);
    box.hidden = false;
  });
  canvas.addEventListener('pointerup', ({ offsetX, offsetY }) => {
    if (!press) return;
    const { at, selects } = press;
    end();
    if (Math.hypot(offsetX - at[0], offsetY - at[1]) < SLACK) send(inPixels(at));
    else if (selects) select(inPixels(at), inPixels([offsetX, offsetY]));
  });
  canvas.addEventListener('pointercancel', end);
}
