// Change detection. bitecs sees no writes, so each frame the fields of every non-static entity are compared
// with the renderer's copy, column by column, which reads memory in order.

import type { ColumnTable } from './column-table.ts';
import type { ComponentField } from './component-fields.ts';
import { initialWord } from './components.ts';
import { IdList, IdSet } from './id-set.ts';
import type { KeyIds } from './key-ids.ts';

/**
 * Which changes of a column can move an entity to another batch. For a `number`, only becoming or ceasing to be finite;
 * for a `scale`, also its sign; for a `size`, its sign or exponent; for a `key`, any change. A `mask` is like a
 * `key`, but is compared bit for bit.
 */
export type ColumnRole = 'number' | 'scale' | 'size' | 'key' | 'mask';

export interface Column {
  role: ColumnRole;
  /** Its place in the table. */
  index: number;
}

const WATCHED_BITS: Record<ColumnRole, number> = { number: 0, mask: -1, scale: 1 << 31, size: -1 << 23, key: -1 };
const EXPONENT = 0x7f800000;
const CHUNK = 512;
/** A prime, so that the samples do not all fall on the same part of entities that were spawned in sets. */
const SAMPLE_STEP = 101;
const MAX_SPACING = 6;

interface Source {
  index: number;
  words: Int32Array;
  /** Comparing two words as one double halves the work. It cannot tell -0 from 0, which a mask must. */
  pairs: Float64Array | undefined;
  watched: number;
  initial: number;
  isInherited: boolean;
  /** Set where only becoming or ceasing to be finite matters, so that it may be copied without comparing. */
  floats: Float32Array | undefined;
  keyIds: KeyIds | undefined;
}

export interface ChangeListener {
  /** The entity may need another batch. */
  rekey(eid: number): void;
  /** One of its inherited fields has changed. */
  noteChange(eid: number): void;
  /** Those of any entity from `from` up to `to` may have. */
  noteChanges(from: number, to: number): void;
  /** Numbers were overwritten unseen, and may have been NaN or Infinity. */
  recheckNonFinite(): void;
}

export class ChangeTracker {
  readonly table: ColumnTable;
  /** The entities that are compared in every frame. */
  readonly polled: IdSet;
  private readonly sources: Source[] = [];
  private readonly listener: ChangeListener;
  private readonly singles = new IdList();
  private readonly runs = new IdList();
  private listedVersion = 0;

  constructor(table: ColumnTable, capacity: number, listener: ChangeListener) {
    this.table = table;
    this.polled = new IdSet(capacity);
    this.listener = listener;
  }

  /** Until a field is added, its column keeps the default and costs nothing. */
  add(field: ComponentField, { index, role }: Column, keyIds?: KeyIds): void {
    this.table.use(index);
    const { buffer } = field.array;
    const pairs = role === 'mask' ? undefined : new Float64Array(buffer);
    const words = new Int32Array(buffer);
    const { isInherited = false } = field;
    const floats = role === 'number' ? new Float32Array(buffer) : undefined;
    const [watched, initial] = [WATCHED_BITS[role], initialWord(field)];
    this.sources.push({ index, words, pairs, floats, watched, initial, isInherited, keyIds });
  }

  /** Copies entities now. A column at a time, so that the cache misses of scattered ids overlap. */
  read({ ids, length }: IdList): void {
    const { table } = this;
    for (const { index, words } of this.sources) {
      for (let i = 0; i < length; i++) table.write(index, ids[i], words[ids[i]]);
    }
  }

  /** Sets whether an entity is compared in every frame from now on. The table must have its row. */
  follow(eid: number, isFollowed: boolean): void {
    this.polled.set(eid, isFollowed);
  }

  /** Puts the defaults back into the game's arrays. */
  resetFields(eid: number): void {
    const { sources } = this;
    for (let i = 0; i < sources.length; i++) sources[i].words[eid] = sources[i].initial;
  }

  poll(): void {
    const { polled, runs, singles } = this;
    if (polled.size === 0) return;
    if (this.listedVersion !== polled.version) {
      polled.list(singles, runs);
      this.listedVersion = polled.version;
    }
    for (const source of this.sources) {
      for (let i = 0; i < runs.length; i += 2) this.pollRun(source, runs.ids[i], runs.ids[i + 1]);
      this.pollSingles(source);
    }
  }

