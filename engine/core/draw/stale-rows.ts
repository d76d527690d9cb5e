// The rows of the entity table whose instances the GPU must compute again in this frame: one range for dense changes,
// and a list for scattered ones, so that a few movers among a million do not cost a million invocations.

import { MirroredBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import type { Hierarchy } from '../scene/hierarchy.ts';
import { IdList, IdSet } from '../scene/id-set.ts';
import code from './stale-rows.wgsl?raw';

export const STALE_ROWS_WGSL = code;

/** The range's first row and its length, and how many rows are listed. */
export const HEADER_WORDS = 4;
/** Finding a descendant on the main thread costs about as much as having the GPU update this many children. */
const MAX_DESCENDANTS = 32;

export class StaleRows {
  readonly store: MirroredBuffer;
  /** Rows that a kernel moves in this frame, with all that is drawn below them. One that is also listed does no harm. */
  carried: IdList | undefined;
  private readonly listed = new IdList();
  private readonly isListed: IdSet;
  private from = Infinity;
  private to = 0;

  constructor(gpu: Gpu, capacity: number) {
    this.store = new MirroredBuffer(gpu, 'stale rows', GPUBufferUsage.STORAGE);
    this.isListed = new IdSet(capacity);
  }

  readonly add = (row: number): void => {
    if (this.isListed.has(row)) return;
    this.isListed.set(row, true);
    this.listed.push(row);
  };

  get isEmpty(): boolean {
    return !this.carried?.length && this.listed.length === 0 && this.to === 0;
  }

  addRange(from: number, to: number): void {
    this.from = Math.min(this.from, from);
    this.to = Math.max(this.to, to);
  }

  /** Adds the descendants of the stale rows. With `anyRow`, it is not known which parents have moved. */
  addDescendants(hierarchy: Hierarchy, anyRow: boolean): void {
    const { listed } = this;
    const children = hierarchy.childrenTo - hierarchy.childrenFrom;
    const most = Math.min(listed.length * MAX_DESCENDANTS, 1024 + children / MAX_DESCENDANTS);
    let isTooMany = anyRow;
    for (let i = 0; i < listed.length && !isTooMany; i++) {
      const own = hierarchy.childrenOf(listed.ids[i]);
      isTooMany = listed.length + (own?.size ?? 0) > most;
      if (!isTooMany) own?.forEach(this.add);
    }
    if (isTooMany) this.addRange(hierarchy.childrenFrom, hierarchy.childrenTo);
  }

  /** Sends the rows below `rows`, starts afresh, and returns how many there were. */
  upload(rows: number, flag = false): number {
    const { listed, store } = this;
    const to = Math.min(this.to, rows);
    const from = Math.min(this.from, to);
    this.from = Infinity;
    this.to = 0;
    const carried = this.carried?.ids.subarray(0, this.carried.length) ?? [];
    this.carried = undefined;
    if (from === to && listed.length + carried.length === 0) return 0;

    store.edit(0, HEADER_WORDS + listed.length + carried.length);
    const { words } = store;
    words.set(carried, HEADER_WORDS);
    let count = carried.length;
    for (let i = 0; i < listed.length; i++) {
      const row = listed.ids[i];
      this.isListed.set(row, false);
      if (row < from || (row >= to && row < rows)) words[HEADER_WORDS + count++] = row;
    }
    words.set([from, to - from, count, Number(flag)]);
    listed.clear();
    store.flush();
    return to - from + count;
  }
}
