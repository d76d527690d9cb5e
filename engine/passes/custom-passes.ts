// A game's own commands, at stated places in the frame. The game gets WebGPU's encoders as they are.
import { blit, levelView } from '../gpu/blit.ts';
import { Checks } from '../gpu/checks.ts';
import { DrawbridgeError, messageOf } from '../gpu/errors.ts';
import { isFilterable } from '../gpu/formats.ts';
import type { Gpu } from '../gpu/gpu.ts';
import type { Attachment, Target } from '../resources/target.ts';
import { COLOR_TECHNIQUE, stencilLevel } from '../shading/draw-state.ts';
import type { View } from './view.ts';

/** What a pass between render passes gets. */
export interface EncoderContext {
  /** The current device. Make GPU objects again when it is another than last time. */
  device: GPUDevice;
  encoder: GPUCommandEncoder;
  /** Scales and converts the top level of one texture into another's. */
  blit(source: GPUTexture, destination: GPUTexture | 'canvas', filter?: GPUFilterMode): void;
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
}

/**
 * Options of `addPass`. `'start'` comes after the uploads and before culling; `'after-opaque'` and `'after-blended'`
 * come in each camera's view, and with `lenses` in each lens's too; `'end'` comes after all views.
 */
export type PassOptions = { label?: string } & (
  | { stage: 'start'; encode(context: EncoderContext): void }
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
    check.oneOf('stage', options.stage, ['start', 'after-opaque', 'after-blended', 'end']);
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
  encode(stage: 'start' | 'end', encoder: GPUCommandEncoder, display?: Target): void {
    for (const pass of this.passes) {
      if (pass.stage !== stage) continue;
      const canvas = display && {
        ...display.outputs()[0],
        format: display.colorFormats[0],
        depth: display.depth.texture,
      };
      const context: EndContext = {
        device: this.gpu.device,
        encoder,
        canvas,
        blit: (source, destination, filter = 'linear') => {
          const check = new Checks('blit');
          if (!isFilterable(source.format))
            check.reject('source.format', source.format, 'a format that can be filtered');
          const to = destination === 'canvas' ? canvas : { view: levelView(destination), format: destination.format };
          if (!to && stage === 'start')
            check.fail('unsupported-combination', 'the canvas is there in the "end" stage only.');
          if (to)
            blit(
              this.gpu,
              encoder,
              levelView(source),
              to.view,
              to.format,
              check.oneOf('filter', filter, ['linear', 'nearest']),
            );
        },
      };
      this.run(pass, () => pass.encode(context));
    }
  }

  readonly apply = (view: View): void => {
    const { setup, matrices } = view;
    if (this.passes.size === 0 || setup.technique !== COLOR_TECHNIQUE) return;
    for (const custom of this.passes) {
      if (custom.stage === 'start' || custom.stage === 'end' || (setup.lenses.length > 0 && !custom.lenses)) continue;
      const { colorFormats, depthFormat, samples } = setup.target;
      const level = stencilLevel(setup.lenses.length);
      const viewProjection = new Float32Array(matrices.viewProjection);
      (custom.stage === 'after-opaque' ? view.afterOpaque : view.afterBlended).push((writer) =>
        writer.lend((pass) => {
          const { device } = this.gpu;
          pass.setStencilReference(level);
          const context = { device, pass, camera: setup.camera, viewProjection, colorFormats, depthFormat, samples };
          this.run(custom, () => custom.encode({ ...context, stencilLevel: level }));
        }),
      );
    }
  };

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
