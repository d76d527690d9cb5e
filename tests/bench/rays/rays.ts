// What the rays are cast at, and the rays. A frame draws a marker at some of its hits and nothing else, so its time is
// that of the rays, and its picture shows whether two contenders found the same points.
import { seeded } from '../../random.ts';
import { onGrid, type Triple, turned } from '../layout.ts';

export interface RayParams {
  /** So many boxes; or, with 0, one mesh of a million triangles. */
  boxes: number;
  /** In each frame. */
  rays: number;
}

export const MARKERS = 32;
export const MARKER_SIZE = 12;
export const CAMERA = { position: [0, 420, 520] as Triple, fovY: 0.8, near: 1, far: 2000 };
const REACH = 230;

export function layOutBoxes(count: number) {
  const random = seeded(1);
  return Array.from({ length: count }, (_, index) => ({
    position: onGrid(index, count, 1.5, random.range(0, 6)),
    rotation: turned(random.range(0, 7)),
  }));
}

/** A knobbly ball of 1,000 × 500 cells. */
export function makeRock() {
  const [columns, rows] = [1000, 500];
  const positions = new Float32Array((columns + 1) * (rows + 1) * 3);
  const indices = new Uint32Array(columns * rows * 6);
  for (let row = 0, vertex = 0, at = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++, vertex++) {
      const [around, down] = [(2 * Math.PI * column) / columns, (Math.PI * row) / rows];
      const ring = Math.sin(down);
      const radius =
        200 + ring * (20 * Math.sin(7 * around) * Math.sin(9 * down) + 3 * Math.sin(61 * around + 47 * down));
      positions.set(
        [radius * ring * Math.sin(around), radius * Math.cos(down), radius * ring * Math.cos(around)],
        vertex * 3,
      );
      if (row === rows || column === columns) continue;
      const below = vertex + columns + 1;
      indices.set([vertex, below, vertex + 1, vertex + 1, below, below + 1], at);
      at += 6;
    }
  }
  return { positions, indices };
}

/** A frame's rays: from all round and above, towards the middle. There are 16 sets, which take turns. */
export function createRays(count: number) {
  const random = seeded(2);
  const aim = () => {
    const angle = random.range(0, 7);
    const origin: Triple = [400 * Math.sin(angle), random.range(20, 300), 400 * Math.cos(angle)];
    const along = [random.range(-REACH, REACH), 0, random.range(-REACH, REACH)].map((to, axis) => to - origin[axis]);
    return { origin, direction: along.map((part) => part / Math.hypot(...along)) as Triple };
  };
  const sets = Array.from({ length: 16 }, () => Array.from({ length: count }, aim));
  return (time: number) => sets[time % sets.length];
}
