// The chunks that a terrain can be drawn with. Every node is a grid of the same number of cells: at level 0 a cell
// spans one sample, and each level above doubles that. Vertices past the border are drawn on it, so any size fits.
import type { Rect } from '../../core/geometry/projection.ts';
import { type HeightGrid, inCell } from './height-grid.ts';

/** A node's error is held to at most this share of its parent's, which gives each level room to morph in. */
export const ERROR_STEP = 0.75;

export interface Level {
  columns: number;
  rows: number;
  /** The index of its first node. */
  first: number;
  /** The samples from one node's start to the next one's. */
  span: number;
}

/** In grid space: x, y and z of the least corner, then of the greatest. */
export type NodeBox = Float64Array;

export class Quadtree {
  /** The finest first. The last has one node. */
  readonly levels: Level[] = [];
  readonly nodeCount: number;
  /** A bound on how far, vertically, a node's triangles lie from the finest ones. */
  readonly error: Float32Array;
  readonly grid: HeightGrid;
  private readonly low: Float64Array;
  private readonly high: Float64Array;

  constructor(grid: HeightGrid, cells: number) {
    this.grid = grid;
    let first = 0;
    for (let span = cells, count = 0; count !== 1; span *= 2, first += count) {
      const [columns, rows] = [Math.ceil(grid.lastX / span), Math.ceil(grid.lastZ / span)];
      this.levels.push({ columns, rows, first, span });
      count = columns * rows;
    }
    this.nodeCount = first;
    this.error = new Float32Array(first);
    this.low = new Float64Array(first);
    this.high = new Float64Array(first);
    this.measure({ x: 0, y: 0, width: grid.width, height: grid.height });
  }

  get top(): number {
    return this.levels.length - 1;
  }

  /** The node's index, or -1 beyond the border. */
  node(level: number, column: number, row: number): number {
    const { columns, rows, first } = this.levels[level];
    return column >= 0 && row >= 0 && column < columns && row < rows ? first + row * columns + column : -1;
  }

  locate(node: number): [level: number, column: number, row: number] {
    const level = this.levels.findLastIndex(({ first }) => first <= node);
    const { columns, first } = this.levels[level];
    return [level, (node - first) % columns, Math.floor((node - first) / columns)];
  }

  box(out: NodeBox, level: number, column: number, row: number): NodeBox {
    const { span, first, columns } = this.levels[level];
    const node = first + row * columns + column;
    out[0] = column * span;
    out[1] = this.low[node];
    out[2] = row * span;
    out[3] = Math.min(out[0] + span, this.grid.lastX);
    out[4] = this.high[node];
    out[5] = Math.min(out[2] + span, this.grid.lastZ);
    return out;
  }

  /** Brings up to date the nodes that hold any of these samples. Neighbours share the samples of their edge. */
  measure({ x, y, width, height }: Rect): void {
    for (const [level, { span, columns, rows }] of this.levels.entries()) {
      const firstHolding = (sample: number) => Math.max(Math.ceil(sample / span) - 1, 0);
      for (let row = firstHolding(y); row < rows && row * span < y + height; row++) {
        for (let column = firstHolding(x); column < columns && column * span < x + width; column++) {
          if (level === 0) this.measureSamples(column, row);
          else this.measureChildren(level, column, row);
        }
      }
    }
  }

  private measureSamples(column: number, row: number): void {
    const { heights, width, heightScale } = this.grid;
    const [left, , top, right, , bottom] = this.box(scratch, 0, column, row);
    let low = Infinity;
    let high = -Infinity;
    for (let z = top | 0; z <= bottom; z++) {
      for (let at = (z * width + left) | 0, last = (z * width + right) | 0; at <= last; at++) {
        if (heights[at] < low) low = heights[at];
        if (heights[at] > high) high = heights[at];
      }
    }
    const node = this.node(0, column, row);
    this.low[node] = low * heightScale;
    this.high[node] = high * heightScale;
  }

  private measureChildren(level: number, column: number, row: number): void {
    let [low, high, error] = [Infinity, -Infinity, 0];
    for (let quarter = 0; quarter < 4; quarter++) {
      const child = this.node(level - 1, 2 * column + (quarter & 1), 2 * row + (quarter >> 1));
      if (child < 0) continue;
      low = Math.min(low, this.low[child]);
      high = Math.max(high, this.high[child]);
      error = Math.max(error, this.error[child]);
    }
    const node = this.node(level, column, row);
    this.low[node] = low;
    this.high[node] = high;
    this.error[node] = Math.max(error + this.departure(level, column, row), error / ERROR_STEP);
  }

  /** How far the vertices of a node's children lie from its own triangles. */
  private departure(level: number, column: number, row: number): number {
    const { heights, width, heightScale } = this.grid;
    const [left, , top, right, , bottom] = Array.from(this.box(scratch, level, column, row), (side) => side | 0);
    const half = 1 << (level - 1);
    let most = 0;
    for (let z = top; z < bottom; z += 2 * half) {
      const [toMiddle, toBottom] = [Math.min(half, bottom - z), Math.min(2 * half, bottom - z)];
      const v = toMiddle / toBottom;
      const [upper, middle, lower] = [z * width, (z + toMiddle) * width, (z + toBottom) * width];
      for (let x = left; x < right; x += 2 * half) {
        const centre = Math.min(x + half, right);
        const end = Math.min(x + 2 * half, right);
        const u = (centre - x) / (end - x);
        const a = heights[upper + x];
        const b = heights[upper + end];
        const c = heights[lower + x];
        const d = heights[lower + end];
        const departure = Math.max(
          Math.abs(heights[upper + centre] - a - (b - a) * u),
          Math.abs(heights[lower + centre] - c - (d - c) * u),
          Math.abs(heights[middle + x] - a - (c - a) * v),
          Math.abs(heights[middle + end] - b - (d - b) * v),
          Math.abs(heights[middle + centre] - inCell(a, b, c, d, u, v)),
        );
        // In a cell that the border cuts short, the children's edges cross the diagonal and do not lie along it.
        const crossing = u === 0.5 && v === 0.5 ? 0 : Math.abs(a - b - c + d) / 2;
        if (departure + crossing > most) most = departure + crossing;
      }
    }
    return most * heightScale;
  }
}

const scratch: NodeBox = new Float64Array(6);
