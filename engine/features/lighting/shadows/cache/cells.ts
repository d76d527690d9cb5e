// The CPU's side of cells.wgsl. Its margins are wider, so that it never finds fewer cells than the GPU.

import { clamp } from '../../../../core/geometry/clamp.ts';
import type { ViewMatrices } from '../../../../frame/view-matrices.ts';
import { CELLS } from './structs.ts';

/** A bit for each column that is reached, in the rows from `firstRow` up to `endRow`. */
export interface CellRange {
  columns: number;
  firstRow: number;
  endRow: number;
}

const range: CellRange = { columns: 0, firstRow: 0, endRow: 0 };

const MARGIN = 0.01;
const cellAt = (coordinate: number) => Math.floor(clamp((coordinate + 1) * (CELLS / 2), 0, CELLS - 1));

/** A map's projection, with the length of each of its rows. */
export class CellGrid {
  private readonly matrix = new Float64Array(16);
  private readonly scales = new Float64Array(4);
  /** All margins for a sphere near the map, in device coordinates. */
  private slack = 0;

  set({ viewProjection: m, eye }: ViewMatrices): void {
    this.matrix.set(m as Float64Array);
    for (let row = 0; row < 4; row++) this.scales[row] = Math.hypot(m[row], m[4 + row], m[8 + row]);
    // Casters may stand far towards the sun, where their coordinates are rounded more.
    this.slack = MARGIN + (Math.hypot(...eye) + 1 / this.scales[2]) * 2 ** -18 * this.scales[0];
  }

  /** Whether a sphere can reach these cells of an orthographic map. A quick test, to go before `cellsOf`. */
  mayReach({ columns, firstRow, endRow }: CellRange, spheres: Float64Array, at: number): boolean {
    const { matrix: m, scales } = this;
    if (scales[3] !== 0) return true;
    const across = (m[0] * spheres[at] + m[4] * spheres[at + 1] + m[8] * spheres[at + 2] + m[12] + 1) * (CELLS / 2);
    const reach = (spheres[at + 3] * 1.01 * scales[0] + this.slack) * (CELLS / 2);
    const down = (1 - m[1] * spheres[at] - m[5] * spheres[at + 1] - m[9] * spheres[at + 2] - m[13]) * (CELLS / 2);
    if (down + reach < firstRow || down - reach >= endRow || across + reach < 0 || across - reach >= CELLS)
      return false;
    return (columns & (-1 << Math.max(across - reach, 0)) & (-1 >>> Math.max(CELLS - across - reach, 0))) !== 0;
  }

  /** The cells that the sphere from `at` on can reach. Good until the next call. */
  cellsOf(spheres: ArrayLike<number>, at = 0): CellRange {
    const { matrix: m, scales } = this;
    const x = spheres[at];
    const y = spheres[at + 1];
    const z = spheres[at + 2];
    const radius = spheres[at + 3] * 1.01 + (Math.abs(x) + Math.abs(y) + Math.abs(z)) * 2 ** -17;
    const across = m[0] * x + m[4] * y + m[8] * z + m[12];
    const up = m[1] * x + m[5] * y + m[9] * z + m[13];
    const w = m[3] * x + m[7] * y + m[11] * z + m[15];
    const reach = radius * scales[0];
    const farthest = w + radius * scales[3];
    const isBeyond = m[2] * x + m[6] * y + m[10] * z + m[14] + radius * scales[2] < 0;
    range.endRow = range.firstRow = 0;
    if (isBeyond || Math.max(Math.abs(across), Math.abs(up)) - reach > farthest * (1 + MARGIN)) return range;

    const near = 1 / Math.max(w - radius * scales[3], 1e-12);
    const far = 1 / Math.max(farthest, 1e-12);
    range.columns =
      (-1 << cellAt(least(across - reach, near, far))) &
      (-1 >>> (CELLS - 1 - cellAt(-least(-across - reach, near, far))));
    range.firstRow = cellAt(least(-up - reach, near, far));
    range.endRow = cellAt(-least(up - reach, near, far)) + 1;
    return range;
  }
}

const least = (coordinate: number, near: number, far: number) => coordinate * (coordinate < 0 ? near : far) - MARGIN;
