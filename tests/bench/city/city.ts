// The city: unlit towers of 1,000 triangles on a grid, under a turning camera among the roofs. Every contender draws
// this same data. From the camera's height, nine in ten of the towers inside the frustum show no pixel.
import { seeded } from '../../random.ts';
import type { Triple } from '../layout.ts';

export interface CityParams {
  count: number;
}

export const CAMERA = { height: 65, fovY: Math.PI / 4, near: 1, far: 2500 };
export const SKY: Triple = [0.2, 0.2, 0.2];

const LOT = 20;
const DESIGNS = 16;
const COLORS = 16;
const SIDES = 20;
const BANDS = 25;

/** Level with the ground, turning a little each frame. */
export const cameraRotationAt = (time: number): [number, number, number, number] => [
  0,
  Math.sin(0.2 + 0.001 * time),
  0,
  Math.cos(0.2 + 0.001 * time),
];

/** The camera also drifts along its street, so that towers come out from behind others. */
export const cameraZAt = (time: number) => -0.1 * time;

export interface Design {
  positions: Float32Array;
  indices: Uint16Array;
}

export interface Tower {
  design: number;
  color: number;
  position: Triple;
  scale: Triple;
}

/** A tower one unit wide and high: a rounded square with ledges, and a low roof. */
function design(roundness: number, taper: number): Design {
  const positions: number[] = [];
  const indices: number[] = [];
  for (let ring = 0; ring <= BANDS; ring++) {
    const isTop = ring === BANDS;
    const height = isTop ? 1 : (0.98 * ring) / (BANDS - 1);
    const radius = isTop ? 0.001 : 0.5 * (1 - taper * height) * (ring % 2 ? 0.96 : 1);
    for (let side = 0; side < SIDES; side++) {
      const [x, z] = [Math.cos, Math.sin].map((wave) => wave(((side + 0.5) / SIDES) * 2 * Math.PI));
      const reach = radius / (Math.abs(x) ** roundness + Math.abs(z) ** roundness) ** (1 / roundness);
      positions.push(x * reach, height, z * reach);
      const [here, next] = [ring * SIDES + side, ring * SIDES + ((side + 1) % SIDES)];
      if (!isTop) indices.push(here, here + SIDES, next, next, here + SIDES, next + SIDES);
    }
  }
  return { positions: new Float32Array(positions), indices: new Uint16Array(indices) };
}

export function createCity({ count }: CityParams) {
  const { range, int } = seeded(1);
  // An even number of lots a side puts the camera over a crossing.
  const side = 2 * Math.ceil(Math.sqrt(count) / 2);
  const lot = (index: number) => (index - (side - 1) / 2) * LOT + range(-2, 2);
  return {
    designs: Array.from({ length: DESIGNS }, () => design(range(3, 10), range(0, 0.2))),
    /** sRGB-encoded. */
    colors: Array.from({ length: COLORS }, () => [0, 1, 2].map(() => range(0.35, 0.95)) as Triple),
    towers: Array.from(
      { length: count },
      (_, i): Tower => ({
        design: int(DESIGNS),
        color: int(COLORS),
        position: [lot(i % side), 0, lot(Math.floor(i / side))],
        scale: [range(11, 16), range(15, 65), range(11, 16)],
      }),
    ),
  };
}
