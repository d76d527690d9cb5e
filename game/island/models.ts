// The island's own meshes.
import { lowPoly, type Part, type Rgb, type Ring, shade } from '../scenery/low-poly.ts';

const CREAM: Rgb = [0.9, 0.8, 0.62];
const INK: Rgb = [0.02, 0.015, 0.02];
const RED: Rgb = [0.7, 0.06, 0.04];
const WHITE: Rgb = [1, 1, 1];

export const LAMP_HEIGHT = 17.2;

/** A dancing mushroom, facing +Z. */
export function dancer(cap: Rgb) {
  // biome-ignore format: a table
  const eye = (x: number): Part => ({ sides: 3, at: [x, 0.42, 0.2], rings: [[0, -0.08, INK], [0.055, 0, INK], [0, 0.08, INK]] });
  // biome-ignore format: a table
  return lowPoly(
    { sides: 6, rings: [[0.17, 0, shade(CREAM, 0.6)], [0.27, 0.22, CREAM], [0.18, 0.72, CREAM]] },
    { sides: 7, rings: [[0.47, 0.6, shade(cap, 0.8)], [0.32, 0.88, cap], [0, 1, shade(cap, 1.3)]] },
    eye(-0.09),
    eye(0.09),
  );
}

export function lighthouse() {
  const wall = (y: number, color: Rgb): Ring => [2.7 - y * 0.065, y, color];
  const bands = [0, 1, 2, 3, 4].map((band) => ({
    sides: 12,
    rings: [band * 3.4 - 1, band * 3.4 + 2.4].map((y) => wall(y, band % 2 ? RED : CREAM)),
  }));
  // biome-ignore format: a table
  return lowPoly(
    ...bands,
    { sides: 12, rings: [[1.6, 15.4, INK], [2.5, 16, INK], [2.5, 16.3, INK], [0, 16.3, INK]] },
    { sides: 12, rings: [[0, 18.2, INK], [2.1, 18.2, RED], [0, 20.4, RED]] },
  );
}

export function maypole(color: Rgb) {
  // biome-ignore format: a table
  return lowPoly(
    { sides: 6, rings: [[0.5, -0.3, CREAM], [0.3, 1.5, CREAM], [0.35, 4.4, CREAM]] },
    { sides: 10, rings: [[0, 4.3, CREAM], [2.4, 4, CREAM]] },
    { sides: 10, rings: [[2.4, 4, shade(color, 0.8)], [1.9, 5.1, color], [0.9, 5.7, color], [0, 5.85, shade(color, 1.3)]] },
  );
}

/** Two pyramids, base to base, one unit high. */
// biome-ignore format: a table
export const gem = () => lowPoly({ sides: 4, rings: [[0, -0.5, WHITE], [0.38, 0, WHITE], [0, 0.5, WHITE]] });

/** A little cloud of dust, one unit in radius. */
// biome-ignore format: a table
export const puff = () => lowPoly({ sides: 6, rings: [[0, -0.6, CREAM], [1, -0.1, CREAM], [0.75, 0.5, WHITE], [0, 0.8, WHITE]] });

export const CAPS: Rgb[] = [
  [0.8, 0.07, 0.04],
  [0.95, 0.4, 0.03],
  [0.03, 0.42, 0.5],
  [0.8, 0.2, 0.38],
  [0.3, 0.13, 0.65],
];
