// What the culling methods give to the code that they share, which imports none of them.
import type { Batch } from '../../core/draw/bins.ts';
import type { DrawPacket } from '../../core/draw/draw-packet.ts';
import type { MeshBatchKey } from '../../core/resources/meshes.ts';
import type { View } from '../../frame/view.ts';
import type { CullingPhase } from './culling-phase.ts';

/** A Hi-Z buffer: the farthest depth of a view's pixels, in ever larger blocks. A fresh one hides nothing. */
export interface Pyramid {
  /** Makes room for the view's scissor. */
  reserve(): GPUTextureView;
  build(pass: GPUComputePassEncoder): void;
  destroy(): void;
}

export interface Occlusion {
  /** Nothing for a view that it leaves alone. */
  pyramidFor(view: View, late: CullingPhase): Pyramid | undefined;
}

export interface Level {
  /** In the mesh's units. */
  error: number;
  pattern: MeshBatchKey['pattern'];
}

/** Where a meshlet culler finds its entities, and where it draws them. The numbers index indirect arguments. */
export interface MeshletJob {
  /** Draws the mesh's indices in meshlet order. */
  packet: DrawPacket;
  /** The arguments whose visible list holds the entities. */
  listArgs: number;
  /** The arguments that draw the surviving meshlets, counted from the phase's first. */
  drawArgs: number;
  /** The arguments, counted likewise, that draw whole the entities for which there is no room. */
  wholeArgs: number;
  /** Whether meshlets are tested against the pyramid. */
  isTested: boolean;
}

/** Culls the meshlets of one batch in one view. */
export interface MeshletCuller {
  readonly indices: { readonly buffer: GPUBuffer };
  /** Readies a frame. */
  reserve(job: MeshletJob): void;
  cull(pass: GPUComputePassEncoder, phase: CullingPhase): void;
  destroy(): void;
}

export interface Meshlets {
  /** The mesh's triangles as a list, meshlet after meshlet. */
  readonly pattern: MeshBatchKey['pattern'];
  cullerFor(view: View, batch: Batch): MeshletCuller;
  /** The mesh's vertices have moved. */
  invalidate(): void;
  destroy(): void;
}
