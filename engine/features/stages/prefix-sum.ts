// Tells each item where its primitives start, which is what keeps them in order. Counts are summed in chunks, the
// chunks' totals likewise, and so on; an item's offset is the sum of its entries on all levels.
import { MirroredBuffer, ScratchBuffer } from '../../core/gpu/buffers.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { type Dispatch, Kernel } from '../../core/gpu/kernel.ts';
import { defineStruct } from '../../core/gpu/struct.ts';
import { COUNT_WGSL } from './output-layout.ts';
import code from './prefix-sum.wgsl?raw';

const CHUNK_BITS = 6;
const LEVELS = 4;
/** Uniforms are bound at multiples of 256 bytes. */
const LEVEL_WORDS = 64;
const LevelStruct = defineStruct('SumLevel', { start: 'u32', length: 'u32', above: 'u32' });

export const MAX_ITEMS = 2 ** 22;
export const SUM_WGSL = `const CHUNK_BITS = ${CHUNK_BITS}u;\n`;

const chunksOf = (length: number) => Math.ceil(length / 2 ** CHUNK_BITS);

export class PrefixSum {
  /** Where each level begins, the items' own first. Entry 0 holds the total. */
  readonly starts = new Array<number>(LEVELS).fill(0);
  readonly entries: ScratchBuffer;
  private readonly levels: MirroredBuffer;
  private readonly steps: Dispatch[];
  private items = 0;

  constructor(gpu: Gpu, name: string) {
    this.entries = new ScratchBuffer(gpu, `${name} sums`, GPUBufferUsage.STORAGE);
    this.levels = new MirroredBuffer(gpu, `${name} sum levels`, GPUBufferUsage.UNIFORM, LEVELS * LEVEL_WORDS);
    const source = code + LevelStruct.wgsl + SUM_WGSL + COUNT_WGSL;
    const kernel = gpu.shared('prefix sum', () => new Kernel(gpu, 'prefix sum', source));
    this.steps = this.starts.map((_, level) =>
      kernel.bind(() => [
        { buffer: this.levels.flush(), offset: level * LEVEL_WORDS * 4, size: LEVEL_WORDS * 4 },
        this.entries.buffer,
      ]),
    );
  }

  /** `items` is at least 1. */
  resize(items: number): void {
    if (items === this.items) return;
    this.items = items;
    const { levels, starts } = this;
    const { at } = LevelStruct;
    levels.edit(0, LEVELS * LEVEL_WORDS);
    let start = 1;
    for (let level = 0, length = items; level < LEVELS; level++, length = chunksOf(length)) {
      const word = level * LEVEL_WORDS;
      starts[level] = levels.words[word + at.start] = start;
      start += length;
      levels.words[word + at.length] = length;
      levels.words[word + at.above] = level === LEVELS - 1 ? 0 : start;
    }
    levels.flush();
    this.entries.reserve(start * 8);
  }

  encode(pass: GPUComputePassEncoder): void {
    let chunks = this.items;
    for (const step of this.steps) {
      chunks = chunksOf(chunks);
      step(pass, chunks);
    }
  }

  destroy(): void {
    this.entries.destroy();
    this.levels.destroy();
  }
}
