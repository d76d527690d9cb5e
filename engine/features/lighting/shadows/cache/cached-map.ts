// The CPU's side of one shadow map: whether what it holds still fits its light, and which cells may be stale.

import { ViewMatrices } from '../../../../frame/view-matrices.ts';
import type { ViewSetup } from '../../../../frame/view-setup.ts';
import { CELLS } from './structs.ts';

export class CachedMap {
  setup!: ViewSetup;
  readonly matrices = new ViewMatrices();
  /** The cells that a receiver in sight can look up, a word for each row. */
  readonly wanted = new Int32Array(CELLS);
  /** Until it is next drawn. */
  isLost = true;
  private readonly suspect = new Int32Array(CELLS);
  private readonly drawnWith: unknown[] = [];
  private compared = 0;

  get needsDrawing(): boolean {
    const { wanted, suspect } = this;
    for (let row = 0; row < CELLS; row++) if (wanted[row] & suspect[row]) return true;
    return this.isLost;
  }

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
    for (const value of [layers, target.depth.texture, pipelines, clipping.length]) this.compare(value);
    for (const { plane, layers } of clipping) for (const value of [...plane, layers]) this.compare(value);
    if (this.isLost) this.matrices.update(setup);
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

  /** Some caster may have changed. Only the GPU will know where. */
  doubt(): void {
    this.suspect.fill(-1);
  }

  noteDrawn(): void {
    if (this.isLost) this.doubt();
    for (let row = 0; row < CELLS; row++) this.suspect[row] &= ~this.wanted[row];
    this.isLost = false;
  }

  private compare(value: unknown): void {
    this.isLost ||= this.drawnWith[this.compared] !== value;
    this.drawnWith[this.compared++] = value;
  }
}

const columnsFrom = (first: number) => (first >= CELLS ? 0 : -1 << Math.max(first, 0));
