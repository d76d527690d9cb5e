import type { Features } from '../../../index.ts';
import {
  compressedTextures,
  depthClipControl,
  floatDepth,
  raisedLimits,
  transientAttachments,
} from './capabilities.ts';
import { COMPUTE_CHECKS } from './compute.ts';
import { boxes, boxesOutOfSight, meshesAlike, meshesApart, profiledBoxes, smoke, sunShadows } from './crowds.ts';
import { DRAWING_CHECKS } from './drawing.ts';
import { SHADING_CHECKS } from './shading.ts';
import type { Check, FastPath } from './stage.ts';

export type Switch = keyof Features;

export const CHECKS: Record<string, Check> = { ...DRAWING_CHECKS, ...SHADING_CHECKS, ...COMPUTE_CHECKS };

/** A new switch does not type-check until it has a scene here. Bundles come last, because they can hang a device. */
export const FAST_PATHS: Record<Switch, FastPath> = {
  packedDraws: boxes,
  weldedDraws: boxes,
  sharedPatterns: meshesAlike,
  groupCulling: boxesOutOfSight,
  gpuSort: smoke,
  shadowCache: sunShadows,
  floatDepth,
  depthClipControl,
  timestamps: { ...profiledBoxes, keptFor: 'GPU times', isOffered: ({ features }) => features.has('timestamp-query') },
  compressedTextures,
  raisedLimits,
  transientAttachments,
  bundles: meshesApart,
};

export const SWITCHES = Object.keys(FAST_PATHS) as Switch[];

/** Its second frame is judged, because the first finds nothing cached. */
export const asCheck = (path: FastPath): Check => ({
  ...path,
  async build(stage) {
    const { rule, step } = await path.build(stage);
    await stage.renderer.capture();
    step?.();
    return rule;
  },
});
