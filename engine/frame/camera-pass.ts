// One render pass for all the cameras of a target.

import type { Target } from '../core/resources/target.ts';
import type { OcclusionQueries } from './occlusion-queries.ts';
import { PassWriter } from './pass-writer.ts';
import type { View } from './view.ts';
import { clearValueOf } from './view-setup.ts';
import type { Views } from './views.ts';

export interface CameraPassOptions {
  /** What shows where no camera clears. Default: transparent black. */
  background?: ArrayLike<number>;
  /** Whether depth, stencil and samples are needed after the pass, or the caller will interrupt it; or only depth and stencil. */
  keep?: boolean | 'depth';
  /** Goes on with what an earlier pass kept. */
  load?: boolean;
  queries?: OcclusionQueries;
  afterView?(writer: PassWriter, view: View): void;
}

export function drawCameras(
  views: Views,
  encoder: GPUCommandEncoder,
  target: Target,
  cameras: readonly View[],
  { background = [0, 0, 0, 0], keep = false, load, queries, afterView }: CameraPassOptions = {},
): void {
  const first = load ? undefined : cameras[0]?.setup;
  const clearsAll =
    first?.clearsColor && first.scissor.width === target.width && first.scissor.height === target.height;
  const own = views.active.filter((view) => view.setup.target === target);
  const writer = new PassWriter(views.batching, encoder, target, {
    clearColor: clearsAll ? clearValueOf(first) : background,
    keep: own.some((view) => view.interrupts) || keep,
    cullingBreaks: own.filter((view) => view.binned.interrupts).length,
    load,
    queries,
  });
  for (const view of cameras) {
    const { setup } = view;
    const color = setup.clearsColor && !(setup === first && clearsAll);
    const depth = setup.clearsDepth && setup !== first;
    if (color || depth) {
      writer.enter(view.matrices.viewport, setup);
      writer.fill(view.uniformGroup, { color, depth, writeMask: depth ? 255 : 0 });
    }
    view.encode(writer);
    afterView?.(writer, view);
  }
  writer.end();
}
