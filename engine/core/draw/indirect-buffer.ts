// Every draw's arguments, for all views, in one buffer: Chrome validates indirect draws buffer by buffer.
import { Arena, type Span } from '../gpu/arena.ts';
import { MirroredBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { type Dispatch, Kernel } from '../gpu/kernel.ts';
import { COLUMNS_WGSL } from '../scene/entity-columns.ts';
import { RecordStruct, ViewStruct } from '../shading/structs.ts';
import { MARKS_WGSL } from './compaction.ts';
import cullCode from './cull.wgsl?raw';
import type { Plan } from './plan.ts';
import argumentsCode from './write-arguments.wgsl?raw';

const { at, words: RECORD_WORDS } = RecordStruct;

export class IndirectBuffer {
  readonly store: MirroredBuffer;
  readonly cull: Kernel;
  /** Kernels that change finished records. Each may run over a record more than once. */
  readonly finishers: Dispatch[] = [];
  private readonly arena = new Arena();
  private readonly finish: Dispatch;

  constructor(gpu: Gpu) {
    const { INDIRECT, STORAGE, VERTEX, COPY_SRC } = GPUBufferUsage;
    this.store = new MirroredBuffer(gpu, 'indirect draws', INDIRECT | STORAGE | VERTEX | COPY_SRC, RECORD_WORDS * 32);
    this.cull = new Kernel(gpu, 'cull', cullCode + MARKS_WGSL + ViewStruct.wgsl + RecordStruct.wgsl + COLUMNS_WGSL);
    this.finish = new Kernel(gpu, 'write arguments', argumentsCode + RecordStruct.wgsl).bind(() => [
      this.store.flush(),
    ]);
  }

  /** Gives up a span of records, if any, for blank ones. */
  reallocate(old: Span | undefined, records: number): Span {
    if (old) this.arena.free(old);
    const span = this.arena.allocate(records);
    this.store.edit(span.start * RECORD_WORDS, records * RECORD_WORDS);
    this.store.words.fill(0, span.start * RECORD_WORDS, (span.start + records) * RECORD_WORDS);
    return span;
  }

  /** A record whose arguments the GPU fills in after culling. */
  writeCulled(record: number, plan: Plan, list: Span): void {
    this.write(record, plan, list.start, 0);
    this.store.words[record * RECORD_WORDS + at.listLength] = list.length;
    this.store.words[record * RECORD_WORDS + at.elementsPerCopy] = plan.elementsPerCopy;
  }

  /** A record for `count` entities that the CPU has listed. */
  write(record: number, plan: Plan, listStart: number, count: number, color?: ArrayLike<number>, size?: number): void {
    const start = record * RECORD_WORDS;
    this.store.edit(start, RECORD_WORDS);
    const { words, floats } = this.store;
    words.set(plan.record, start);
    words[start + at.elementCount] = Math.min(count, plan.copies) * plan.elementsPerCopy;
    words[start + at.instanceCount] = Math.ceil(count / plan.copies);
    words[start + at.listStart] = listStart;
    words[start + at.visibleCount] = count;
    if (color) floats.set(color, start + at.color);
    if (size !== undefined) floats[start + at.size] = size;
  }

  /** Must follow the culling of all views. */
  writeArguments(pass: GPUComputePassEncoder): void {
    this.finish(pass, this.arena.end);
    for (const finisher of this.finishers) finisher(pass, this.arena.end);
  }
}
