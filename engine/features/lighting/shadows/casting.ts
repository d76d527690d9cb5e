// What casts a shadow, and how it is drawn into a map.

import type { DrawKey, DrawState, Technique } from '../../../core/shading/draw-state.ts';
import { withoutColor } from '../../../core/shading/techniques.ts';
import code from './casting.wgsl?raw';

/** In texels of slope: about as far as the filter reaches. */
const SLOPE_BIAS = 1.5;

function casts(state: DrawState, { mesh, pipeline }: DrawKey): boolean {
  const [{ blend, writeMask }] = state.targets;
  const isSolid = mesh.pattern.rule.class === 'triangle' && state.polygonMode === 'fill';
  // Glows, decals, overlays and stencil masks stand in no light's way.
  const isEffect =
    pipeline.state.depthWriteEnabled === false ||
    (blend && blend.color.dstFactor !== 'one-minus-src-alpha') ||
    (writeMask === 0 && state.stencil);
  return isSolid && !isEffect && !state.castsNoShadow;
}

function shadowTechnique(isCutOpen: boolean): Technique {
  return {
    name: 'shadow',
    chunk: { key: 'shadow caster', code, defines: ['DITHERS'], hooks: { test: 'ditherAlpha' } },
    adjust(state, key) {
      if (!casts(state, key)) return undefined;
      const opensUp = isCutOpen && state.cullMode !== 'front-and-back';
      return {
        ...withoutColor(state),
        order: 0,
        cullMode: opensUp ? 'none' : state.cullMode,
        flat: undefined,
        stencil: undefined,
        unclippedDepth: false,
        depthCompare: 'less-equal',
        depthWriteEnabled: true,
        depthBias: 0,
        depthBiasSlopeScale: SLOPE_BIAS,
        depthBiasClamp: 0,
        // With one sample, the fragment stage discards by alpha in its place.
        alphaToCoverageEnabled: state.alphaToCoverageEnabled || Boolean(state.targets[0].blend),
      };
    },
  };
}

export const SHADOW_TECHNIQUE = shadowTechnique(false);
/** A clip plane shows the light the inside of a solid, whose back faces must then stop it. */
export const CLIPPED_SHADOW_TECHNIQUE = shadowTechnique(true);
