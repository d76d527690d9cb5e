// Auto exposure, wholly on the GPU:
//
//   picture ─ meter ─▶ 32 × 32 luminances ─ trimmed mean, eased in time ─▶ one texel ─ scales the picture
import { Checks } from '../../../core/gpu/checks.ts';
import { Uniforms } from '../../../core/gpu/uniforms.ts';
import { POST_ORDER } from '../../../frame/compositing/post-order.ts';
import type { ScreenContext } from '../../../frame/compositing/screen-context.ts';
import type { PictureRead, ScreenProgram } from '../../../frame/compositing/screen-program.ts';
import type { Feature, Pass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { Renderer } from '../../../renderer.ts';
import { noteSetting } from '../../saving/settings/given.ts';
import { postFeature } from '../post-feature.ts';
import code from './auto-exposure.wgsl?raw';

/** Options of `setAutoExposure`. Each stop doubles the light. */
export interface AutoExposureOptions {
  /** Stops to add to the middle grey that it aims for. Default 0. */
  compensation?: number;
  /** The most that it darkens, in stops. Default -8. */
  min?: number;
  /** The most that it brightens, in stops. Default 8. */
  max?: number;
  /** The seconds in which it goes two thirds of the way on stepping into the dark. Default 1. */
  brightenTime?: number;
  /** The same on stepping into the light. Default 0.3. */
  darkenTime?: number;
}

const METER_SIDE = 32;

class AutoExposure implements Feature {
  readonly name = 'auto exposure';
  passes: Pass[] = [];
  private readonly frame: Frame;
  private readonly uniforms: Uniforms<keyof AutoExposureOptions | 'elapsed'>;
  private readonly programs: Record<'meter' | 'adapt' | 'expose', ScreenProgram>;
  private lastTime: number | undefined;

  constructor(frame: Frame) {
    this.frame = frame;
    this.uniforms = new Uniforms(frame.gpu, 'eye', {
      compensation: 'f32',
      min: 'f32',
      max: 'f32',
      brightenTime: 'f32',
      darkenTime: 'f32',
      elapsed: 'f32',
    });
    const program = (job: string, reads: PictureRead[]): ScreenProgram => ({
      key: `exposure ${job}`,
      ...this.uniforms.with(`${code}const SIDE = ${METER_SIDE}u;`),
      defines: [job.toUpperCase()],
      reads,
    });
    this.programs = {
      meter: program('meter', ['color']),
      adapt: program('adapt', []),
      expose: program('expose', ['color']),
    };
  }

  set(settings: Required<AutoExposureOptions> | undefined): void {
    this.passes = [];
    if (!settings) {
      this.uniforms.release();
      return;
    }
    this.uniforms.set(settings);
    this.passes.push(
      { slot: 'simulate', encode: () => this.tick() },
      {
        slot: 'post',
        order: POST_ORDER.exposure,
        reads: ['color'],
        appliesTo: ({ exposed, isOverlay }) => exposed && !isOverlay,
        encode: (context) => this.encode(context),
      },
    );
  }

  private tick(): void {
    const { time } = this.frame.settings;
    this.uniforms.set({ elapsed: Math.max(time - (this.lastTime ?? time), 0) });
    this.lastTime = time;
  }

  private encode(context: ScreenContext): void {
    const { meter, adapt, expose } = this.programs;
    const metered = context.texture('luminances', 'r16float', [METER_SIDE, METER_SIDE]);
    const [last, adapted] = context.history('exposure', 'rg32float', [1, 1]);
    context.draw(meter, { into: [metered] });
    context.draw(adapt, { from: { metered, last }, into: [adapted] });
    context.draw(expose, { from: { adapted } });
  }
}

const autoExposureOf = postFeature((frame) => new AutoExposure(frame));

/**
 * Brings each of the canvas's cameras to a middle grey, as an eye adapts. Replaces the last call's options; `null` ends it.
 */
export function setAutoExposure(renderer: Renderer, options: AutoExposureOptions | null = {}): void {
  const check = new Checks('setAutoExposure');
  const feature = autoExposureOf(check, renderer);
  if (options === null) {
    feature.set(undefined);
    noteSetting(renderer, 'autoExposure', setAutoExposure, null);
    return;
  }
  check.options(options, ['compensation', 'min', 'max', 'brightenTime', 'darkenTime']);
  const max = check.number('max', options.max ?? Math.max(8, options.min ?? 0), -30, 30);
  feature.set({
    compensation: check.number('compensation', options.compensation ?? 0, -30, 30),
    min: check.number('min', options.min ?? Math.min(-8, max), -30, max),
    max,
    brightenTime: check.number('brightenTime', options.brightenTime ?? 1, 0),
    darkenTime: check.number('darkenTime', options.darkenTime ?? 0.3, 0),
  });
  noteSetting(renderer, 'autoExposure', setAutoExposure, options);
}
