/** The CPU's phases of a frame, in order. A profile report lists them as `stages`. */
export type FramePhase = 'update' | 'sync' | 'bin' | 'cull' | 'encode' | 'submit';

/** What a profiler attaches to a renderer. Without one, each of these calls is a null check. */
export interface Probe {
  beginFrame(): void;
  /** Ends the phase before and begins this one. */
  beginPhase(phase: FramePhase): void;
  /** Asked once for each render or compute pass of the frame, in order. */
  timestampWrites(passLabel: string, isRenderPass: boolean): GPURenderPassTimestampWrites | undefined;
  /** The last chance to add commands, such as read-backs, to the frame. */
  finishEncoding(encoder: GPUCommandEncoder): void;
  /** Called after the submit. */
  endFrame(): void;
}
