// Depth of field, gathered at half resolution:
//
//   picture, depth ─ shrink ─▶ colour and circle of confusion ─ gather a disc ─▶ blur ─ mix with the sharp picture

import { Checks, optional } from '../../../core/gpu/checks.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { Uniforms } from '../../../core/gpu/uniforms.ts';
import { POST_ORDER } from '../../../frame/compositing/post-order.ts';
import { PICTURE_FORMAT, type ScreenContext } from '../../../frame/compositing/screen-context.ts';
import type { PictureRead, ScreenProgram } from '../../../frame/compositing/screen-program.ts';
import type { Feature, Pass, ScreenPass } from '../../../frame/feature.ts';
import type { Renderer } from '../../../renderer.ts';
import { noteSetting } from '../../saving/settings/given.ts';
import type { Setting } from '../post-feature.ts';
import { CameraSettings, postFeature, requireWith } from '../post-feature.ts';
import code from './depth-of-field.wgsl?raw';

/** Options of `setDepthOfField`. Depths are along the camera's axis, in the world's units. */
export interface DepthOfFieldOptions {
  /** The depth that is sharpest. Default 10. */
  focusDistance?: number;
  /** The depth of the zone around it that stays wholly sharp. Default: a fifth of `focusDistance`. */
  focusRange?: number;
  /** The depth beyond that zone over which the blur grows to its full size. Default: half of `focusDistance`. */
  transition?: number;
  /** The radius of the full blur, as a fraction of the viewport's height, up to 0.1. Default 0.01. */
  blur?: number;
  /** The one camera that these options are for. Default: those of the canvas that have none of their own. */
  camera?: number;
}

class Focus implements Setting {
  readonly uniforms: Uniforms<'distance' | 'range' | 'transition' | 'blur'>;
  private readonly programs: Record<'shrink' | 'gather' | 'mix', ScreenProgram>;

  constructor(gpu: Gpu) {
    this.uniforms = new Uniforms(gpu, 'focus', { distance: 'f32', range: 'f32', transition: 'f32', blur: 'f32' });
    const program = (job: string, reads: PictureRead[]): ScreenProgram => ({
      key: `depth of field ${job}`,
      ...this.uniforms.with(code),
      defines: [job.toUpperCase()],
      reads,
    });
    this.programs = {
      shrink: program('shrink', ['color', 'depth']),
      gather: program('gather', []),
      mix: program('mix', ['color', 'depth']),
    };
  }

  encode(context: ScreenContext): void {
    const { shrink, gather, mix } = this.programs;
    const [small, blurred] = ['small', 'blurred'].map((name) => context.texture(`${name} picture`, PICTURE_FORMAT, 2));
    const [circles, coverage] = ['circles', 'coverage'].map((name) => context.texture(name, 'r16float', 2));
    context.draw(shrink, { into: [small, circles] });
    context.draw(gather, { from: { small, circles }, into: [blurred, coverage] });
    context.draw(mix, { from: { blurred, coverage, circles } });
  }

  release(): void {
    this.uniforms.release();
  }
}

class DepthOfField implements Feature {
  readonly name = 'depth of field';
  readonly settings = new CameraSettings<Focus>();
  private readonly pass: ScreenPass = {
    slot: 'post',
    order: POST_ORDER.optics,
    reads: ['color', 'depth'],
    appliesTo: (camera) => this.settings.of(camera) !== undefined,
    encode: (context) => this.settings.of(context.view.setup)?.encode(context),
  };

  get passes(): Pass[] {
    return this.settings.isEmpty ? [] : [this.pass];
  }

  entityRemoved(eid: number): void {
    this.settings.remove(eid);
  }
}

const depthOfFieldOf = postFeature(() => new DepthOfField());

/** Blurs what lies before and behind a depth. Replaces the last options for the same `camera`; `null` ends it for all. */
export function setDepthOfField(renderer: Renderer, options: DepthOfFieldOptions | null = {}): void {
  const check = new Checks('setDepthOfField');
  const { settings } = depthOfFieldOf(check, renderer);
  if (options === null) {
    settings.clear();
    noteSetting(renderer, 'depthOfField', setDepthOfField, null);
    return;
  }
  check.options(options, ['focusDistance', 'focusRange', 'transition', 'blur', 'camera']);
  const camera = optional(options.camera, (eid) => requireWith(check, renderer.scene, 'Camera', eid));
  const distance = check.positive('focusDistance', options.focusDistance ?? 10);
  const values = {
    distance,
    range: check.number('focusRange', options.focusRange ?? distance / 5, 0),
    transition: check.positive('transition', options.transition ?? distance / 2),
    blur: check.number('blur', options.blur ?? 0.01, 0, 0.1),
  };
  settings.at(camera, () => new Focus(renderer.frame.gpu)).uniforms.set(values);
  noteSetting(renderer, 'depthOfField', setDepthOfField, options);
}
