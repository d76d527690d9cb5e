import type { Batching } from '../core/draw/batching.ts';
import type { Gpu } from '../core/gpu/gpu.ts';
import type { Scene } from '../core/scene/scene.ts';
import type { Canvas } from './canvas.ts';
import type { Pass } from './feature.ts';
import type { Features } from './features.ts';
import type { OcclusionQueries } from './occlusion-queries.ts';
import type { Views } from './views.ts';
/** What the parts of a frame share. */
export interface FrameState {
  readonly gpu: Gpu;
  readonly scene: Scene;
  readonly canvas: Canvas;
  readonly features: Features;
  readonly batching: Batching;
  readonly views: Views;
  readonly queries: OcclusionQueries;
  /** The frames in which cameras have drawn. */
  readonly count: number;
  /** All features' passes in this frame. */
  readonly passes: readonly Pass[];
}
