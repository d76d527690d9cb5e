// What casts a shadow, and how it is drawn into a map.

import type { DrawKey, DrawState, Technique } from '../../../core/shading/draw-state.ts';
import { withoutColor } from '../../../core/shading/techniques.ts';
import code from './casting.wgsl?raw';

/** The slope-scaled depth bias: about the PCF kernel's radius in texels. */
const SLOPE_BIAS = 1.5;

export function casts(state: DrawState, { mesh, pipeline }: DrawKey): boolean {
  const [{ blend, writeMask }] = state.targets;
  const isSolid = mesh.pattern.rule.class === 'triangle' && state.polygonMode === 'fill';
  // Glows, decals, overlays and stencil masks cast no shadow.
  const isEffect =
    pipeline.state.depthWriteEnabled === false ||
    (blend && blend.color.dstFactor !== 'one-minus-src-alpha') ||
    (writeMask === 0 && state.stencil);
  return isSolid && !isEffect && !state.castsNoShadow;
}

/** Whether its material has any say in the shape of its shadow. */
export function needsMaterial(key: DrawKey): boolean {
  const { alphaMode, displaces, discards, shaders, layers } = key.material;
  const { alphaToCoverageEnabled, targets } = key.pipeline.state;
  const hasHooks = shaders.some(({ chunk }) => ['vertex', 'place', 'test'].some((hook) => chunk?.hooks?.[hook]));
  return (
    alphaMode !== 'opaque' ||
    layers?.refracts ||
    displaces ||
    discards ||
    hasHooks ||
    alphaToCoverageEnabled ||
    Boolean(targets[0].blend)
  );
}

function shadowTechnique(isCutOpen: boolean): Technique {
  return {
    name: 'shadow',
    chunk: { key: 'shadow caster', code, defines: ['DITHERS'], hooks: { test: 'ditherAlpha' } },
    needsMaterial,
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
        // A shadow map has one sample, so this makes the fragment stage discard by alpha instead.
        alphaToCoverageEnabled: state.alphaToCoverageEnabled || state.refracts || Boolean(state.targets[0].blend),
      };
    },
  };
}

export const SHADOW_TECHNIQUE = shadowTechnique(false);
/** A clip plane cuts a solid open to the light, so its back faces must cast too. */
export const CLIPPED_SHADOW_TECHNIQUE = shadowTechnique(true);
