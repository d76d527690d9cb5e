// Writes the render pass of one target. It knows the dynamic state, so it can skip what is already set, and can
// end the pass for a copy and take it up again.

import type { Batching } from '../core/draw/batching.ts';
import { type Draw, DrawEncoder } from '../core/draw/draw.ts';
import { colorSnapshot, type DrawPacket } from '../core/draw/draw-packet.ts';
import type { Segment } from '../core/draw/segments.ts';
import type { Rect } from '../core/geometry/projection.ts';
import type { BindingSet } from '../core/gpu/bindings.ts';
import type { Attachment, Target } from '../core/resources/target.ts';
import { depthSnapshot, sceneColorCopy } from '../core/shading/scene-reads.ts';
import { type Fill, fillPipeline } from './fill.ts';
import type { OcclusionQueries } from './occlusion-queries.ts';

export interface WriterOptions {
  clearColor: ArrayLike<number>;
  /**
   * What must outlast the pass, and any interruption of it: depth, stencil and samples, or with `'depth'` only the first
   * two, at its end. Dropping them saves a tiled GPU the store, and the memory.
   */
  keep: boolean | 'depth';
  /** At most how often occlusion culling breaks the pass off. That needs no `keep`, and reads no colour. */
  cullingBreaks?: number;
  /** Goes on with what an earlier pass kept, in place of clearing. */
  load?: boolean;
  queries?: OcclusionQueries;
}

interface Region {
  scissor: Rect;
  minDepth: number;
  maxDepth: number;
}

const TRANSPARENT = [0, 0, 0, 0];

const sameRect = (a: Rect, b: Rect) => a.x === b.x && a.y === b.y && a.width === b.width && a.height === b.height;

export class PassWriter {
  pass!: GPURenderPassEncoder;
  readonly encoder: GPUCommandEncoder;
  readonly target: Target;
  private readonly batching: Batching;
  private readonly options: WriterOptions;
  private readonly outputs: Attachment[];
  private draws!: DrawEncoder;
  private viewport!: Rect;
  private region!: Region;
  private stencilReference = 0;
  private breaksLeft: number;
  /** Whether the copy of the stencil is up to date in its top bits, which hold the lens nesting. */
  private snapshotHasLevels = false;

  constructor(batching: Batching, encoder: GPUCommandEncoder, target: Target, options: WriterOptions) {
    this.batching = batching;
    this.encoder = encoder;
    this.target = target;
    this.options = options;
    this.outputs = target.outputs();
    this.breaksLeft = options.cullingBreaks ?? 0;
    this.begin(options.load ? 'load' : 'clear');
  }

  enter(viewport: Rect, region: Region): void {
    const { scissor, minDepth, maxDepth } = region;
    if (!sameRect(viewport, this.viewport) || minDepth !== this.region.minDepth || maxDepth !== this.region.maxDepth) {
      this.pass.setViewport(viewport.x, viewport.y, viewport.width, viewport.height, 1 - maxDepth, 1 - minDepth);
    }
    if (!sameRect(scissor, this.region.scissor))
      this.pass.setScissorRect(scissor.x, scissor.y, scissor.width, scissor.height);
    this.viewport = viewport;
    this.region = region;
  }

  segment({ recordings, draws }: Segment): void {
    if (draws[0].before) {
      this.breaksLeft--;
      this.interrupt(draws[0].before);
    }
    if (this.batching.gpu.isRehearsing) return;
    if (recordings) {
      this.pass.executeBundles(recordings.map(({ bundle }) => bundle()));
      this.draws.forget();
    } else {
      for (const draw of draws) this.draw(draw);
    }
  }

  draw(draw: Draw | undefined): void {
    if (!draw || this.batching.gpu.isRehearsing) return;
    const { state, masked, readsColors } = draw.packet;
    if (readsColors.length > 0 || state.depthBounds || (masked && !this.snapshotHasLevels))
      this.takeSnapshots(draw.packet);
    if (state.stencil) this.setStencilReference(state.stencilReference);
    if (draw.packet.readsBlendConstant) this.pass.setBlendConstant(state.blendConstant);
    const query = state.queried ? this.options.queries?.reserve(draw.entity) : undefined;
    if (query !== undefined) this.pass.beginOcclusionQuery(query);
    this.draws.draw(draw);
    if (query !== undefined) this.pass.endOcclusionQuery();
  }

