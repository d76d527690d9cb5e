// Ground-truth ambient occlusion (GTAO, after Jimenez and others). It is worked out from the prepass before the scene
// is drawn, so that materials can apply it to indirect light alone.
//
//   depth, normals ─ horizons ─▶ noisy visibility ─ blur ─▶ one texture for the target ─▶ Surface.occlusion

import { FRAGMENT, storageBinding, textureBinding } from '../../../core/gpu/bindings.ts';
import { MirroredBuffer } from '../../../core/gpu/buffers.ts';
import { Checks } from '../../../core/gpu/checks.ts';
import { defineStruct } from '../../../core/gpu/struct.ts';
import { Uniforms } from '../../../core/gpu/uniforms.ts';
import type { Attachment, Target } from '../../../core/resources/target.ts';
import { COLOR_TECHNIQUE } from '../../../core/shading/draw-state.ts';
import type { ScreenContext } from '../../../frame/compositing/screen-context.ts';
import type { ScreenProgram } from '../../../frame/compositing/screen-program.ts';
import type { Feature, Pass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { View, ViewChunk } from '../../../frame/view.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import type { Renderer } from '../../../renderer.ts';
import { noteSetting } from '../../saving/settings/given.ts';
import { postFeature } from '../post-feature.ts';
import applyCode from './apply.wgsl?raw';
import blurCode from './blur.wgsl?raw';
import horizonsCode from './horizons.wgsl?raw';

/** Options of `setAmbientOcclusion`. */
export interface AmbientOcclusionOptions {
  /** How far away something still darkens a point, in the world's units. Default 1. */
  radius?: number;
  /** The power that visibility is raised to: 1 is true to the geometry, and more is darker. Default 1. */
  intensity?: number;
  /** Works it out for a quarter of the pixels, which suits dense screens. Default false. */
  halfResolution?: boolean;
}

/** What it takes to get from a pixel of the prepass to the space of the view that drew it. */
const SeenViewStruct = defineStruct('SeenView', {
  /** Scales, then shifts, from a pixel to the view plane. */
  toPlane: 'vec4f',
  /** The rows of the rotation from the world. */
  toView: 'mat3x4f',
  isOrthographic: 'f32',
});

class AmbientOcclusion implements Feature {
  readonly name = 'ambient occlusion';
  passes: Pass[] = [];
  private readonly uniforms: Uniforms<'radius' | 'intensity'>;
  private readonly views: MirroredBuffer;
  private readonly horizons: ScreenProgram;
  private readonly blur: ScreenProgram;
  private readonly results = new WeakMap<Target, Attachment>();
  private readonly chunk: ViewChunk = {
    key: 'ambient occlusion',
    code: applyCode,
    hooks: { test: 'occludeAmbient' },
    bindingsFor: ({ setup: { target } }) => [
      textureBinding('ambientVisibility', FRAGMENT, {}, () => (this.results.get(target) as Attachment).view),
    ],
  };

  constructor({ gpu }: Frame) {
    this.uniforms = new Uniforms(gpu, 'occlusion', { radius: 'f32', intensity: 'f32' });
    this.views = new MirroredBuffer(gpu, 'ambient occlusion views', GPUBufferUsage.STORAGE);
    const reads = ['depth', 'normal'] as const;
    const { code, bindings } = this.uniforms.with(horizonsCode + SeenViewStruct.wgsl);
    const views = storageBinding('seenViews', 'array<SeenView>', FRAGMENT, () => this.views.flush());
    this.horizons = { key: 'ambient occlusion horizons', code, bindings: [...bindings, views], reads };
    this.blur = { key: 'ambient occlusion blur', ...this.uniforms.with(blurCode), reads };
  }

  set(settings: Required<AmbientOcclusionOptions> | undefined): void {
    this.passes = [];
    if (!settings) {
      this.uniforms.release();
      this.views.destroy();
      return;
    }
    const { radius, intensity, halfResolution } = settings;
    this.uniforms.set({ radius, intensity });
    this.passes.push({
      slot: 'prepass',
      reads: ['depth', 'normal'],
      encode: (context) => this.encode(context, halfResolution ? 2 : 1),
    });
  }

  shader({ technique, role }: ViewSetup): ViewChunk | undefined {
    return this.passes.length > 0 && technique === COLOR_TECHNIQUE && role === 'scene' ? this.chunk : undefined;
  }

  private encode(context: ScreenContext, shrink: number): void {
    for (const view of context.prepassViews) this.describe(view);
    this.views.flush();
    const noisy = context.texture('noisy occlusion', 'r16float', shrink);
    const result = context.sharedTexture('ambient occlusion', 'rg16float');
    this.results.set(context.view.setup.target, result);
    context.draw(this.horizons, { into: [noisy] });
    context.draw(this.blur, { from: { noisy }, into: [result] });
  }

  private describe({ id, setup, matrices: { projection: p, worldToView: m, viewport } }: View): void {
    const { at, words } = SeenViewStruct;
    const { orthographic } = setup.frustum;
    const [shiftX, shiftY] = orthographic ? [p[12], p[13]] : [-p[8], -p[9]];
    const [scaleX, scaleY] = [2 / (viewport.width * p[0]), -2 / (viewport.height * p[5])];
    const offsets = [-viewport.x * scaleX - (1 + shiftX) / p[0], -viewport.y * scaleY + (1 - shiftY) / p[5]];
    this.views.edit(id * words, words);
    const { floats } = this.views;
    floats.set([scaleX, scaleY, ...offsets], id * words + at.toPlane);
    floats.set([m[0], m[4], m[8], 0, m[1], m[5], m[9], 0, m[2], m[6], m[10], 0], id * words + at.toView);
    floats[id * words + at.isOrthographic] = Number(orthographic);
  }
}

const occlusionOf = postFeature((frame) => new AmbientOcclusion(frame));

/** Darkens ambient and environment light in corners and under things. Replaces the last call's options; `null` ends it. */
export function setAmbientOcclusion(renderer: Renderer, options: AmbientOcclusionOptions | null = {}): void {
  const check = new Checks('setAmbientOcclusion');
  const feature = occlusionOf(check, renderer);
  if (options === null) {
    feature.set(undefined);
    noteSetting(renderer, 'ambientOcclusion', setAmbientOcclusion, null);
    return;
  }
  const {
    radius = 1,
    intensity = 1,
    halfResolution = false,
  } = check.options(options, ['radius', 'intensity', 'halfResolution']);
  feature.set({
    radius: check.positive('radius', radius),
    intensity: check.number('intensity', intensity, 0),
    halfResolution: check.boolean('halfResolution', halfResolution),
  });
  noteSetting(renderer, 'ambientOcclusion', setAmbientOcclusion, options);
}