  private pollRun(source: Source, from: number, to: number): void {
    const { pairs, capacity } = this.table;
    const offset = (source.index * capacity) >> 1;
    for (let row = from, end = from; row < to; row = end) {
      if (source.pairs) row = 2 * firstDifference(source.pairs, pairs, offset, row >> 1, to >> 1);
      for (end = row; source.floats && end + CHUNK <= to && this.isBusy(source, end); ) end += CHUNK;
      if (end > row) {
        this.copyUnseen(source, row, end);
      } else {
        end = Math.min(row + CHUNK, to);
        this.copyChunk(source, row, end);
      }
    }
  }

  /** Whether a few samples of the chunk from `row` on have all changed. Then most of it has, and it goes up whole. */
  private isBusy({ index, words: source }: Source, row: number): boolean {
    const { words, capacity } = this.table;
    for (let at = row + SAMPLE_STEP; at < row + CHUNK; at += SAMPLE_STEP) {
      if (source[at] === words[index * capacity + at]) return false;
    }
    return true;
  }

  private copyUnseen({ index, words, floats, isInherited }: Source, from: number, to: number): void {
    const { table, listener } = this;
    table.words.set(words.subarray(from, to), index * table.capacity + from);
    table.markDense(index, from, to);
    listener.recheckNonFinite();
    if (isInherited) listener.noteChanges(from, to);
    if (Number.isFinite(sum(floats as Float32Array, from, to))) return;
    for (let row = from; row < to; row++) if ((words[row] & EXPONENT) === EXPONENT) listener.rekey(row);
  }

  private copyChunk({ index, words: source, watched, isInherited, keyIds }: Source, from: number, to: number): void {
    const { table } = this;
    const { words, patches } = table;
    const offset = index * table.capacity;
    patches.reserve(CHUNK);
    const { ids, length } = patches;
    let changes = 0;
    for (let row = from; row < to; row++) {
      const value = source[row];
      const old = words[offset + row];
      if (value === old) continue;
      words[offset + row] = value;
      ids[length + changes++] = offset + row;
      if (rekeys(old, value, watched) && !keyIds?.areAlike(old, value)) this.listener.rekey(row);
      if (isInherited) this.listener.noteChange(row);
    }
    if (changes === 0 || index >= table.gpuColumns) return;
    // A patch is two words and a shader invocation; from about here on, sending the whole chunk is cheaper.
    if (changes * 4 > to - from) table.markDense(index, from, to);
    else patches.length += changes;
  }

  private pollSingles({ index, words: source, pairs, watched, isInherited, keyIds }: Source): void {
    const { table } = this;
    const { words } = table;
    const { ids, length } = this.singles;
    const offset = index * table.capacity;
    let first = 0;
    // Most columns have not changed, and reading the static rows between close ids is quicker than skipping them.
    if (pairs && length > CHUNK && ids[length - 1] - ids[0] < length * MAX_SPACING) {
      const row = 2 * firstDifference(pairs, table.pairs, offset >> 1, ids[0] >> 1, ids[length - 1] >> 1);
      for (first = length; first > 0 && ids[first - 1] >= row; ) first--;
    }
    for (let i = first; i < length; i++) {
      const row = ids[i];
      const value = source[row];
      const old = words[offset + row];
      if (value === old) continue;
      table.write(index, row, value);
      if (rekeys(old, value, watched) && !keyIds?.areAlike(old, value)) this.listener.rekey(row);
      if (isInherited) this.listener.noteChange(row);
    }
  }
}

function rekeys(old: number, value: number, watched: number): boolean {
  return ((old ^ value) & watched) !== 0 || (value & EXPONENT) === EXPONENT || (old & EXPONENT) === EXPONENT;
}

/** May stop early, at a pair that reads as NaN, or up to three pairs before the difference; never late. */
function firstDifference(a: Float64Array, b: Float64Array, offset: number, from: number, to: number): number {
  let i = from;
  for (let j = offset + from; i + 4 <= to; i += 4, j += 4) {
    if (a[i] !== b[j] || a[i + 1] !== b[j + 1] || a[i + 2] !== b[j + 2] || a[i + 3] !== b[j + 3]) break;
  }
  return i;
}

/** Of a multiple of four numbers, in four chains that the processor can overlap. */
function sum(floats: Float32Array, from: number, to: number): number {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  for (let i = from; i < to; i += 4) {
    a += floats[i];
    b += floats[i + 1];
    c += floats[i + 2];
    d += floats[i + 3];
  }
  return a + b + c + d;
}
