// What the culling methods give to the code that they share, which imports none of them.
import type { Batch } from '../../core/draw/bins.ts';
import type { Plan } from '../../core/draw/plan.ts';
import type { MeshKind } from '../../core/resources/meshes.ts';
import type { View } from '../../frame/view.ts';
import type { Phase } from './phase.ts';

/** The farthest depth of a view's pixels, in ever larger blocks. A fresh one hides nothing. */
export interface Pyramid {
  /** Makes room for the view's scissor. */
  reserve(): GPUTextureView;
  build(pass: GPUComputePassEncoder): void;
  destroy(): void;
}

export interface Occlusion {
  /** Nothing for a view that it leaves alone. */
  pyramidFor(view: View, late: Phase): Pyramid | undefined;
}

export interface Level {
  /** In the mesh's units. */
  error: number;
  pattern: MeshKind['pattern'];
}

/** Where a splitter finds its entities, and where it draws them. */
export interface SplitRoute {
  /** For the clusters' pattern. */
  plan: Plan;
  /** The record that lists them. */
  listRecord: number;
  /** The record to draw, counted from the phase's first. */
  drawRecord: number;
  /** The record, counted likewise, that draws the entities for which there is no room. */
  wholeRecord: number;
  /** Whether clusters are tested against the pyramid. */
  isTested: boolean;
}

/** Culls the clusters of one batch in one view. */
export interface Splitter {
  readonly indices: { readonly buffer: GPUBuffer };
  /** Readies a frame. */
  reserve(route: SplitRoute): void;
  cull(pass: GPUComputePassEncoder, phase: Phase): void;
  destroy(): void;
}

export interface Clusters {
  /** The mesh's triangles as a list, cluster after cluster. */
  readonly pattern: MeshKind['pattern'];
  splitterFor(view: View, batch: Batch): Splitter;
  /** The mesh's vertices have moved. */
  invalidate(): void;
  destroy(): void;
}
