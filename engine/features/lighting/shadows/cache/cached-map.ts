// The CPU's side of one shadow map: whether what it holds still fits its light, and which cells may be stale.

import type { Rect } from '../../../../core/geometry/projection.ts';
import { ViewMatrices } from '../../../../frame/view-matrices.ts';
import type { ViewSetup } from '../../../../frame/view-setup.ts';
import { CellGrid, type CellRange } from './cells.ts';
import { CELLS } from './structs.ts';

const ALL_CELLS = { columns: -1, firstRow: 0, endRow: CELLS };

export class CachedMap {
  setup!: ViewSetup;
  readonly matrices = new ViewMatrices();
  /** The cells to look at in this frame, a word for each row: those that are both `wanted` and `suspect`. */
  readonly due = new Int32Array(CELLS);
  /** Until it is next drawn. */
  isLost = true;
  /** The cells that a receiver in sight can look up. */
  private readonly wanted = new Int32Array(CELLS);
  private readonly grid = new CellGrid();
  private readonly suspect = new Int32Array(CELLS);
  private readonly drawnWith: unknown[] = [];
  private compared = 0;
  private readonly aroundDue: CellRange = { ...ALL_CELLS };

  /** `pipelines` rises when a caster's pipeline arrives. */
  place(setup: ViewSetup, pipelines: number): void {
    const { pose, frustum, viewport, layers, target, clipping } = setup;
    const wasLost = this.isLost;
    this.setup = setup;
    this.isLost = false;
    this.compared = 0;
    for (let i = 0; i < 16; i++) this.compare(pose[i]);
    for (const value of [frustum.halfHeight, frustum.near, frustum.far, viewport.x, viewport.y, viewport.width])
      this.compare(value);
    // The camera decides the casters' detail levels.
    for (const value of [layers, setup.camera, target.depth.texture, pipelines, clipping.length]) this.compare(value);
    for (const { plane, layers } of clipping) for (const value of [...plane, layers]) this.compare(value);
    if (this.isLost) {
      this.matrices.update(setup);
      this.grid.set(this.matrices);
    }
    this.isLost ||= wasLost;
    this.wanted.fill(-1);
  }

  /** Wants only the cells of an orthographic map that reach inside six planes, which are parallel to its axis. */
  confineTo(planes: Float32Array): void {
    const { pose, frustum } = this.setup;
    const cell = (2 * frustum.halfHeight) / CELLS;
    for (let at = 0; at < 24; at += 4) {
      const along = (axis: number) =>
        planes[at] * pose[axis] + planes[at + 1] * pose[axis + 1] + planes[at + 2] * pose[axis + 2];
      const perColumn = along(0) * cell;
      const perRow = -along(4) * cell;
      // How far inside the plane the first cell's innermost corner lies.
      const first =
        along(12) + planes[at + 3] - (perColumn + perRow) * (CELLS / 2) + Math.max(perColumn, 0) + Math.max(perRow, 0);
      for (let row = 0; row < CELLS; row++) {
        const distance = first + perRow * row;
        const crossing = -distance / perColumn;
        if (perColumn > 0) this.wanted[row] &= columnsFrom(Math.ceil(crossing));
        else if (perColumn < 0) this.wanted[row] &= ~columnsFrom(Math.floor(crossing) + 1);
        else if (distance < 0) this.wanted[row] = 0;
      }
    }
  }

  /** Puts the cells that a sphere reaches in doubt, or all. Only the GPU will know which are really stale. */
  doubt(sphere?: number[]): void {
    const { columns, firstRow, endRow } = sphere ? this.grid.cellsOf(sphere) : ALL_CELLS;
    for (let row = firstRow; row < endRow; row++) this.suspect[row] |= columns;
  }

  /** Finds the cells that are `due`, and returns the rectangle of the atlas around them, if there are any. */
  findDue(): Rect | undefined {
    const { due, wanted, suspect } = this;
    if (this.isLost) this.doubt();
    let [columns, top, bottom] = [0, CELLS, 0];
    for (let row = 0; row < CELLS; row++) {
      due[row] = wanted[row] & suspect[row];
      if (due[row] === 0) continue;
      columns |= due[row];
      top = Math.min(top, row);
      bottom = row + 1;
    }
    Object.assign(this.aroundDue, { columns, firstRow: top, endRow: bottom });
    if (columns === 0) return undefined;
    const { x, y, width } = this.setup.viewport;
    const cell = width / CELLS;
    const [left, right] = [31 - Math.clz32(columns & -columns), 32 - Math.clz32(columns)];
    return { x: x + left * cell, y: y + top * cell, width: (right - left) * cell, height: (bottom - top) * cell };
  }

  reachesDue(spheres: Float64Array, at: number): boolean {
    if (!this.grid.mayReach(this.aroundDue, spheres, at)) return false;
    const { columns, firstRow, endRow } = this.grid.cellsOf(spheres, at);
    for (let row = firstRow; row < endRow; row++) if (this.due[row] & columns) return true;
    return false;
  }

  noteDrawn(): void {
    for (let row = 0; row < CELLS; row++) this.suspect[row] &= ~this.due[row];
    this.isLost = false;
  }

  private compare(value: unknown): void {
    this.isLost ||= this.drawnWith[this.compared] !== value;
    this.drawnWith[this.compared++] = value;
  }
}

const columnsFrom = (first: number) => (first >= CELLS ? 0 : -1 << Math.max(first, 0));
