// Draws the canvas's cameras smaller while frames take too long, and scales the picture up as it is presented.
import { Checks } from '../../../core/gpu/checks.ts';
import { Uniforms } from '../../../core/gpu/uniforms.ts';
import type { ShaderChunk } from '../../../core/shading/chunk.ts';
import type { Feature, Pass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { Renderer } from '../../../renderer.ts';
import { postFeature } from '../post-feature.ts';
import { FrameClock } from './frame-clock.ts';
import { Governor } from './governor.ts';
import code from './upscale.wgsl?raw';

/** Options of `setDynamicResolution`. A scale is a share of the canvas's width and height. */
export interface DynamicResolutionOptions {
  /** The goal, in milliseconds. Default 1000 / 60. */
  frameTime?: number;
  /** Default 0.5. Equal to `maxScale`, it fixes the scale. */
  minScale?: number;
  /** Default 1. */
  maxScale?: number;
  /** How much a picture that is scaled up is sharpened, from 0 to 1. Default 0.5. */
  sharpness?: number;
}

class DynamicResolution implements Feature {
  readonly name = 'dynamic resolution';
  passes: Pass[] = [];
  governor: Governor | undefined;
  private readonly clock: FrameClock;
  private readonly uniforms: Uniforms<'sharpness'>;
  private readonly chunk: ShaderChunk;

  constructor({ gpu }: Frame) {
    this.clock = new FrameClock(gpu);
    this.uniforms = new Uniforms(gpu, 'upscaling', { sharpness: 'f32' });
    this.chunk = { key: 'upscale', ...this.uniforms.with(code), hooks: { resample: 'upscale' } };
  }

  set(settings: Required<DynamicResolutionOptions> | undefined): void {
    const { clock } = this;
    this.passes = [];
    if (!settings || settings.minScale === settings.maxScale) clock.stop();
    this.governor = settings && (this.governor ?? new Governor(settings));
    const { governor } = this;
    if (!settings || !governor) {
      this.uniforms.release();
      return;
    }
    governor.aimFor(settings);
    this.uniforms.set({ sharpness: settings.sharpness });
    // It reads the colour at full scale too, so that the first step down compiles no pipelines.
    this.passes.push({
      slot: 'post',
      reads: ['color'],
      includesOverlays: true,
      appliesTo: ({ exposed }) => exposed,
      encode: (context) => context.view.setup.pixelScale !== 1 && context.finish(this.chunk),
    });
    if (settings.minScale === settings.maxScale) return;
    this.passes.push(
      { slot: 'simulate', encode: ({ encoder }) => clock.begin(encoder, governor) },
      { slot: 'present', encode: (context) => clock.end(context, governor) },
    );
  }

  resolution(): number {
    return this.governor?.scale ?? 1;
  }
}

const dynamicResolutionOf = postFeature((frame) => new DynamicResolution(frame));

/** Trades the canvas's resolution for frame time. Replaces the last call's options; `null` ends it. */
export function setDynamicResolution(renderer: Renderer, options: DynamicResolutionOptions | null = {}): void {
  const check = new Checks('setDynamicResolution');
  const feature = dynamicResolutionOf(check, renderer);
  if (options === null) {
    feature.set(undefined);
    return;
  }
  check.options(options, ['frameTime', 'minScale', 'maxScale', 'sharpness']);
  const maxScale = check.number('maxScale', options.maxScale ?? 1, 0.1, 1);
  feature.set({
    frameTime: check.positive('frameTime', options.frameTime ?? 1000 / 60),
    minScale: check.number('minScale', options.minScale ?? Math.min(0.5, maxScale), 0.1, maxScale),
    maxScale,
    sharpness: check.number('sharpness', options.sharpness ?? 0.5, 0, 1),
  });
}

/** The share of the canvas's width and height at which the next frame is drawn. */
export function getResolutionScale(renderer: Renderer): number {
  return dynamicResolutionOf(new Checks('getResolutionScale'), renderer).resolution();
}
