import { Checks } from '../../../core/gpu/checks.ts';
import { onePer } from '../../../core/gpu/one-per.ts';
import { sceneOf } from '../../../core/scene/spawn-node.ts';
import type { Renderer } from '../../../renderer.ts';
import { noteSetting } from '../../saving/settings/given.ts';
import { enableLighting } from '../settings.ts';
import type { BloomOptions } from './bloom.ts';
import { Bloom, readBloom } from './bloom.ts';

const ofRenderer = onePer(({ frame }: Renderer) => frame.features.add(new Bloom(frame)));

/** Makes what is bright on the canvas glow. Replaces the last call's options; `null` ends it. */
export function setBloom(renderer: Renderer, options: BloomOptions | null = {}): void {
  const check = new Checks('setBloom');
  sceneOf(check, renderer);
  enableLighting(renderer);
  ofRenderer(renderer).set(options === null ? undefined : readBloom(check, options));
  noteSetting(renderer, 'bloom', setBloom, options);
}
