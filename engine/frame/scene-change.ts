// Some changes, such as the first point light, fog, bloom or a clip plane, give everything a new pipeline. Building those
// in a frame would stall it. So the frame is held to what the last one showed, while they compile in the background:
//
//   prepare, holding back ─ nothing held ──────────────────────────────────▶ submit
//            └─ something held ─ rehearse it ─ all compiled before ────────▶ submit the change
//                                     └─ compiling ─ prepare, holding back ─▶ submit

import type { Gpu } from '../core/gpu/gpu.ts';
import { sameItems } from '../core/gpu/same-items.ts';
import type { ShaderChunk } from '../core/shading/chunk.ts';

export class SceneChange {
  /** Whether the frame that is being prepared may hold changes back. */
  private mayHold = false;
  private hasHeld = false;
  private state: 'none' | 'compiling' | 'compiled' = 'none';
  private drawnOn = -1;
  private readonly gpu: Gpu;

  constructor(gpu: Gpu) {
    this.gpu = gpu;
  }

  /** Asks to leave a change out of the frame that is being prepared. */
  hold(): boolean {
    this.hasHeld ||= this.mayHold;
    return this.mayHold;
  }

  /** The chunks that a view draws with, given those that it `showed` last. */
  chunksFor<Chunk extends ShaderChunk>(
    wanted: readonly Chunk[],
    showed: readonly Chunk[] | undefined,
  ): readonly Chunk[] {
    if (!showed || sameItems(showed, wanted)) return wanted;
    // The resources of a chunk that has ended may be gone, so only additions can wait.
    const isAddition = showed.every((old) => wanted.some((chunk) => goesOn(old, chunk)));
    return isAddition && this.hold() ? showed : wanted;
  }

  /** Prepares a frame for drawing. */
  prepare(prepare: () => void, rehearse: () => void): void {
    const { gpu } = this;
    const { pending, isProbed } = gpu;
    this.prepareHolding(prepare);
    if (!this.hasHeld) this.state = 'none';
    if (!this.hasHeld || this.state === 'compiling') return;

    // What was pending already may be this change's, from a call of `compile`. That is waited for, but only once.
    const unrelated = this.state === 'compiled' ? pending.size : 0;
    gpu.isProbed = false;
    rehearse();
    this.state = pending.size > unrelated ? 'compiling' : 'none';
    if (this.state === 'compiling') {
      void Promise.allSettled(pending).then(() => {
        if (this.state === 'compiling') this.state = 'compiled';
      });
      this.prepareHolding(prepare);
    }
    gpu.isProbed = isProbed;
  }

  noteDrawn(): void {
    this.drawnOn = this.gpu.generation;
  }

  private prepareHolding(prepare: () => void): void {
    this.hasHeld = false;
    this.mayHold = this.drawnOn === this.gpu.generation;
    try {
      prepare();
    } finally {
      this.mayHold = false;
    }
  }
}

/** Whether a chunk is `old`, or another of the same feature that does all that `old` does. */
function goesOn(old: ShaderChunk, chunk: ShaderChunk): boolean {
  const { defines = [], uniforms } = old;
  const isKin = uniforms ? uniforms.name === chunk.uniforms?.name : defines.length > 0 && old.code === chunk.code;
  return chunk === old || (isKin && defines.every((name) => chunk.defines?.includes(name)));
}
