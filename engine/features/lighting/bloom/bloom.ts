// Bloom, from a mip chain for each camera. Upsampling mixes each level into the next larger one.
//
//   picture ─ prefilter ─▶ ½ ─ downsample ─▶ ¼ … ─ upsample ─▶ ½ ─ composite, in the draw that presents

import type { Checks } from '../../../core/gpu/checks.ts';
import { Uniforms } from '../../../core/gpu/uniforms.ts';
import { POST_ORDER } from '../../../frame/compositing/post-order.ts';
import { PICTURE_FORMAT, type ScreenContext } from '../../../frame/compositing/screen-context.ts';
import type { ScreenProgram } from '../../../frame/compositing/screen-program.ts';
import { useCompositor } from '../../../frame/compositing/use-compositor.ts';
import type { Feature, Pass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import code from './bloom.wgsl?raw';

/** Options of `setBloom`. */
export interface BloomOptions {
  /** The share of the light above the threshold that is added again as glow. Default 0.25. */
  strength?: number;
  /** How bright a pixel must be, after exposure, to glow. Default 1. */
  threshold?: number;
  /** From 0, a tight glow, to 1, a wide one. Default 0.6. */
  radius?: number;
}

export function readBloom(check: Checks, options: BloomOptions): Required<BloomOptions> {
  const { strength = 0.25, threshold = 1, radius = 0.6 } = check.options(options, ['strength', 'threshold', 'radius']);
  return {
    strength: check.number('strength', strength, 0),
    threshold: check.number('threshold', threshold, 0),
    radius: check.number('radius', radius, 0, 1),
  };
}

/** The smallest level has at least this many texels a side. */
const SMALLEST = 4;

export class Bloom implements Feature {
  readonly name = 'bloom';
  passes: Pass[] = [];
  private readonly uniforms: Uniforms<'threshold' | 'scatter' | 'strength'>;
  private readonly programs: Record<'prefilter' | 'downsample' | 'upsample' | 'composite', ScreenProgram>;

  constructor(frame: Frame) {
    useCompositor(frame);
    const uniforms = new Uniforms(frame.gpu, 'bloom', { threshold: 'f32', scatter: 'f32', strength: 'f32' });
    const program = (job: string, more: Partial<ScreenProgram> = {}): ScreenProgram => ({
      key: `bloom ${job}`,
      ...uniforms.with(code),
      defines: [`BLOOM_${job.toUpperCase()}`],
      reads: [],
      ...more,
    });
    this.uniforms = uniforms;
    this.programs = {
      prefilter: program('prefilter', { reads: ['color'] }),
      downsample: program('downsample'),
      upsample: program('upsample', { blends: true }),
      composite: program('composite', { hooks: { light: 'addGlow' } }),
    };
  }

  set(settings: Required<BloomOptions> | undefined): void {
    this.passes = [];
    if (!settings) {
      this.uniforms.release();
      return;
    }
    const { threshold, strength, radius } = settings;
    // The levels' weights add up to 1, so the radius spreads the glow without brightening it.
    this.uniforms.set({ threshold, strength, scatter: 0.4 + 0.5 * radius });
    this.passes.push({
      slot: 'post',
      order: POST_ORDER.bloom,
      reads: ['color'],
      includesOverlays: true,
      appliesTo: ({ exposed }) => exposed,
      encode: (context) => this.encode(context),
    });
  }

  private encode(context: ScreenContext): void {
    const { prefilter, downsample, upsample, composite } = this.programs;
    const { width, height } = context.view.matrices.viewport;
    const length = Math.max(Math.floor(Math.log2(Math.min(width, height) / SMALLEST)), 1);
    const levels = Array.from({ length }, (_, level) => context.texture(`bloom ${level}`, PICTURE_FORMAT, 2 << level));
    context.draw(prefilter, { into: [levels[0]] });
    for (let i = 1; i < length; i++) context.draw(downsample, { from: { glow: levels[i - 1] }, into: [levels[i]] });
    for (let i = length - 1; i > 0; i--) context.draw(upsample, { from: { glow: levels[i] }, into: [levels[i - 1]] });
    context.finish(composite, { glow: levels[0] });
  }
}
