// What tools may see of a renderer.
import type { Probe } from '../core/gpu/probe.ts';
import type { Frame } from './frame.ts';

/** Counts for the last frame, known on the CPU. The same object is updated each frame. */
export interface RendererStats {
  /** Frames submitted so far. */
  frame: number;
  /** Entities that are drawn when in view. */
  entities: number;
  batches: number;
  /** Cameras, lenses and shadow maps, each culled by itself. */
  views: number;
  drawCalls: number;
  pipelineSwitches: number;
  /** Instances before culling, summed over the views. */
  instances: number;
  /** Triangles before culling, summed over the views. */
  triangles: number;
  bytesUploaded: number;
  /** Bytes in live buffers and textures. */
  gpuBytes: number;
  /** Live buffers and textures. */
  gpuObjects: number;
  /** GPU pipelines compiled so far. */
  pipelinesCompiled: number;
}

/** One draw of the last frame. */
export interface DrawInfo {
  view: string;
  phase: 'opaque' | 'ordered';
  /** Names are the user's labels, or a kind and a number. */
  mesh: string;
  material: string;
  pipeline: string;
  topology: string;
  packed: boolean;
  /** Before culling. */
  instances: number;
  trianglesPerInstance: number;
  /** What differs from the draw before, so that the two did not merge. */
  splitReason: string;
  /** Byte offset of the draw's arguments in the indirect buffer. */
  indirectOffset: number;
  /** Byte offset in the indirect buffer of the u32 that tells how many instances survived culling. */
  visibleCountOffset: number;
}

/** A pose that replaces a camera's own. */
export interface CameraPose {
  position: [number, number, number];
  rotation: [number, number, number, number];
}

export interface Inspector {
  /** Changes after a device loss. */
  readonly device: GPUDevice;
  readonly adapterInfo: GPUAdapterInfo;
  readonly canvas: HTMLCanvasElement | OffscreenCanvas;
  readonly stats: RendererStats;
  readonly destroyed: boolean;
  readonly probes: Set<Probe>;
  /** For looking only. The command line also meets games built with a release that lacks it. */
  readonly frame?: Frame;
  /** Holds the frame's draw arguments and visible counts; can be copied from. Replaced when it grows. */
  readonly indirectBuffer: GPUBuffer;
  /** The last frame's draws in order. Allocates: for tools, not for every frame of a game. */
  listDraws(): DrawInfo[];
  /** Changes whenever `listDraws()` would give another list. */
  readonly drawListVersion: number;
  /** Given the first canvas camera's own pose each frame, returns the pose to draw it from. */
  steerCamera: ((pose: CameraPose) => CameraPose) | undefined;
}

/** A renderer keeps its `Inspector` under this key. Registered, so that a tool bundled apart finds it too. */
export const INSPECTOR = Symbol.for('drawbridge.inspector');

/** A tool sets `globalThis[RENDERER_HOOK]` to a function, which is called with each new renderer's `Inspector`. */
export const RENDERER_HOOK = Symbol.for('drawbridge.onRenderer');
