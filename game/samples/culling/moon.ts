import { vec3 } from 'gl-matrix';
import { bumps, createChance, lump } from './shapes.ts';

const CRATERS = 900;
/** Craters are looked up in a grid of this many cells a side. */
const GRID = 8;

const cellOf = (value: number) => Math.min(GRID - 1, Math.floor(((value + 1) / 2) * GRID));

/** A bowl with a raised rim, over the distance from its centre in radii. */
const profile = (distance: number) =>
  distance < 1 ? 1.35 * distance ** 2.5 - 1 : 0.35 * Math.max(0, 2 - distance) ** 3;

function cratersByCell() {
  const chance = createChance(15485863);
  const craters = Array.from({ length: CRATERS }, () => ({
    centre: vec3.normalize([0, 0, 0], [chance(-1, 1), chance(-1, 1), chance(-1, 1)]),
    radius: 0.022 + 0.15 * chance() ** 8,
  }));
  return Array.from({ length: GRID ** 3 }, (_, cell) => {
    const [x, y, z] = [1, GRID, GRID ** 2].map((step) => ((Math.floor(cell / step) % GRID) * 2 + 1) / GRID - 1);
    return craters.filter(({ centre, radius }) => vec3.distance(centre, [x, y, z]) < 2 * radius + 2 / GRID);
  });
}

/** A cratered moon of radius 1 and 12 × `cells`² triangles. */
export function moon(cells: number) {
  const craters = cratersByCell();
  return lump(cells, (direction) => {
    const [x, y, z] = direction;
    let height = 0.055 * bumps([3 * x, 3 * y, 3 * z], 6);
    let dust = 0.3 + 0.35 * bumps([2 * z + 1, 2 * x, 2 * y], 5);
    for (const { centre, radius } of craters[cellOf(x) + GRID * (cellOf(y) + GRID * cellOf(z))]) {
      const shape = profile(vec3.distance(centre, direction) / radius);
      height += 0.22 * radius * shape;
      dust *= 1 + 0.3 * shape;
    }
    return { radius: 1 + height, color: [dust * 1.15, dust * 0.95, dust * 0.8] };
  });
}
