// A predicate is a word on the GPU that a draw depends on, with no read-back. A mesh's says how many of its primitives
// to draw; an entity's says whether it is drawn at all. Only features import this.

import { ScratchBuffer } from '../gpu/buffers.ts';
import type { Checks } from '../gpu/checks.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { Kernel } from '../gpu/kernel.ts';
import { onePer } from '../gpu/one-per.ts';
import { IndirectArgsStruct } from '../shading/structs.ts';
import applyCode from './apply-predicates.wgsl?raw';
import type { Batching } from './batching.ts';
import predicatesCode from './predicates.wgsl?raw';

/** The table never grows, which would lose its values. Predicate 0 means none. */
const MAX_PREDICATES = 8192;
/** Added to a predicate that is to hold while its value is 0. */
export const INVERTED = 1 << 16;
/** `fn holds(predicate)`, for a kernel that binds the table as `predicateValues`. */
export const PREDICATES_WGSL = `${predicatesCode}const INVERTED = ${INVERTED}u;\n`;

export class Predicates {
  private readonly gpu: Gpu;
  private readonly table: ScratchBuffer;
  private readonly freed: number[] = [];
  private highest = 0;

  constructor({ gpu, indirect }: Batching) {
    this.gpu = gpu;
    this.table = new ScratchBuffer(gpu, 'predicates', GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
    this.table.reserve((MAX_PREDICATES + 1) * 4);
    const kernel = new Kernel(gpu, 'apply predicates', applyCode + PREDICATES_WGSL + IndirectArgsStruct.wgsl);
    indirect.finishers.push(kernel.bind(() => [this.values, indirect.store.flush()]));
  }

  get values(): GPUBuffer {
    return this.table.buffer;
  }

  requireRoom(check: Checks): void {
    if (this.highest - this.freed.length < MAX_PREDICATES) return;
    check.fail(
      'limit-exceeded',
      `there are ${MAX_PREDICATES} stages and conditions already. Destroy those not in use.`,
    );
  }

  allocate(value: number): number {
    const predicate = this.freed.pop() ?? ++this.highest;
    this.set(predicate, value);
    return predicate;
  }

  free(predicate: number): void {
    this.freed.push(predicate);
  }

  set(predicate: number, value: number): void {
    this.gpu.write(this.values, predicate, Uint32Array.of(value), 0, 1);
  }

  /** Copies the predicate's value from a buffer, as it is at this point of the frame. */
  latch(encoder: GPUCommandEncoder, predicate: number, source: GPUBuffer, offset: number): void {
    encoder.copyBufferToBuffer(source, offset, this.values, predicate * 4, 4);
  }
}

export const predicatesOf = onePer((batching: Batching) => new Predicates(batching));
