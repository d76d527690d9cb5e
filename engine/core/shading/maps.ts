// How a draw reads its material's maps. The shader's half is in maps.wgsl.
import type { DrawKey, DrawState } from './draw-state.ts';

/**
 * Whether the colour map is filtered premultiplied, so that clear texels lend their colour to no edge. That is right
 * wherever alpha says how much of the colour shows; an opaque surface may show the colour under any alpha.
 */
export function filtersPremultiplied({ material }: DrawKey, state: DrawState): boolean {
  const { blend } = state.targets[0];
  const isCutOut = material.alphaMode === 'mask' || state.alphaToCoverageEnabled;
  const fades = blend ? blend.color.srcFactor === 'src-alpha' : isCutOut;
  return (
    fades && (material.premultipliedBindings !== undefined || material.showsTarget) && state.fragmentEntry === undefined
  );
}
