// A ray against the finest surface, in grid space. The quadtree finds the chunks that it passes through.
import type { HeightGrid } from './height-grid.ts';
import type { NodeBox, Quadtree } from './quadtree.ts';

type Triple = ArrayLike<number>;

const box: NodeBox = new Float64Array(6);

/** The least `t` up to `limit` at which `origin + t × direction` meets the surface, from either side; else Infinity. */
export function castRay(tree: Quadtree, origin: Triple, direction: Triple, limit: number): number {
  // Looking first into the quarter that the ray comes from finds the nearest hit first.
  const firstQuarter = (direction[0] < 0 ? 1 : 0) | (direction[2] < 0 ? 2 : 0);

  function descend(level: number, column: number, row: number): number {
    if (tree.node(level, column, row) < 0) return Infinity;
    tree.box(box, level, column, row);
    // Flat ground has a box without height, which rounding would let a ray miss.
    const slack = 1e-6 * (1 + Math.abs(box[1]) + Math.abs(box[4]));
    box[1] -= slack;
    box[4] += slack;
    let [from, to] = [0, limit];
    for (let axis = 0; axis < 3; axis++) {
      const [low, high] = [box[axis] - origin[axis], box[axis + 3] - origin[axis]];
      if (direction[axis] === 0) {
        if (low > 0 || high < 0) return Infinity;
      } else {
        from = Math.max(from, Math.min(low / direction[axis], high / direction[axis]));
        to = Math.min(to, Math.max(low / direction[axis], high / direction[axis]));
      }
    }
    if (!(from <= to)) return Infinity;
    if (level === 0) return march(tree.grid, origin, direction, from, to);
    for (let step = 0; step < 4; step++) {
      const quarter = step ^ firstQuarter;
      const hit = descend(level - 1, 2 * column + (quarter & 1), 2 * row + (quarter >> 1));
      if (hit < Infinity) return hit;
    }
    return Infinity;
  }
  return descend(tree.top, 0, 0);
}

/**
 * The ray's height above the ground is linear between the triangles' edges, which lie where x, z or x + z is whole.
 * Following its sign from edge to edge leaves no gap between triangles to slip through.
 */
function march(grid: HeightGrid, origin: Triple, direction: Triple, from: number, to: number): number {
  const clearance = (t: number) =>
    origin[1] + t * direction[1] - grid.surfaceAt(origin[0] + t * direction[0], origin[2] + t * direction[2]);
  const stops = [to];
  const addEdges = (start: number, rate: number) => {
    const [a, b] = [start + from * rate, start + to * rate];
    for (let edge = Math.floor(Math.min(a, b)) + 1; edge < Math.max(a, b); edge++) stops.push((edge - start) / rate);
  };
  addEdges(origin[0], direction[0]);
  addEdges(origin[2], direction[2]);
  addEdges(origin[0] + origin[2], direction[0] + direction[2]);

  let [t, before] = [from, clearance(from)];
  for (const stop of stops.sort((a, b) => a - b)) {
    const after = clearance(stop);
    if (before === 0) return t;
    if (before * after <= 0) return t + ((stop - t) * before) / (before - after);
    [t, before] = [stop, after];
  }
  return Infinity;
}