  /** `view` is a bind group of the view's uniforms alone, which hold the colour. */
  fill(view: BindingSet, fill: Fill): void {
    const { pass, viewport, region } = this;
    const pipeline = fillPipeline(this.batching.gpu, this.target, view.layout(), fill);
    if (!pipeline) return;
    this.enter(viewport, { scissor: region.scissor, minDepth: 0, maxDepth: fill.depthValue ?? 1 });
    this.setStencilReference(fill.reference ?? 0);
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, view.group());
    pass.draw(3);
    this.draws.forget();
    this.snapshotHasLevels = false;
    this.enter(viewport, region);
  }

  /**
   * Hands the pass to code that may set any state, and then restores the view's. That code may call `restore` sooner.
   */
  lend(use: (pass: GPURenderPassEncoder, restore: () => void) => void): void {
    use(this.pass, () => this.restore());
    this.restore();
  }

  private restore(): void {
    const { viewport, region } = this;
    this.draws.forget();
    this.stencilReference = -1;
    this.viewport = { ...viewport, x: Number.NaN };
    this.region = { ...region, scissor: this.viewport };
    this.enter(viewport, region);
  }

  /** Ends the pass for other commands, and takes it up where it was. The view must have set `interrupts`. */
  interrupt(between: (encoder: GPUCommandEncoder) => void): void {
    const { viewport, region } = this;
    this.pass.end();
    between(this.encoder);
    this.begin('load');
    this.enter(viewport, region);
  }

  /** Copies the picture so far, for what is drawn next to read. The view must have set `interrupts`. */
  copyScene(reads: ReadonlySet<string>): void {
    const { target } = this;
    this.interrupt((encoder) => {
      if (reads.has('color')) this.copy(encoder, this.outputs[0], sceneColorCopy(target));
      if (reads.has('depth')) this.copy(encoder, target.depth, depthSnapshot(target));
    });
  }

  end(): void {
    // A break that was counted on has not come, and the samples are yet to be resolved.
    if (this.putsOffResolve) {
      this.breaksLeft = 0;
      this.interrupt(() => {});
    }
    this.pass.end();
  }

  private get putsOffResolve(): boolean {
    return this.breaksLeft > 0 && this.options.keep !== true && this.target.samples > 1;
  }

  private begin(loadOp: GPULoadOp): void {
    const { target, options } = this;
    const goesOn = options.keep === true || this.breaksLeft > 0;
    const storeOp = goesOn ? 'store' : 'discard';
    const depthStoreOp = goesOn || options.keep ? 'store' : 'discard';
    const isTransient = loadOp === 'clear' && !goesOn;
    const colorAttachments = this.outputs.map(({ view }, index): GPURenderPassColorAttachment => {
      const clearValue = (index === 0 ? options.clearColor : TRANSPARENT) as number[];
      if (target.samples === 1) return { view, loadOp, storeOp: 'store', clearValue };
      const resolveTarget = this.putsOffResolve ? undefined : view;
      return { view: target.multisampled(index, isTransient).view, resolveTarget, loadOp, storeOp, clearValue };
    });
    this.pass = this.batching.gpu.beginRenderPass(this.encoder, {
      label: target.name,
      colorAttachments,
      depthStencilAttachment: {
        view: target.depthFor(isTransient && !options.keep).view,
        depthClearValue: 0,
        depthLoadOp: loadOp,
        depthStoreOp,
        ...(target.depthFormat.includes('stencil') && { stencilLoadOp: loadOp, stencilStoreOp: depthStoreOp }),
      },
      occlusionQuerySet: options.queries?.querySet,
    });
    this.draws = new DrawEncoder(this.batching, this.pass);
    this.viewport = { x: 0, y: 0, width: target.width, height: target.height };
    this.region = { scissor: this.viewport, minDepth: 0, maxDepth: 1 };
    this.stencilReference = 0;
  }

  private setStencilReference(reference: number): void {
    if (reference !== this.stencilReference) this.pass.setStencilReference(reference);
    this.stencilReference = reference;
  }

  private copy(encoder: GPUCommandEncoder, from: Attachment, to: Attachment): void {
    const { width, height } = this.target;
    encoder.copyTextureToTexture({ texture: from.texture }, { texture: to.texture }, [width, height]);
  }

  private takeSnapshots({ readsColors, readsDepth }: DrawPacket): void {
    const { target } = this;
    this.interrupt((encoder) => {
      for (const index of readsColors) {
        this.copy(
          encoder,
          target.samples > 1 ? target.multisampled(index) : this.outputs[index],
          colorSnapshot(target, index),
        );
      }
      if (readsDepth) this.copy(encoder, target.depth, depthSnapshot(target));
    });
    this.snapshotHasLevels ||= readsDepth;
  }
}
