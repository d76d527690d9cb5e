// Change detection. bitecs sees no writes, so each frame the fields of every non-static entity are compared
// with the renderer's copy, column by column, which reads memory in order.
import type { Gpu } from '../gpu/gpu.ts';
import { ColumnTable } from './column-table.ts';
import type { ComponentField } from './components.ts';
import { IdList, IdSet } from './id-set.ts';

/**
 * Which changes of a column can move an entity to another batch: none but a `number` turning NaN or infinite and
 * back, also the sign of a `scale`, or any change of a `key`. A `mask` is a number in which every bit counts.
 */
export type ColumnRole = 'number' | 'scale' | 'key' | 'mask';

export interface Column {
  field: ComponentField;
  role: ColumnRole;
  /** Its place in the table. */
  index: number;
}

const WATCHED_BITS: Record<ColumnRole, number> = { number: 0, mask: 0, scale: 1 << 31, key: -1 };
const EXPONENT = 0x7f800000;
const CHUNK = 512;

interface Source {
  index: number;
  words: Int32Array;
  /** Comparing two words as one double halves the work. It cannot tell -0 from 0, which a mask must. */
  pairs: Float64Array | undefined;
  watched: number;
}

export class Mirror {
  readonly table: ColumnTable;
  private readonly sources: Source[];
  private readonly onRekey: (eid: number) => void;
  private readonly polled: IdSet;
  private readonly singles = new IdList();
  private readonly runs = new IdList();
  private listedVersion = 0;

  /** `shape` gives the table's columns in all, and how many of them go to the GPU. */
  constructor(
    gpu: Gpu,
    label: string,
    columns: Column[],
    shape: [all: number, onGpu: number],
    onRekey: (eid: number) => void,
  ) {
    const capacity = columns[0].field.array.length;
    const defaults = new Int32Array(shape[0]);
    this.sources = columns.map(({ field: { array, Type, initial }, role, index }) => {
      new Type(defaults.buffer)[index] = initial;
      const pairs = role === 'mask' ? undefined : new Float64Array(array.buffer);
      return { index, words: new Int32Array(array.buffer), pairs, watched: WATCHED_BITS[role] };
    });
    this.table = new ColumnTable(gpu, label, defaults, shape[1], capacity);
    this.polled = new IdSet(capacity);
    this.onRekey = onRekey;
  }

  /** Copies an entity now and, unless it is static, in every frame from now on. The table must have its row. */
  follow(eid: number, isStatic: boolean): void {
    const { sources, table } = this;
    for (let i = 0; i < sources.length; i++) table.write(sources[i].index, eid, sources[i].words[eid]);
    this.polled.set(eid, !isStatic);
  }

  drop(eid: number): void {
    this.polled.set(eid, false);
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
    for (let row = from; row < to; row += CHUNK) {
      if (source.pairs) row = 2 * firstDifference(source.pairs, pairs, offset, row >> 1, to >> 1);
      if (row < to) this.copyChunk(source, row, Math.min(row + CHUNK, to));
    }
  }

  private copyChunk({ index, words: source, watched }: Source, from: number, to: number): void {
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
      if (rekeys(old, value, watched)) this.onRekey(row);
    }
    if (changes === 0 || index >= table.gpuColumns) return;
    table.markRows(from, to);
    // A patch is two words and a shader invocation; from about here on, sending the whole chunk is cheaper.
    if (changes * 4 > to - from) table.markDense(index, from, to);
    else patches.length += changes;
  }

  private pollSingles({ index, words: source, watched }: Source): void {
    const { table } = this;
    const { words } = table;
    const { ids, length } = this.singles;
    const offset = index * table.capacity;
    for (let i = 0; i < length; i++) {
      const row = ids[i];
      const value = source[row];
      const old = words[offset + row];
      if (value === old) continue;
      table.write(index, row, value);
      if (rekeys(old, value, watched)) this.onRekey(row);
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
