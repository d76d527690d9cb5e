// A game's own commands, at stated places in the frame. The game gets WebGPU's encoders as they are.
import { Checks } from '../../core/gpu/checks.ts';
import { DrawbridgeError, messageOf } from '../../core/gpu/errors.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import type { Attachment, Target } from '../../core/resources/target.ts';
import { COLOR_TECHNIQUE, stencilLevel } from '../../core/shading/draw-state.ts';
import type { View } from '../../frame/view.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';

/** What a pass between render passes gets. */
export interface EncoderContext {
  /** The current device. Make GPU objects again when it is another than last time. */
  device: GPUDevice;
  encoder: GPUCommandEncoder;
  /** @internal */
  gpu: Gpu;
  /** @internal */
  stage: string;
}

/** What a pass at the end of the frame gets. */
export interface EndContext extends EncoderContext {
  /** The finished picture; `view` is sRGB, in `format`. Unset while the canvas has no size. */
  canvas: (Attachment & { format: GPUTextureFormat; depth: GPUTexture }) | undefined;
}

/** What a pass inside a view's render pass gets. The viewport and scissor are set. */
export interface ViewContext {
  device: GPUDevice;
  pass: GPURenderPassEncoder;
  camera: number;
  /** Depth is reversed: 1 is near and 0 is far, so `'greater'` is nearer. */
  viewProjection: Float32Array;
  colorFormats: readonly GPUTextureFormat[];
  depthFormat: GPUTextureFormat;
  samples: number;
  /** Inside a lens, test that the stencil's top three bits (mask 0xe0) equal this, which is set as the reference. */
  stencilLevel: number;
  /** @internal */
  gpu: Gpu;
  /** @internal */
  setup: ViewSetup;
  /** @internal Sets the view's viewport and scissor again. */
  restore(): void;
}

/**
 * Options of `addPass`. `'start'` comes after the uploads and before culling; `'after-opaque'` and `'after-blended'`
 * come in each camera's view, and with `lenses` in each lens's too; `'before-canvas'` comes once the render
 * targets are drawn, and `'end'` after all views.
 */
export type PassOptions = { label?: string } & (
  | { stage: 'start' | 'before-canvas'; encode(context: EncoderContext): void }
  | { stage: 'after-opaque' | 'after-blended'; lenses?: boolean; encode(context: ViewContext): void }
  | { stage: 'end'; encode(context: EndContext): void }
);

export class CustomPasses {
  private readonly gpu: Gpu;
  private readonly passes = new Set<PassOptions & { label: string }>();

  constructor(gpu: Gpu) {
    this.gpu = gpu;
  }

  add(options: PassOptions): () => void {
    const check = new Checks('addPass');
    const isInView = typeof options?.stage === 'string' && options.stage.startsWith('after');
    check.options<object>(options, ['label', 'stage', 'encode', ...(isInView ? ['lenses'] : [])] as never[]);
    check.oneOf('stage', options.stage, ['start', 'before-canvas', 'after-opaque', 'after-blended', 'end']);
    if ('lenses' in options) check.boolean('lenses', options.lenses ?? false);
    if (typeof options.encode !== 'function') check.reject('encode', options.encode, 'a function');
    const pass = { ...options, label: check.text('label', options.label ?? `${options.stage} pass`) };
    this.passes.add(pass);
    return () => {
      this.passes.delete(pass);
    };
  }

  get readsDepth(): boolean {
    return this.passes.size > 0 && [...this.passes].some(({ stage }) => stage === 'end');
  }

  /** `display` is the canvas, in the `'end'` stage. */
  encode(stage: 'start' | 'before-canvas' | 'end', encoder: GPUCommandEncoder, display?: Target): void {
    const { gpu } = this;
    for (const pass of this.passes) {
      if (pass.stage !== stage) continue;
      const canvas = display && {
        ...display.outputs()[0],
        format: display.colorFormats[0],
        depth: display.depth.texture,
      };
      const context: EndContext = { device: gpu.device, encoder, canvas, gpu, stage };
      this.run(pass, () => pass.encode(context));
    }
  }

  readonly apply = (view: View): void => {
    const { setup } = view;
    if (this.passes.size === 0 || setup.technique !== COLOR_TECHNIQUE) return;
    for (const custom of this.passes) {
      if (custom.stage !== 'after-opaque' && custom.stage !== 'after-blended') continue;
      if (setup.lenses.length > 0 && !custom.lenses) continue;
      const steps = custom.stage === 'after-opaque' ? view.afterOpaque : view.afterBlended;
      steps.push((writer) =>
        writer.lend((pass, restore) => this.run(custom, () => custom.encode(this.contextIn(view, pass, restore)))),
      );
    }
  };

  private contextIn({ setup, matrices }: View, pass: GPURenderPassEncoder, restore: () => void): ViewContext {
    const { colorFormats, depthFormat, samples } = setup.target;
    const level = stencilLevel(setup.lenses.length);
    pass.setStencilReference(level);
    return {
      device: this.gpu.device,
      pass,
      camera: setup.camera,
      viewProjection: new Float32Array(matrices.viewProjection),
      colorFormats,
      depthFormat,
      samples,
      stencilLevel: level,
      gpu: this.gpu,
      setup,
      restore,
    };
  }

  /** A pass that throws is removed, so that it costs one report and not every frame. */
  private run(pass: PassOptions & { label: string }, encode: () => void): void {
    try {
      encode();
    } catch (cause) {
      if (!this.passes.delete(pass)) return;
      const message = `The pass ${JSON.stringify(pass.label)} threw, and was removed: ${messageOf(cause)}`;
      this.gpu.report(new DrawbridgeError('invalid-option', message, { cause }));
    }
  }
}
