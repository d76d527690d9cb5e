import type { Topology } from 'drawbridge-gpu';

export type Point = [x: number, y: number];

/** A run of vertices that shows one topology, within about 1.5 by 0.75 either side of its origin. */
export interface Figure {
  topology: Topology;
  points: Point[];
  /** What is drawn in place of `points`' own order while restart is on; 255 ends a run. */
  restarting?: number[];
}

const run = (count: number, at: (i: number) => Point) => Array.from({ length: count }, (_, i) => at(i));
const zigzag = (count: number) => run(count, (i) => [-1.3 + (2.6 * i) / (count - 1), i % 2 ? -0.5 : 0.5]);
const onEllipse = (angle: number, y = 0, height = 0.62): Point => [1.3 * Math.cos(angle), y + height * Math.sin(angle)];
const shifted = (points: Point[], by: number) => points.map(([x, y]): Point => [x + by, y]);

// biome-ignore format: points
const LINE_WITH_NEIGHBOURS: Point[] = [[-0.55, -0.55], [-0.4, 0.4], [0.4, 0.1], [0.55, -0.55]];
// biome-ignore format: points
const TRIANGLE_WITH_NEIGHBOURS: Point[] = [[0, 0.55], [-0.5, 0.3], [-0.45, -0.35], [0, -0.62], [0.45, -0.35], [0.5, 0.3]];
// biome-ignore format: points
const STRIP_WITH_NEIGHBOURS: Point[] = [
  [-0.95, 0.3], [-1.35, -0.3], [-0.55, -0.3], [-0.55, 0.65], [-0.15, 0.3], [-0.15, -0.65],
  [0.25, -0.3], [0.25, 0.65], [0.65, 0.3], [0.65, -0.65], [1.05, -0.3], [1.38, 0.3],
];
// biome-ignore format: rows of control points
const PATCH: Point[] = [
  [-1.2, -0.55], [-0.1, -0.3], [1.05, -0.55],
  [-1.4, 0], [0, 0.1], [1.4, -0.1],
  [-0.95, 0.35], [0.1, 0.7], [1.1, 0.4],
];

const HALVES = [0, 1, 2, 3, 255, 4, 5, 6, 7];

export const FIGURES: Figure[] = [
  { topology: 'point-list', points: zigzag(8) },
  { topology: 'line-list', points: zigzag(8) },
  { topology: 'line-strip', points: zigzag(8), restarting: HALVES },
  { topology: 'line-loop', points: run(8, (i) => onEllipse(((i + 2.5) * Math.PI) / 4)), restarting: HALVES },
  {
    topology: 'triangle-list',
    points: [-0.95, 0, 0.95].flatMap((x) =>
      // biome-ignore format: points
      shifted([[0, 0.5], [-0.36, -0.5], [0.36, -0.5]], x),
    ),
  },
  { topology: 'triangle-strip', points: zigzag(8), restarting: HALVES },
  {
    topology: 'triangle-fan',
    points: [[0, -0.55], ...run(7, (i) => onEllipse((i * Math.PI) / 6, -0.4, 1.02))],
    restarting: [0, 1, 2, 3, 255, 0, 5, 6, 7],
  },
  { topology: 'patch-list', points: PATCH },
  { topology: 'line-list-adjacency', points: [-0.78, 0.78].flatMap((x) => shifted(LINE_WITH_NEIGHBOURS, x)) },
  { topology: 'line-strip-adjacency', points: zigzag(8), restarting: HALVES },
  { topology: 'triangle-list-adjacency', points: [-0.78, 0.78].flatMap((x) => shifted(TRIANGLE_WITH_NEIGHBOURS, x)) },
  {
    topology: 'triangle-strip-adjacency',
    points: STRIP_WITH_NEIGHBOURS,
    restarting: [0, 1, 2, 5, 4, 3, 255, 8, 7, 6, 9, 10, 11],
  },
];

const HUES = ['#ff5c5c', '#ff9f40', '#ffd84d', '#7ddc5a', '#2fd6b5', '#3fb4ff', '#7d8bff', '#d678ff'];

/** A vertex's colour, as CSS. */
export const cssColor = (vertex: number): string => HUES[vertex % HUES.length];

export function linearColor(vertex: number): number[] {
  const channels = [1, 3, 5].map((at) => Number.parseInt(cssColor(vertex).slice(at, at + 2), 16) / 255);
  return [...channels.map((channel) => channel ** 2.2), 1];
}
