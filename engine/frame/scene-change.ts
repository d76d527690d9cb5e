// Some changes, such as the first point light, fog, bloom or a clip plane, give everything a new pipeline. Building those
// in a frame would stall it. So the frame is held to what the last one showed, while they compile in the background:
//
//   prepare, holding back ─ nothing held ──────────────────────────────────▶ submit
//            └─ something held ─ rehearse it ─ all compiled before ────────▶ submit the change
//                                     └─ compiling ─ prepare, holding back ─▶ submit

import type { Gpu } from '../core/gpu/gpu.ts';
import { sameItems } from '../core/gpu/same-items.ts';
import type { ShaderChunk } from '../core/shading/chunk.ts';

/** A change may need code first and then pipelines. Past this many waits, the game itself keeps asking for new ones. */
const MAX_WAITS = 4;
/** A game that has not drawn for this long after a change has compiled is taken to draw only on demand. */
const IDLE_MS = 250;

export class SceneChange {
  /** Draws the last frame again. */
  redraw: (() => void) | undefined;
  /** Whether the frame that is being prepared may hold changes back. */
  private mayHold = false;
  private hasHeld = false;
  private state: 'none' | 'compiling' | 'compiled' = 'none';
  private waits = 0;
  /** Whether the last frame that was drawn left a change out. */
  private isBehind = false;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private drawnOn = -1;
  private readonly gpu: Gpu;

  constructor(gpu: Gpu) {
    this.gpu = gpu;
  }

  beginFrame(): void {
    this.hasHeld = false;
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
    if (this.state === 'compiled' && this.waits >= MAX_WAITS) prepare();
    else this.prepareHolding(prepare);
    if (!this.hasHeld) this.state = 'none';
    if (!this.hasHeld || this.state === 'compiling') return;

    // What was pending already may be this change's, from a call of `compile`. That is waited for, but only once.
    const unrelated = this.state === 'compiled' ? pending.size : 0;
    gpu.isProbed = false;
    rehearse();
    this.state = pending.size > unrelated ? 'compiling' : 'none';
    if (this.state === 'compiling') {
      void this.wait();
      this.prepareHolding(prepare);
    }
    gpu.isProbed = isProbed;
  }

  noteDrawn(): void {
    this.drawnOn = this.gpu.generation;
    this.isBehind = this.hasHeld;
    clearTimeout(this.timer);
    if (!this.hasHeld) this.waits = 0;
  }

  private async wait(): Promise<void> {
    this.waits++;
    await Promise.allSettled(this.gpu.pending);
    if (this.state !== 'compiling') return;
    this.state = 'compiled';
    clearTimeout(this.timer);
    if (this.isBehind && this.redraw) this.timer = setTimeout(this.redraw, IDLE_MS);
  }

  private prepareHolding(prepare: () => void): void {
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
