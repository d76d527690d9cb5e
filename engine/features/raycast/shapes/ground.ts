// A terrain's finest surface, in its grid's space.
import { mat4 } from 'gl-matrix';
import { clamp } from '../../../core/geometry/clamp.ts';
import type { Quadtree } from '../../terrain/quadtree.ts';
import { castRay } from '../../terrain/raycast.ts';
import { reachesInside, type TreeRay } from '../trees/bvh.ts';
import { BACK, type Crossing, type Cutout, FRONT, type Shape, type Triangles } from './shape.ts';

/** How far past a crossing that does not count a ray goes on from, in cells. */
const STEP = 1e-6;
/** The column and row of each corner of a cell's two triangles. */
// biome-ignore format: a table
const CELL = [[0, 0], [0, 1], [1, 0], [1, 0], [0, 1], [1, 1]];

const start = new Float64Array(3);
const box = new Float64Array(6);
const corners = new Float64Array(9);

export class Ground implements Shape {
  private readonly tree: Quadtree;

  constructor(tree: Quadtree) {
    this.tree = tree;
  }

  /** Turns the terrain's matrix into its grid's. */
  fromGrid(matrix: mat4): void {
    const { spacingX, spacingZ, lastX, lastZ } = this.tree.grid;
    mat4.scale(matrix, matrix, [spacingX, 1, spacingZ]);
    mat4.translate(matrix, matrix, [-lastX / 2, 0, -lastZ / 2]);
  }

  cross({ origin, direction }: TreeRay, limit: number, sides: number, out: Crossing, isCutAway?: Cutout): boolean {
    const step = STEP / Math.hypot(direction[0], direction[1], direction[2]);
    for (let from = 0; from <= limit; ) {
      for (let axis = 0; axis < 3; axis++) start[axis] = origin[axis] + from * direction[axis];
      const distance = from + castRay(this.tree, start, direction, limit - from);
      if (distance === Infinity) break;
      const [slopeX, slopeZ] = this.slopesAt(origin[0] + distance * direction[0], origin[2] + distance * direction[2]);
      const climb = direction[1] - slopeX * direction[0] - slopeZ * direction[2];
      if (sides & (climb < 0 ? FRONT : BACK) && !isCutAway?.(distance)) {
        out.distance = distance;
        out.normal.set([-slopeX, 1, -slopeZ]);
        return true;
      }
      // One that runs along the surface would creep forward without end.
      from = distance * (1 + 1e-12) + (distance === from ? step / STEP : step);
    }
    return false;
  }

  someTriangle(planes: Float64Array, test: (corners: Float64Array) => boolean): boolean {
    const { tree } = this;
    const descend = (level: number, column: number, row: number): boolean => {
      if (tree.node(level, column, row) < 0 || !reachesInside(planes, tree.box(box, level, column, row), 0))
        return false;
      if (level === 0) return this.someInChunk(planes, test);
      return [0, 1, 2, 3].some((quarter) => descend(level - 1, 2 * column + (quarter & 1), 2 * row + (quarter >> 1)));
    };
    return descend(tree.top, 0, 0);
  }

  triangles(): Triangles {
    const { grid } = this.tree;
    const { width, height, lastX, lastZ } = grid;
    const positions = new Float32Array(width * height * 3);
    const indices = new Uint32Array(lastX * lastZ * 6);
    for (let row = 0, vertex = 0, at = 0; row < height; row++) {
      for (let column = 0; column < width; column++, vertex++) {
        positions[vertex * 3] = column;
        positions[vertex * 3 + 1] = grid.at(column, row);
        positions[vertex * 3 + 2] = row;
        if (row < lastZ && column < lastX)
          for (const corner of CELL) indices[at++] = vertex + corner[0] + corner[1] * width;
      }
    }
    return { positions, indices };
  }

  /** Goes through the cells under `box`. */
  private someInChunk(planes: Float64Array, test: (corners: Float64Array) => boolean): boolean {
    const { grid } = this.tree;
    const [left, , top, right, , bottom] = box;
    for (let row = top; row < bottom; row++) {
      for (let column = left; column < right; column++) {
        box[0] = column;
        box[2] = row;
        box[3] = column + 1;
        box[5] = row + 1;
        if (!reachesInside(planes, box, 0)) continue;
        for (const [i, [across, down]] of CELL.entries()) {
          corners.set([column + across, grid.at(column + across, row + down), row + down], (i % 3) * 3);
          if (i % 3 === 2 && test(corners)) return true;
        }
      }
    }
    return false;
  }

  /** Of the triangle over a point. */
  private slopesAt(x: number, z: number): [number, number] {
    const { grid } = this.tree;
    const column = clamp(Math.floor(x), 0, grid.lastX - 1);
    const row = clamp(Math.floor(z), 0, grid.lastZ - 1);
    const far = Number(x - column + (z - row) > 1);
    return [
      grid.at(column + 1, row + far) - grid.at(column, row + far),
      grid.at(column + far, row + 1) - grid.at(column + far, row),
    ];
  }
}
