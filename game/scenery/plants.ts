// Trees, flowers and boulders about one unit high, with their feet a little below the origin for sloping ground.
import { lowPoly, type Part, type Rgb, shade } from './low-poly.ts';

const STALK: Rgb = [0.12, 0.33, 0.04];
const BARK: Rgb = [0.1, 0.055, 0.03];

// biome-ignore format: a table
const trunk = (height: number): Part => ({ sides: 3, rings: [[0.055, -0.15, BARK], [0, height, BARK]] });

export function fir(needles: Rgb, sides = 5) {
  // biome-ignore format: a table
  const tier = (radius: number, from: number, to: number): Part => ({
    sides, rings: [[radius, from, shade(needles, 0.6 + from)], [0, to, shade(needles, 0.5 + to)]],
  });
  return lowPoly(trunk(0.6), tier(0.28, 0.12, 0.62), tier(0.21, 0.38, 0.82), tier(0.14, 0.62, 1.05));
}

export function broadleaf(leaves: Rgb, sides = 5) {
  return lowPoly(trunk(0.7), {
    sides,
    rings: [
      [0, 0.2, shade(leaves, 0.4)],
      [0.33, 0.38, shade(leaves, 0.7)],
      [0.26, 0.7, leaves],
      [0, 0.88, shade(leaves, 1.2)],
    ],
  });
}

export function flower(petals: Rgb) {
  // biome-ignore format: a table
  return lowPoly(
    { sides: 3, rings: [[0.14, -0.1, shade(STALK, 0.6)], [0, 0.9, STALK]] },
    { sides: 5, rings: [[0, 0.65, petals], [0.28, 0.9, petals], [0, 0.92, [1, 0.7, 0.1]]] },
  );
}

export function boulder(stone: Rgb) {
  // biome-ignore format: a table
  return lowPoly({ sides: 5, rings: [[0.7, -0.4, shade(stone, 0.6)], [0.5, 0.35, stone], [0, 0.55, stone]] });
}
