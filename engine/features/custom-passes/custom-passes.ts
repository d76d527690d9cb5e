// A game's own commands, at stated places in the frame. The game gets WebGPU's encoders as they are.

import { Checks } from '../../core/gpu/checks.ts';
import { DrawbridgeError, messageOf } from '../../core/gpu/errors.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import type { Attachment } from '../../core/resources/target.ts';
import { COLOR_TECHNIQUE, stencilLevel } from '../../core/shading/draw-state.ts';
import { sceneColorCopy } from '../../core/shading/scene-reads.ts';
import type { Feature, FrameContext, Pass } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { FrameTextures, Output } from '../../frame/output.ts';
import type { View } from '../../frame/view.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';

/** What a pass can ask for in `reads`. */
export type PassRead = 'color' | 'depth' | 'normal' | 'motion';

/**
 * The textures that a pass reads, each as large as what the cameras draw into, with one sample. `color` is linear
 * light before tone mapping; `depth` the distance along the view's axis, or 1e30 where nothing is; `normal` is in the
 * world; and `motion` how far the point has moved since the frame before, in fractions of the viewport.
 */
export type PassTextures = Partial<Record<PassRead, GPUTexture>>;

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
  textures: PassTextures;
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
  textures: PassTextures;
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
  | {
      stage: 'after-opaque' | 'after-blended';
      lenses?: boolean;
      reads?: readonly PassRead[];
      encode(context: ViewContext): void;
    }
  | { stage: 'end'; reads?: readonly PassRead[]; encode(context: EndContext): void }
);

type Labelled = PassOptions & { label: string; reads: readonly PassRead[] };

const SLOTS = {
  start: 'simulate',
  'before-canvas': 'target',
  'after-opaque': 'opaque',
  'after-blended': 'transparent',
  end: 'present',
} as const;
const READS = ['color', 'depth', 'normal', 'motion'] as const;

export class CustomPasses implements Feature {
  readonly name = 'custom passes';
  readonly after = ['clip planes'];
  private readonly frame: Frame;
  private readonly added = new Map<Labelled, Pass>();

  constructor(frame: Frame) {
    this.frame = frame;
  }

  get passes(): Iterable<Pass> {
    return this.added.values();
  }

  add(options: PassOptions): () => void {
    const check = new Checks('addPass');
    const isInView = typeof options?.stage === 'string' && options.stage.startsWith('after');
    check.options<object>(options, ['label', 'stage', 'encode', 'reads', ...(isInView ? ['lenses'] : [])] as never[]);
    const stage = check.oneOf('stage', options.stage, Object.keys(SLOTS));
    if ('lenses' in options) check.boolean('lenses', options.lenses ?? false);
    if (typeof options.encode !== 'function') check.reject('encode', options.encode, 'a function');
    const given: unknown = ('reads' in options && options.reads) || [];
    const reads = Array.isArray(given)
      ? given.map((read) => check.oneOf('reads', read, READS))
      : check.reject('reads', given, 'an array');
    if (reads.length > 0 && !isInView && stage !== 'end') {
      check.fail(
        'unsupported-combination',
        `in stage "${stage}" the canvas has no picture to read yet. Use a later stage.`,
      );
    }
    if (reads.length > 0) this.frame.outputs.loadCompositor();
    const custom = { ...options, reads, label: check.text('label', options.label ?? `${stage} pass`) };
    this.added.set(custom, this.passOf(custom));
    return () => {
      this.added.delete(custom);
    };
  }

  private passOf(custom: Labelled): Pass {
    const { gpu, outputs } = this.frame;
    const { stage, reads } = custom;
    if (custom.stage === 'after-opaque' || custom.stage === 'after-blended') {
      return {
        slot: SLOTS[custom.stage],
        reads,
        appliesTo: ({ technique, lenses }) => technique === COLOR_TECHNIQUE && (lenses.length === 0 || !!custom.lenses),
        encode: (writer, view) => {
          const color = reads.includes('color') ? sceneColorCopy(writer.target) : undefined;
          const textures = texturesFor(reads, { ...outputs.of(view.setup)?.textures, color });
          if (!textures) return;
          writer.lend((pass, restore) =>
            this.run(custom, () => custom.encode({ ...this.contextIn(view, pass), textures, restore })),
          );
        },
      };
    }
    return {
      slot: SLOTS[custom.stage],
      reads: stage === 'end' ? [...reads, 'depth-buffer'] : undefined,
      encode: ({ encoder, output }: FrameContext) => {
        if (stage === 'before-canvas' && output !== outputs.onCanvas) return;
        const textures = texturesFor(reads, output?.textures ?? {});
        if (!textures) return;
        const canvas = stage === 'end' && output ? canvasOf(output) : undefined;
        this.run(custom, () =>
          (custom.encode as (context: EndContext) => void)({
            device: gpu.device,
            encoder,
            canvas,
            textures,
            gpu,
            stage,
          }),
        );
      },
    };
  }

  private contextIn({ setup, matrices }: View, pass: GPURenderPassEncoder): Omit<ViewContext, 'textures' | 'restore'> {
    const { gpu } = this.frame;
    const { colorFormats, depthFormat, samples } = setup.target;
    const level = stencilLevel(setup.lenses.length);
    pass.setStencilReference(level);
    return {
      device: gpu.device,
      pass,
      camera: setup.camera,
      viewProjection: new Float32Array(matrices.viewProjection),
      colorFormats,
      depthFormat,
      samples,
      stencilLevel: level,
      gpu,
      setup,
    };
  }

  /** A pass that throws is removed, so that it costs one report and not every frame. */
  private run(custom: Labelled, encode: () => void): void {
    if (!this.added.has(custom) || this.frame.gpu.isRehearsing) return;
    try {
      encode();
    } catch (cause) {
      if (!this.added.delete(custom)) return;
      const message = `The pass ${JSON.stringify(custom.label)} threw, and was removed: ${messageOf(cause)}`;
      this.frame.gpu.report(new DrawbridgeError('invalid-option', message, { cause }));
    }
  }
}

const canvasOf = ({ target, scene }: Output) => ({
  ...target.outputs()[0],
  format: target.colorFormats[0],
  depth: scene.depth.texture,
});

/** Undefined while any of them is missing, as before the compositor has loaded. */
function texturesFor(reads: readonly PassRead[], made: FrameTextures): PassTextures | undefined {
  return reads.every((read) => made[read])
    ? Object.fromEntries(reads.map((read) => [read, made[read]?.texture]))
    : undefined;
}
