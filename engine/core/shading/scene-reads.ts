// Lets a material's `surface` hook read the picture behind it, from copies that are made once the opaque entities are drawn.

import type { Binding } from '../gpu/bindings.ts';
import { FRAGMENT, samplerBinding, textureBinding } from '../gpu/bindings.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { viewOf } from '../gpu/texture-views.ts';
import type { Attachment, Target } from '../resources/target.ts';
import type { ShaderChunk } from './chunk.ts';
import code from './scene-reads.wgsl?raw';

export const SCENE_READS: ShaderChunk = { key: 'scene reads', code };

export const sceneColorCopy = (target: Target): Attachment =>
  target.attachment('colour copy', target.colorFormats[0], target.storedFormat, 1);

export const depthSnapshot = (target: Target): Attachment => target.attachment('depth snapshot', target.depthFormat);

export function sceneBindings(gpu: Gpu, target: Target, reads: readonly ('color' | 'depth')[]): Binding[] {
  const depth = { sampleType: 'unfilterable-float', multisampled: target.samples > 1 } as const;
  return reads.flatMap((read) =>
    read === 'depth'
      ? textureBinding('depthBehind', FRAGMENT, depth, () =>
          viewOf(depthSnapshot(target).texture, { aspect: 'depth-only' }),
        )
      : [
          textureBinding('colorBehind', FRAGMENT, {}, () => sceneColorCopy(target).view),
          samplerBinding('colorBehindSampler', FRAGMENT, 'filtering', () => gpu.sampler({ magFilter: 'linear' })),
        ],
  );
}
