// A gate is a word on the GPU that a draw depends on, with no read-back. A mesh's gate says how many of its
// primitives there are; an entity's says whether it is drawn. Only features import this.

import { ScratchBuffer } from '../gpu/buffers.ts';
import type { Checks } from '../gpu/checks.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { Kernel } from '../gpu/kernel.ts';
import { onePer } from '../gpu/one-per.ts';
import { RecordStruct } from '../shading/structs.ts';
import applyCode from './apply-gates.wgsl?raw';
import type { Batching } from './batching.ts';
import gatesCode from './gates.wgsl?raw';

/** The table never grows, which would lose its values. Gate 0 means none. */
const MAX_GATES = 8192;
/** Added to a gate that is to be open while its value is 0. */
export const INVERTED = 1 << 16;
/** `fn isOpen(gate)`, for a kernel that binds the table as `gateValues`. */
export const GATES_WGSL = `${gatesCode}const INVERTED = ${INVERTED}u;\n`;

export class Gates {
  private readonly gpu: Gpu;
  private readonly table: ScratchBuffer;
  private readonly freed: number[] = [];
  private highest = 0;

  constructor({ gpu, indirect }: Batching) {
    this.gpu = gpu;
    this.table = new ScratchBuffer(gpu, 'gates', GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
    this.table.reserve((MAX_GATES + 1) * 4);
    const kernel = new Kernel(gpu, 'apply gates', applyCode + GATES_WGSL + RecordStruct.wgsl);
    indirect.finishers.push(kernel.bind(() => [this.values, indirect.store.flush()]));
  }

  get values(): GPUBuffer {
    return this.table.buffer;
  }

  requireRoom(check: Checks): void {
    if (this.highest - this.freed.length < MAX_GATES) return;
    check.fail('limit-exceeded', `there are ${MAX_GATES} stages and conditions already. Destroy those not in use.`);
  }

  allocate(value: number): number {
    const gate = this.freed.pop() ?? ++this.highest;
    this.set(gate, value);
    return gate;
  }

  free(gate: number): void {
    this.freed.push(gate);
  }

  set(gate: number, value: number): void {
    this.gpu.write(this.values, gate, Uint32Array.of(value), 0, 1);
  }

  /** Takes the gate's value from a buffer, as it is at this point of the frame. */
  latch(encoder: GPUCommandEncoder, gate: number, source: GPUBuffer, offset: number): void {
    encoder.copyBufferToBuffer(source, offset, this.values, gate * 4, 4);
  }
}

export const gatesOf = onePer((batching: Batching) => new Gates(batching));
