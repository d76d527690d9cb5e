// The island's plan: its ground, and where things stand on it. North is -Z, and the sea is at y = 0.
import { clamp, createRandom, mix, patches, smoothstep } from '../scenery/numbers.ts';

export interface Spot {
  x: number;
  z: number;
}

/** A heading of 0 faces +Z, and a quarter turn faces +X. */
export interface Pose extends Spot {
  heading: number;
}

export const MAP_SIZE = 400;
export const START: Pose = { x: 0, z: 72, heading: Math.PI };
export const LIGHTHOUSE = { x: 28, z: -74, radius: 3.2 };

/** Where the crowds dance. The last is on the islet, which only a gate leads to. */
export const GREENS: Spot[] = [
  { x: 0, z: 46 },
  { x: -58, z: 8 },
  { x: -30, z: -52 },
  { x: 56, z: 8 },
  { x: 132, z: -118 },
];
export const GREEN_RADIUS = 21;

/** Gate 0 leads to 1 and 1 to 0, and so on. One goes in against the heading, and comes out along it. */
export const GATES: Pose[] = [
  { x: 62, z: -30, heading: -0.15 },
  { x: 113, z: -96, heading: 2.43 },
  { x: 12, z: 64.5, heading: -0.65 },
  { x: -2, z: -72, heading: -1.2 },
];
export const GATE_RADIUS = 2.6;

// biome-ignore format: a table
const PATHS: [Spot, Spot][] = [
  [START, GREENS[0]], [GREENS[0], GREENS[1]], [GREENS[1], GREENS[2]], [GREENS[0], GREENS[3]], [GREENS[3], LIGHTHOUSE],
  [GREENS[2], { x: -8, z: -62 }], [{ x: -8, z: -62 }, LIGHTHOUSE], [GREENS[2], GREENS[3]],
  [GREENS[3], GATES[0]], [GATES[1], GREENS[4]], [START, GATES[2]], [GATES[3], GREENS[2]],
];
const LANDS = [
  { x: 0, z: 0, radius: 112 },
  { x: 128, z: -114, radius: 46 },
];
const HILLS = [
  { ...LIGHTHOUSE, radius: 26, height: 9 },
  { x: -8, z: 2, radius: 22, height: 9 },
  { x: -68, z: -42, radius: 17, height: 12 },
  { x: 52, z: 58, radius: 20, height: 8 },
  { x: -48, z: 58, radius: 18, height: 6 },
];

export const distance = (a: Spot, b: Spot) => Math.sqrt((a.x - b.x) ** 2 + (a.z - b.z) ** 2);

export const bearing = (from: Spot, to: Spot) => Math.atan2(to.x - from.x, to.z - from.z);

/** The shorter way round from one heading to another. */
export const turnTo = (from: number, to: number) => Math.atan2(Math.sin(to - from), Math.cos(to - from));

export const ahead = ({ x, z, heading }: Pose, length: number): Spot => ({
  x: x + length * Math.sin(heading),
  z: z + length * Math.cos(heading),
});

const nearest = (spot: Spot, others: Spot[]) =>
  others.reduce((least, other) => Math.min(least, distance(spot, other)), Infinity);

/** Negative on a green. */
export const fromGreen = (spot: Spot) => nearest(spot, GREENS) - GREEN_RADIUS;

export function fromPath(spot: Spot): number {
  return PATHS.reduce((least, [a, b]) => {
    const along = clamp(((spot.x - a.x) * (b.x - a.x) + (spot.z - a.z) * (b.z - a.z)) / distance(a, b) ** 2, 0, 1);
    return Math.min(least, distance(spot, { x: mix(a.x, b.x, along), z: mix(a.z, b.z, along) }));
  }, Infinity);
}

export function groundHeight(spot: Spot): number {
  const { x, z } = spot;
  const inland = Math.max(...LANDS.map((land) => land.radius - distance(spot, land))) + 5 * patches(x / 17, z / 17);
  const shore = mix(-9, 0, smoothstep(-22, 12, inland)) + 3.2 * smoothstep(4, 26, inland);
  const hills = HILLS.reduce(
    (sum, hill) => sum + hill.height * Math.exp(-((distance(spot, hill) / hill.radius) ** 2)),
    0,
  );
  const wildness = smoothstep(-4, 14, fromGreen(spot)) * smoothstep(4, 20, inland);
  return shore + wildness * (hills + 0.8 * patches(x / 7, z / 7));
}

/** They keep clear of the greens, the paths and the gates. */
export const TREES = (() => {
  const random = createRandom(4);
  const candidates = Array.from({ length: 4200 }, () => ({
    x: random(-110, 170),
    z: random(-160, 110),
    size: random(5, 9),
  }));
  return candidates.filter(
    (tree) =>
      groundHeight(tree) > 1.8 &&
      fromGreen(tree) > 4 &&
      fromPath(tree) > 6 &&
      nearest(tree, [...GATES, START, LIGHTHOUSE]) > 12 &&
      patches(tree.x / 12, tree.z / 12) > -0.25,
  );
})();
