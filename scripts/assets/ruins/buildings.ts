// A terrace on the far side of a pond, whose water lies at y = 0, and a bridge to it.
import { type Rgb, type Ring, shade } from '../../../game/scenery/low-poly.ts';
import type { Point } from '../explorer/skeleton.ts';
import { Masonry } from './masonry.ts';

const FLOOR = 1.1;
const BRIDGE = 4;

const marked = (spawn: string, ...places: Point[]) =>
  places.map(([x, y, z]) => ({ spawn, at: [x, FLOOR + y, z] as Point }));

/** Props are marked by their centres. */
// biome-ignore format: a table
export const MARKERS = [
  ...marked('player', [BRIDGE, 0, 4]),
  ...marked('barrel', [-2.6, 0.55, -6.9], [8.3, 0.55, -9.5], [-9, 0.55, -12], [2, 0.55, -15.5], [3.2, 0.55, -16]),
  ...marked('crate', [-3.6, 0.45, -7.1], [-1.6, 0.45, -7.2], [-2.6, 0.45, -8], [-3.2, 1.36, -7.6], [-2, 1.36, -7.7]),
  ...marked('crate', [5, 0.45, -11], [4, 0.45, -11.2], [4.5, 1.36, -11.1], [9.3, 0.45, -10], [-8, 0.45, -12.5]),
];

function column(stone: Masonry, x: number, z: number, drums: number): void {
  stone.block([x, FLOOR + 0.15, z], [1.15, 0.3, 1.15]);
  for (let drum = 0; drum < drums; drum++) stone.drum([x, FLOOR + 0.3 + drum * 0.9, z], 0.44 - drum * 0.015, 0.9);
  if (drums === 4) stone.block([x, FLOOR + 4.05, z], [1.1, 0.3, 1.1]);
}

function gate(stone: Masonry, x: number, z: number, courses: number): void {
  for (const side of [-1, 1])
    stone.wall([x + side * 1.6, FLOOR, z], [x + side * 2.5, FLOOR, z], 1, () => courses * 0.55);
  stone.arch([x, FLOOR + courses * 0.55 - 0.05, z], 2, 0.9);
}

export function buildRuins(): Masonry {
  const stone = new Masonry();
  const ragged = (height: number, dip: number) => (share: number) =>
    height - dip * Math.abs(Math.sin(share * 5 + height)) + stone.random(-0.3, 0.3);
  stone.pave([-14, -19], [12, -6], FLOOR, 1.6);
  stone.wall([-14, -1.95, -6.5], [12, -1.95, -6.5], 0.8, () => 2.75);
  for (const x of [-13.5, 11.5]) stone.wall([x, -0.85, -19], [x, -0.85, -7], 0.8, () => 1.65);
  for (let step = 0; step < 8; step++) {
    for (const x of [-9.2, -7.6]) stone.block([x, FLOOR - 1.25 - step * 0.25, -5.75 + step * 0.5], [1.6, 2, 0.5]);
  }

  stone.pave([BRIDGE - 1.5, -6], [BRIDGE + 1.5, 17], FLOOR, 1);
  for (let z = -2; z < 15; z += 4) {
    stone.wall([BRIDGE - 1.7, -2.5, z], [BRIDGE + 1.7, -2.5, z], 0.9, () => 3.3);
    for (const side of [-1, 1]) stone.block([BRIDGE + side * 1.65, FLOOR + 0.1, z], [0.45, 0.8, 0.6]);
  }
  gate(stone, BRIDGE, -6.6, 5);
  stone.wall([BRIDGE + 2.5, FLOOR, -6.6], [12, FLOOR, -6.6], 0.7, (share) => 2.9 - 2.2 * share);

  for (const [i, drums] of [4, 4, 4, 2].entries()) column(stone, -13 + 2.9 * i - (i === 1 ? 0.3 : 0), -6.9, drums);
  for (const x of [-11.55, -8.65]) stone.block([x, FLOOR + 4.5, -6.9], [2.9, 0.6, 0.9]);
  for (const [i, drums] of [4, 3, 4, 4, 1].entries()) column(stone, -13 + 2.9 * i, -14, drums);
  stone.block([-5.75, FLOOR + 4.5, -14], [3.8, 0.6, 0.9]);
  stone.drum([-5.5, FLOOR + 0.42, -10], 0.42, 0.9, [90, 50, 0]);

  gate(stone, -2, -18.4, 6);
  stone.wall([-14, FLOOR, -18.4], [-4.5, FLOOR, -18.4], 0.8, ragged(5.4, 2));
  stone.wall([0.5, FLOOR, -18.4], [12, FLOOR, -18.4], 0.8, ragged(6, 2.6));
  stone.wall([11.6, FLOOR, -18], [11.6, FLOOR, -10], 0.8, (share) => 4.4 - 4 * share);

  // What has fallen into the pond.
  stone.drum([-2.5, -1.9, 0.5], 0.44, 2.7, [14, 0, 20]);
  for (let i = 0; i < 14; i++) {
    const turn: Point = [stone.random(-25, 25), stone.random(0, 90), stone.random(-25, 25)];
    stone.block([stone.random(-12, 1), stone.random(-1.1, -0.4), stone.random(-5.5, -3.5)], [1.1, 0.55, 0.7], turn);
  }
  return stone;
}

export function buildCrate(): Masonry {
  const wood = new Masonry();
  const plank: Rgb = [0.42, 0.22, 0.08];
  for (const i of [-1, 0, 1]) wood.block([0, i * 0.28, 0], [0.84, 0.28, 0.84], undefined, shade(plank, 1 + 0.08 * i));
  for (const axis of [0, 1, 2]) {
    for (const corner of [0, 1, 2, 3]) {
      const [at, size]: Point[] = [
        [0, 0, 0],
        [0.12, 0.12, 0.12],
      ];
      size[axis] = axis === 1 ? 0.9 : 0.66;
      at[(axis + 1) % 3] = corner & 1 ? 0.39 : -0.39;
      at[(axis + 2) % 3] = corner & 2 ? 0.39 : -0.39;
      wood.block(at, size, undefined, shade(plank, 0.55));
    }
  }
  return wood;
}

export function buildBarrel(): Masonry {
  const barrel = new Masonry();
  const red: Rgb = [0.62, 0.03, 0.02];
  const hoop = (y: number, color: Rgb): Ring[] =>
    [0.36, 0.42, 0.42, 0.36].map((radius, i) => [radius, y + (i < 2 ? -0.06 : 0.06), color]);
  // biome-ignore format: a table
  barrel.add({ sides: 12, rings: [[0, -0.54, red], [0.34, -0.54, red], [0.41, -0.2, red], [0.41, 0.2, red], [0.34, 0.54, red], [0, 0.54, red]] }, [0, 0, 0]);
  barrel.add({ sides: 12, rings: hoop(0, [0.95, 0.65, 0.05]) }, [0, 0, 0]);
  for (const y of [-0.36, 0.36])
    barrel.add({ sides: 12, rings: hoop(y, [0.04, 0.035, 0.035]) }, [0, 0, 0], [0.95, 1, 0.95]);
  return barrel;
}
