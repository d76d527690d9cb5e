// Stable stream compaction, by which culling kernels write their lists. Appending with an atomic counter would be
// shorter, but its order changes from frame to frame, and with it the winner wherever depths tie.
//
//   a kernel marks slots ─ count and clear ─ scan ─▶ each mark's rank ─ compact ─▶ lists and their counts
import { type MirroredBuffer, ScratchBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { type Dispatch, Kernel } from '../gpu/kernel.ts';
import { preprocess } from '../gpu/wgsl.ts';
import { IndirectArgsStruct, ViewStruct } from '../shading/structs.ts';
import code from './compact.wgsl?raw';
import marksCode from './marks.wgsl?raw';

/** `fn mark(args, slot, entity)`, for a kernel that binds `marks`. */
export const MARKS_WGSL = marksCode;

// The layout of marks.wgsl.
const WORD_SLOTS = 32;
const BLOCK_SLOTS = 1024;
const BLOCK_BYTES = (1 + 5 * 32 + BLOCK_SLOTS) * 4;

/** Rounds a list up to a multiple of 32 slots, so that no two lists share a word of marks. */
export const listLengthFor = (capacity: number): number => Math.ceil(capacity / WORD_SLOTS) * WORD_SLOTS;

export class Compaction {
  /** All views use the one buffer in turn. */
  readonly marks: ScratchBuffer;
  private readonly indirectArgs: () => GPUBuffer;
  private readonly count: Kernel;
  private readonly scan: Dispatch;
  private readonly compact: Kernel;

  constructor(gpu: Gpu, indirectArgs: () => GPUBuffer) {
    const kernel = (label: string, define: string) =>
      new Kernel(
        gpu,
        label,
        preprocess(code, new Set([define])) + marksCode + IndirectArgsStruct.wgsl + ViewStruct.wgsl,
      );
    this.indirectArgs = indirectArgs;
    this.marks = new ScratchBuffer(gpu, 'culling marks', GPUBufferUsage.STORAGE);
    this.count = kernel('count marks', 'COUNT');
    this.scan = kernel('scan marks', 'SCAN').bind(() => [this.marks.buffer]);
    this.compact = kernel('compact lists', 'COMPACT');
  }

  reserve(slots: number): void {
    this.marks.reserve(Math.ceil(Math.max(slots, 1) / BLOCK_SLOTS) * BLOCK_BYTES, 1.05);
  }

  /**
   * Writes the entities marked in the first `slots` into a visible list, and counts them in their indirect arguments.
   */
  into(visible: ScratchBuffer, view: MirroredBuffer): Dispatch {
    const count = this.count.bind(() => [this.marks.buffer, view.flush()]);
    const compact = this.compact.bind(() => [this.marks.buffer, this.indirectArgs(), visible.buffer]);
    return (pass, slots) => {
      if (slots === 0) return;
      count(pass, Math.ceil(slots / BLOCK_SLOTS));
      this.scan(pass, 1);
      compact(pass, slots / WORD_SLOTS);
    };
  }
}
