// The entities of each batch, by rising id. Culling keeps that order, so of two entities that tie in depth the same
// one is drawn last in every frame.
//
// An entity that leaves its batch stays in the list until room runs short. Culling skips it, and a reused id that
// returns to the same batch costs nothing.
import { Arena, type Span } from '../gpu/arena.ts';
import { MirroredBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import type { ColumnTable } from '../scene/column-table.ts';
import { COLUMN } from '../scene/entity-columns.ts';
import { listLengthFor } from './compaction.ts';

export interface MemberList {
  /** The batch's value in the batch column. */
  readonly slot: number;
  /** Its place among all members, and in each view's visible list. */
  list: Span;
  /** How many entries are in use, counting entities that have left the batch. The rest are 0. */
  listed: number;
}

export class Members {
  readonly store: MirroredBuffer;
  private readonly table: ColumnTable;
  private readonly arena = new Arena();
  private readonly arrivals = new Map<MemberList, number[]>();

  constructor(gpu: Gpu, table: ColumnTable) {
    this.table = table;
    this.store = new MirroredBuffer(gpu, 'batch members', GPUBufferUsage.STORAGE);
  }

  /** Of all lists together, and the gaps between them. */
  get length(): number {
    return this.arena.end;
  }

  /** Takes effect in `insertArrivals`. */
  add(batch: MemberList, eid: number): void {
    const arrivals = this.arrivals.get(batch);
    if (arrivals) arrivals.push(eid);
    else this.arrivals.set(batch, [eid]);
  }

  /** Moves a list to where it has room for `capacity` entities. */
  resize(batch: MemberList, capacity: number): void {
    const length = listLengthFor(capacity);
    if (length === batch.list.length) return;
    const kept = this.current(batch);
    this.arena.free(batch.list);
    batch.list = this.arena.allocate(length);
    this.rewrite(batch, kept);
  }

  insertArrivals(): void {
    for (const [batch, arrivals] of this.arrivals) this.insert(batch, Uint32Array.from(arrivals).sort());
    this.arrivals.clear();
  }

  /** The layers that its members are on, which are among those of `most`. */
  layersOf(batch: MemberList, most: number): number {
    const { table } = this;
    const entries = this.entries(batch);
    let layers = 0;
    for (let i = 0; i < entries.length && layers !== most; i++) {
      if (table.word(COLUMN.batch, entries[i]) === batch.slot) layers |= table.word(COLUMN.layers, entries[i]);
    }
    return layers;
  }

  private entries({ list, listed }: MemberList): Uint32Array {
    return this.store.words.subarray(list.start, list.start + listed);
  }

  /** Its entities now, by rising id. */
  current(batch: MemberList): Uint32Array {
    return this.entries(batch).filter((eid) => this.table.word(COLUMN.batch, eid) === batch.slot);
  }

  private rewrite(batch: MemberList, ids: Uint32Array): void {
    const { start, length } = batch.list;
    this.store.edit(start, length);
    this.store.words.fill(0, start, start + length).set(ids, start);
    batch.listed = ids.length;
  }

  private insert(batch: MemberList, arrivals: Uint32Array): void {
    const known = this.entries(batch);
    const fresh = arrivals.filter((eid) => known[countBelow(known, known.length, eid)] !== eid);
    if (fresh.length === 0) return;
    if (batch.listed + fresh.length > batch.list.length) this.rewrite(batch, this.current(batch));

    // From the back, so that each entry moves once.
    let end = batch.listed;
    batch.listed += fresh.length;
    const entries = this.entries(batch);
    for (let i = fresh.length - 1; i >= 0; i--) {
      const place = countBelow(entries, end, fresh[i]);
      if (place < end) entries.copyWithin(place + i + 1, place, end);
      entries[place + i] = fresh[i];
      end = place;
    }
    this.store.edit(batch.list.start + end, batch.listed - end);
  }
}

/** How many of the first `length` sorted ids lie below `eid`. */
function countBelow(ids: Uint32Array, length: number, eid: number): number {
  let low = 0;
  for (let high = length; low < high; ) {
    const middle = (low + high) >> 1;
    if (ids[middle] < eid) low = middle + 1;
    else high = middle;
  }
  return low;
}
