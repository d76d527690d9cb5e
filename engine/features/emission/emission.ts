// Adds each entity's Emission to its surface. The fragment stage reads the component's own table, because an instance has no
// word to spare and the vertex stage no binding.

import { FRAGMENT, storageBinding } from '../../core/gpu/bindings.ts';
import { COLOR_TECHNIQUE } from '../../core/shading/draw-state.ts';
import type { Feature } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import code from './emission.wgsl?raw';

export function emissionFeature({ scene, batching }: Frame): Feature {
  const table = storageBinding('emissionTable', 'array<f32>', FRAGMENT, () => batching.instances.tableOf('Emission'));
  const chunk = { key: 'emission', code, bindings: [table], hooks: { surface: 'addEntityEmission' } };
  return {
    name: 'emission',
    // From when the game first names the component, and not from its first flash, which would be over before this compiled.
    shader: ({ technique }) => (technique === COLOR_TECHNIQUE && scene.optional.Emission ? chunk : undefined),
  };
}
