import { BLEND_PRESETS } from '../../core/resources/blend.ts';
import type { DrawState } from '../../core/shading/draw-state.ts';
import { plainState } from '../../core/shading/techniques.ts';

/** Mixes colours by the fragment's alpha, and keeps the target's own. */
export const MIX_COLORS: GPUBlendState = {
  color: BLEND_PRESETS.alpha.color,
  alpha: { srcFactor: 'zero', dstFactor: 'one' },
};

/**
 * The plain state, but in the phase and the place that the draw has in the picture, so that the same fragments pass.
 * It is for a technique with a `blend` of its own, into a target with one sample.
 */
export function asDrawn(state: DrawState): DrawState {
  const targets = state.targets.map(({ blend, logicOp, writeMask }) => ({
    blend: blend ?? (logicOp || state.refracts ? BLEND_PRESETS.alpha : null),
    writeMask: writeMask === 0 ? 0 : 15,
  }));
  const { isTransmissive, queried } = state;
  return { ...plainState(state), targets, isTransmissive, queried, sampleMask: state.sampleMask === 0 ? 0 : 1 };
}
