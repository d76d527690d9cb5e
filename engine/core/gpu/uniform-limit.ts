// Mesa 22's software driver, lavapipe, can crash on a branch that reads a stage's fourth uniform buffer. A view's
// chunks share its buffer (see `ShaderChunk.uniforms`), which leaves two for a draw's own shaders. Most need no more.

import { type Binding, BindingSet, FRAGMENT, VERTEX } from './bindings.ts';
import type { Gpu } from './gpu.ts';
import { sameItems } from './same-items.ts';

/** `GPUBufferUsage`'s `UNIFORM` and `STORAGE`, for the buffer of a uniform binding that `limitUniforms` may meet. */
export const UNIFORM_OR_STORAGE = 0x40 | 0x80;

/**
 * Leaves the fragment stage three uniform buffers: the view's, which is first, and the last two, where a game's own
 * parameters come. The others become read-only storage, which WGSL lays out and reads alike, if the device has room.
 */
export function limitUniforms(gpu: Gpu, groups: BindingSet[]): BindingSet[] {
  const all = groups.flatMap(({ bindings }) => bindings);
  const buffers = (stage: number, type?: GPUBufferBindingType) =>
    all.filter(({ layout }) => layout.visibility & stage && layout.buffer && layout.buffer.type === type);
  const isFull = (stage: number) =>
    buffers(stage, 'read-only-storage').length >= gpu.device.limits.maxStorageBuffersPerShaderStage;

  for (const binding of buffers(FRAGMENT).slice(1, -2)) {
    if (isFull(FRAGMENT) || (binding.layout.visibility & VERTEX && isFull(VERTEX))) continue;
    all[all.indexOf(binding)] = asStorage(binding);
  }
  return groups.map((group) => {
    const bindings = all.splice(0, group.bindings.length);
    return sameItems(bindings, group.bindings) ? group : new BindingSet(gpu, group.label, bindings);
  });
}

const asStorage = ({ declaration, layout, resource }: Binding): Binding => ({
  declaration: declaration.replace('uniform', 'storage'),
  layout: { ...layout, buffer: { type: 'read-only-storage' } },
  resource,
});
