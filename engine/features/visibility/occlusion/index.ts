import { Checks } from '../../../core/gpu/checks.ts';
import type { Renderer } from '../../../renderer.ts';
import { cullingOf } from '../culling.ts';
import { isPick, isShadow } from '../eligibility.ts';
import { DepthPyramid } from './depth-pyramid.ts';

/** Options of `enableOcclusionCulling`. */
export interface OcclusionOptions {
  /** Also leaves casters that other casters hide out of shadow maps. It pays indoors, seldom under the sun. Default false. */
  shadows?: boolean;
}

/** Stops drawing opaque entities and clusters that others hide, in every camera and lens. The picture stays the same. */
export function enableOcclusionCulling(renderer: Renderer, options: OcclusionOptions = {}): void {
  const check = new Checks('enableOcclusionCulling');
  const shadows = check.boolean('shadows', check.options(options, ['shadows']).shadows ?? false);
  const culling = cullingOf(check, renderer);
  const { gpu } = culling.frame;
  culling.occlusion = {
    pyramidFor: (view, late) =>
      isPick(view) || (isShadow(view) && !shadows) ? undefined : new DepthPyramid(gpu, view, late),
  };
}

/** Turns occlusion culling off again. The next frame frees its memory. */
export function disableOcclusionCulling(renderer: Renderer): void {
  cullingOf(new Checks('disableOcclusionCulling'), renderer).occlusion = undefined;
}
