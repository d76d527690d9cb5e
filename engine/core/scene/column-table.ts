// The renderer's own copy of per-entity fields: one column of 32-bit words after another, on the CPU and,
// laid out alike, on the GPU. Dense changes are uploaded as ranges of the column, and scattered ones as
// patches that a compute pass applies, so calls follow the number of dense stretches, and not of entities.

import { MirroredBuffer, ScratchBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { type Dispatch, Kernel } from '../gpu/kernel.ts';
import { onePer } from '../gpu/one-per.ts';
import { IdList } from './id-set.ts';
import scatterCode from './scatter.wgsl?raw';

/** Small, because the tables are most of the memory that an entity costs. */
const GROWTH = 1.15;
const PATCH_HEADER_WORDS = 2;
/** Unchanged rows between two dense changes are sent along, up to about the cost of another call. */
const MAX_GAP = 8192;

const scatterOf = onePer((gpu: Gpu) => {
  const kernel = new Kernel(gpu, 'scatter', scatterCode);
  // No first frame runs it, and nearly every game does later.
  kernel.pipeline.warm(false);
  return kernel;
});

export class ColumnTable {
  /** Rows in each column; a multiple of 32. */
  capacity = 0;
  words = new Int32Array(0);
  floats = new Float32Array(0);
  /** Two rows at a time, for comparing. */
  pairs = new Float64Array(0);
  /** Addresses in `words` that have changed since the last upload. */
  readonly patches = new IdList();
  /** Apart from those, the rows that have changed lie from `changedFrom` up to `changedTo`. */
  changedFrom = Infinity;
  changedTo = 0;
  /** The columns after these are for the CPU alone. */
  readonly gpuColumns: number;
  /** Set by a feature that writes rows on the GPU. It brings the CPU's copy of one up to date. */
  settle: ((row: number) => void) | undefined;

  private readonly gpu: Gpu;
  private readonly defaults: Int32Array;
  private readonly maxRows: number;
  private readonly storage: ScratchBuffer;
  private readonly staging: MirroredBuffer;
  private readonly scatter: Dispatch;
  /** The dense changes, as pairs of start and end in `words`. */
  private readonly ranges = new IdList();
  /** How many columns have memory. The rest read as their defaults. */
  private columns: number;
  private stagedCount = 0;
  private uploadedTo: GPUBuffer | undefined;

  constructor(gpu: Gpu, label: string, defaults: Int32Array, gpuColumns: number, maxRows: number) {
    this.gpu = gpu;
    this.defaults = defaults;
    this.gpuColumns = gpuColumns;
    this.columns = gpuColumns;
    this.maxRows = maxRows;
    this.storage = new ScratchBuffer(gpu, label, GPUBufferUsage.STORAGE);
    this.staging = new MirroredBuffer(gpu, `${label} patches`, GPUBufferUsage.STORAGE);
    this.scatter = scatterOf(gpu).bind(() => [this.staging.flush(), this.buffer]);
    this.reserve(1);
  }

  /** Exactly `gpuColumns × capacity` words long, so that a shader can work out the capacity. */
  get buffer(): GPUBuffer {
    return this.storage.buffer;
  }

  /** Whether `patches` and the changed rows cover all changes. False when the whole table is to be uploaded anyway. */
  get listsChanges(): boolean {
    return this.uploadedTo !== undefined;
  }

  word(column: number, row: number): number {
    return (column < this.columns ? this.words[column * this.capacity + row] : this.defaults[column]) >>> 0;
  }

  float(column: number, row: number): number {
    return this.floats[column * this.capacity + row];
  }

  /** Visits the rows below `rows` that hold one of the values in a column, until `visit` gives false. */
  find(column: number, rows: number, values: ReadonlySet<number>, visit: (row: number) => unknown): void {
    if (values.size === 0) return;
    const words = this.words.subarray(column * this.capacity, column * this.capacity + rows);
    // The native search is many times faster than a loop, but looks for one value.
    if (values.size <= 8) {
      for (const value of values)
        for (let row = words.indexOf(value); row >= 0; row = words.indexOf(value, row + 1))
          if (visit(row) === false) return;
      return;
    }
    for (let row = 1, value = 0, isFound = false; row < words.length; row++) {
      if (words[row] !== value) {
        value = words[row];
        isFound = values.has(value);
      }
      if (isFound && visit(row) === false) return;
    }
  }

  write(column: number, row: number, value: number): void {
    const address = column * this.capacity + row;
    if (this.words[address] === (value | 0)) return;
    this.words[address] = value;
    if (column < this.gpuColumns && this.uploadedTo) this.patches.push(address);
  }

  reset(row: number): void {
    for (let column = 0; column < this.columns; column++) this.write(column, row, this.defaults[column]);
  }

  /** Queues part of a column that was written directly. */
  markDense(column: number, from: number, to: number): void {
    const { ranges } = this;
    const offset = column * this.capacity;
    const lastEnd = ranges.length > 0 ? ranges.ids[ranges.length - 1] - offset : 0;
    if (lastEnd > 0 && lastEnd <= from && from - lastEnd <= MAX_GAP) ranges.length--;
    else ranges.push(offset + from);
    ranges.push(offset + to);
    this.changedFrom = Math.min(this.changedFrom, from);
    this.changedTo = Math.max(this.changedTo, to);
  }

  /** Call before writing to one of the CPU's own columns. */
  use(column: number): void {
    if (column >= this.columns) this.resize(column + 1, this.capacity);
  }

  reserve(rows: number): void {
    if (rows <= this.capacity) return;
    const wanted = Math.max(rows, this.capacity * GROWTH) + 64;
    this.resize(this.columns, Math.min(Math.ceil(wanted / 32) * 32, this.maxRows));
    this.uploadedTo = undefined;
  }

  /** Sends the changes. The patches among them take effect in `applyPatches`, and `patched` is told their rows. */
  upload(patched: (row: number) => void): void {
    const { gpu, capacity, words, ranges, patches } = this;
    const length = this.gpuColumns * capacity;
    this.storage.reserve(length * 4);
    this.stagedCount = 0;
    if (this.uploadedTo !== this.buffer || patches.length > length / 8) {
      this.uploadedTo = this.buffer;
      gpu.write(this.buffer, 0, words, 0, length);
      this.changedFrom = 0;
      this.changedTo = capacity;
    } else {
      if (patches.length > MAX_GAP) this.gatherPatches();
      for (let i = 0; i < ranges.length; i += 2) {
        const start = ranges.ids[i];
        gpu.write(this.buffer, start, words, start, ranges.ids[i + 1] - start);
      }
      if (patches.length > 0) this.stagePatches(patched);
    }
    ranges.clear();
    patches.clear();
  }

  applyPatches(pass: GPUComputePassEncoder): void {
    this.scatter(pass, this.stagedCount);
    this.changedFrom = Infinity;
    this.changedTo = 0;
  }

  private resize(columns: number, capacity: number): void {
    const words = new Int32Array(capacity * columns);
    for (let column = 0; column < columns; column++) {
      const kept = this.words.subarray(column * this.capacity, (column + 1) * this.capacity);
      words.set(kept, column * capacity);
      words.fill(this.defaults[column], column * capacity + kept.length, (column + 1) * capacity);
    }
    this.columns = columns;
    this.capacity = capacity;
    this.words = words;
    this.floats = new Float32Array(words.buffer);
    this.pairs = new Float64Array(words.buffer);
  }

  /** Turns long, rising stretches of close patches into ranges, as when every other entity moves. */
  private gatherPatches(): void {
    const { patches, capacity } = this;
    const { ids, length } = patches;
    patches.length = 0;
    for (let start = 0, end = 1; start < length; start = end++) {
      const column = Math.floor(ids[start] / capacity);
      const offset = column * capacity;
      while (end < length && ids[end] > ids[end - 1] && ids[end] < Math.min(ids[end - 1] + 64, offset + capacity))
        end++;
      if (end - start > 256 && (end - start) * 4 > ids[end - 1] - ids[start])
        this.markDense(column, ids[start] - offset, ids[end - 1] + 1 - offset);
      else for (let i = start; i < end; i++) ids[patches.length++] = ids[i];
    }
  }

  private stagePatches(patched: (row: number) => void): void {
    const { words, staging, capacity } = this;
    const { ids, length } = this.patches;
    staging.edit(0, PATCH_HEADER_WORDS + length * 2);
    const entries = new Int32Array(staging.words.buffer);
    entries[0] = length;
    // Values are read now, so two patches of one address agree and their order does not matter.
    for (let i = 0; i < length; i++) {
      entries[PATCH_HEADER_WORDS + i * 2] = ids[i];
      entries[PATCH_HEADER_WORDS + i * 2 + 1] = words[ids[i]];
      patched(ids[i] % capacity);
    }
    staging.flush();
    this.stagedCount = length;
  }
}
