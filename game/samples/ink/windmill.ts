// A windmill on its hill, as two meshes: all that stands still, and the sails.
import { box, cone, cylinder, type Shape, sphere } from 'drawbridge-gpu';

interface Part {
  shape: Shape;
  color: number[];
  at: number[];
  size: number[];
  /** Turns the part, once it is placed, about Z. */
  roll?: number;
  /** Narrows it towards its top. */
  taper?: number;
}

const [BLOCK, BALL, DRUM, SPIRE] = [box(), sphere({ segments: 32, rings: 16 }), cylinder(), cone()];
const PLASTER = [0.95, 0.88, 0.72];
const TILE = [0.8, 0.17, 0.08];
const TIMBER = [0.42, 0.22, 0.1];
const LEAF = [0.25, 0.5, 0.16];
const WHITE = [1, 0.98, 0.93];

function merge(parts: Part[]) {
  const geometry = { positions: [], normals: [], colors: [], indices: [] } as Record<
    'positions' | 'normals' | 'colors' | 'indices',
    number[]
  >;
  for (const { shape, color, at, size, roll = 0, taper = 0 } of parts) {
    const [cos, sin] = [Math.cos(roll), Math.sin(roll)];
    const rolled = ([x, y, z]: number[]) => [x * cos - y * sin, x * sin + y * cos, z];
    for (const index of shape.indices) geometry.indices.push(index + geometry.positions.length / 3);
    for (let i = 0; i < shape.positions.length; i += 3) {
      const width = 1 - taper * (shape.positions[i + 1] + 0.5);
      geometry.positions.push(
        ...rolled(at.map((c, k) => c + shape.positions[i + k] * size[k] * (k === 1 ? 1 : width))),
      );
      geometry.normals.push(...rolled(size.map((side, k) => shape.normals[i + k] / side)));
      geometry.colors.push(...color, 1);
    }
  }
  return geometry;
}

const ball = (color: number[], at: number[], width: number, height = width): Part => {
  return { shape: BALL, color, at, size: [width, height, width] };
};
const block = (color: number[], at: number[], size: number[]): Part => ({ shape: BLOCK, color, at, size });

const tree = (x: number, z: number, size: number): Part[] => [
  { shape: DRUM, color: TIMBER, at: [x, 0.4 * size, z], size: [0.3, 1.8 * size, 0.3], taper: 0.4 },
  ball(LEAF, [x, 1.9 * size, z], 1.6 * size),
  ball(LEAF, [x - 0.55 * size, 1.45 * size, z + 0.25], 1.1 * size),
  ball(LEAF, [x + 0.6 * size, 1.5 * size, z + 0.15], 1.2 * size),
];
const cloud = (x: number, y: number, z: number): Part[] =>
  [1.1, 1.9, 1.5, 0.9].map((size, i) =>
    ball(WHITE, [x + i * 0.85, y + size * 0.2, z + (i % 2) * 0.2], size, size * 0.75),
  );
const fence = Array.from({ length: 9 }, (_, i) => block(WHITE, [i * 0.42 - 3.9, 0.2, 2.6], [0.2, 0.9, 0.07]));

export const HUB = [0, 4.3, 1.35];

export const buildHill = () =>
  merge([
    ball([0.55, 0.7, 0.22], [0, -0.55, 0], 12.5, 1.5),
    { shape: DRUM, color: PLASTER, at: [0, 2.1, 0], size: [2.9, 4.2, 2.9], taper: 0.36 },
    { shape: DRUM, color: TIMBER, at: [0, 1.75, 0], size: [3, 0.16, 3] },
    { shape: SPIRE, color: TILE, at: [0, 4.95, 0], size: [2.5, 1.6, 2.5] },
    block(TIMBER, [0, 0.7, 1.3], [0.7, 1.2, 0.3]),
    block([0.2, 0.45, 0.65], [0, 2.7, 1.05], [0.45, 0.6, 0.3]),
    block(PLASTER, [2.3, 0.65, 0.3], [2.2, 1.4, 1.8]),
    { ...block(TILE, [2.3, 1.8, 0.3], [2.6, 0.95, 2.2]), taper: 0.55 },
    block([0.2, 0.45, 0.65], [2.5, 0.8, 1.2], [0.6, 0.5, 0.08]),
    block(TIMBER, [-2.2, 0.35, 2.53], [3.8, 0.12, 0.07]),
    ...fence,
    ...tree(-4, -0.6, 1.25),
    ...tree(4.6, -1.2, 1),
    ...[0, 1, 2].map((i) =>
      ball([0.95, 0.68, 0.15], [2.2 + i * 0.9, 0.25 - i * 0.07, 3.2 - i * 0.45], 0.9, 1.2 - i * 0.15),
    ),
    ...cloud(-8.5, 5.2, -3),
    ...cloud(3, 5.6, -5),
  ]);

export const buildSails = () =>
  merge([
    ball(TILE, [0, 0, 0], 0.55),
    ...[0, 1, 2, 3].flatMap((arm) =>
      [
        block(TIMBER, [0, 1.5, 0.05], [0.12, 3, 0.12]),
        ...[0, 1, 2, 3].map((slat) => block(WHITE, [0.42, 1 + slat * 0.56, 0], [0.75, 0.52, 0.04])),
      ].map((part) => ({ ...part, roll: (arm * Math.PI) / 2 })),
    ),
  ]);
