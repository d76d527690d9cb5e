// Every draw's arguments, for all views, in one buffer: Chrome validates indirect draws buffer by buffer.
import { Arena, type Span } from '../gpu/arena.ts';
import { MirroredBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { type Dispatch, Kernel } from '../gpu/kernel.ts';
import { IndirectArgsStruct } from '../shading/structs.ts';
import type { DrawPacket } from './draw-packet.ts';
import argumentsCode from './write-arguments.wgsl?raw';

const { at, words: ARGS_WORDS } = IndirectArgsStruct;

export class IndirectBuffer {
  readonly store: MirroredBuffer;
  /** Kernels that adjust the arguments after culling. They may run more than once in a frame, so must be idempotent. */
  readonly finishers: Dispatch[] = [];
  private readonly arena = new Arena();
  private readonly finish: Dispatch;

  constructor(gpu: Gpu) {
    const { INDIRECT, STORAGE, VERTEX, COPY_SRC } = GPUBufferUsage;
    this.store = new MirroredBuffer(gpu, 'indirect draws', INDIRECT | STORAGE | VERTEX | COPY_SRC, ARGS_WORDS * 32);
    this.finish = new Kernel(gpu, 'write arguments', argumentsCode + IndirectArgsStruct.wgsl).bind(() => [
      this.store.flush(),
    ]);
  }

  /** Frees `old`, if any, and returns a zeroed span of that many sets of arguments. */
  reallocate(old: Span | undefined, argsCount: number): Span {
    if (old) this.arena.free(old);
    const span = this.arena.allocate(argsCount);
    this.clear(span.start, argsCount);
    return span;
  }

  clear(argsIndex: number, argsCount: number): void {
    this.store.edit(argsIndex * ARGS_WORDS, argsCount * ARGS_WORDS);
    this.store.words.fill(0, argsIndex * ARGS_WORDS, (argsIndex + argsCount) * ARGS_WORDS);
  }

  /** Arguments whose counts the GPU fills in after culling. */
  writeBinned(argsIndex: number, packet: DrawPacket, list: Span): void {
    this.write(argsIndex, packet, list.start, 0);
    const { words } = this.store;
    const start = argsIndex * ARGS_WORDS;
    words[start + at.memberStart] = list.start;
    words[start + at.listLength] = list.length;
    words[start + at.elementsPerCopy] = packet.elementsPerCopy;
    words[start + at.drawnBy] = argsIndex;
  }

  /** Arguments for `count` entities that the CPU has put into the visible list. */
  write(
    argsIndex: number,
    packet: DrawPacket,
    listStart: number,
    count: number,
    color?: ArrayLike<number>,
    size?: number,
  ): void {
    const start = argsIndex * ARGS_WORDS;
    this.store.edit(start, ARGS_WORDS);
    const { words, floats } = this.store;
    words.set(packet.staticArgs, start);
    words[start + at.elementCount] = Math.min(count, packet.copies) * packet.elementsPerCopy;
    words[start + at.instanceCount] = Math.ceil(count / packet.copies);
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
