// What techniques other than colour have in common.
import type { DrawState } from './draw-state.ts';

/** The state without what only makes sense for colours, and on the built-in stages, whose outputs are known. */
export function plainState(state: DrawState): DrawState {
  return {
    ...state,
    targets: state.targets.map(({ writeMask }) => ({ blend: null, writeMask: writeMask === 0 ? 0 : 15 })),
    edges: undefined,
    queried: undefined,
    isTransmissive: false,
    refracts: false,
    sampleShading: false,
    sampleMask: 0xffffffff,
    vertexEntry: undefined,
    fragmentEntry: undefined,
  };
}

/** The plain state, writing no colour: for depth and stencil alone. */
export function withoutColor(state: DrawState): DrawState {
  const targets = state.targets.map(() => ({ blend: null, writeMask: 0 }));
  return { ...plainState(state), targets, alphaToCoverageEnabled: false, depthBounds: undefined };
}
