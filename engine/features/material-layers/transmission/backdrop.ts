// The picture behind glass, with mipmaps for rough glass. One texture serves all views in turn: a view's scissor goes to
// its top left corner, and is halved there as if it were a texture of its own, so no blur reaches into another view.

import { intersect, isEmpty, type Rect } from '../../../core/geometry/projection.ts';
import { type Binding, FRAGMENT, samplerBinding, textureBinding } from '../../../core/gpu/bindings.ts';
import { levelView } from '../../../core/gpu/blit.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { sharedPipeline } from '../../../core/gpu/lazy-pipeline.ts';
import { OwnTexture, smoothSampler } from '../../../core/gpu/own-texture.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import code from './backdrop.wgsl?raw';

const FORMAT = 'rgba16float';
/** How far the blur reaches, in texels of its last level: two for the spline, and the rest for the halving before it. */
const BLUR_REACH = 5;

const lastLevelOf = (width: number, height: number) => Math.floor(Math.log2(Math.max(width, height)));

export class Backdrop {
  readonly bindings: Binding[];
  private readonly gpu: Gpu;
  private readonly own: OwnTexture;
  private levels: GPUTextureView[] = [];
  /** By the view that they read. */
  private readonly groups = new WeakMap<GPUTextureView, GPUBindGroup>();

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.own = new OwnTexture(gpu, 'backdrop of glass');
    this.bindings = [
      // No shadow reads it, so for cached maps it never changes.
      { ...textureBinding('glassBackdrop', FRAGMENT, {}, () => this.own.createView()), revision: () => 0 },
      samplerBinding('glassBackdropSampler', FRAGMENT, 'filtering', () => smoothSampler(gpu)),
    ];
  }

  reserve(width: number, height: number): void {
    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING;
    const length = lastLevelOf(width, height) + 1;
    if (this.own.reserve({ format: FORMAT, usage, size: [width, height], mipLevelCount: length }))
      this.levels = Array.from({ length }, (_, level) => levelView(this.own.texture, level));
  }

  release(): void {
    this.own.release();
  }

  /** Copies what it takes to read `area` of the view's target, at mip levels up to `blur`. */
  fill(encoder: GPUCommandEncoder, { target, scissor }: ViewSetup, area: Rect, blur: number): void {
    const last = Math.min(Math.ceil(blur), lastLevelOf(scissor.width, scissor.height));
    const margin = BLUR_REACH * 2 ** last;
    let source = target.outputs()[0].view;
    let pair = [scissor.x, scissor.y];
    for (let level = 0; level <= last; level++) {
      const [width, height] = [scissor.width >> level || 1, scissor.height >> level || 1];
      const [across, down] = [width / scissor.width, height / scissor.height];
      const x = Math.floor((area.x - scissor.x - margin) * across);
      const y = Math.floor((area.y - scissor.y - margin) * down);
      const part = intersect(
        { x: 0, y: 0, width, height },
        {
          x,
          y,
          width: Math.ceil((area.width + 2 * margin) * across) + 1,
          height: Math.ceil((area.height + 2 * margin) * down) + 1,
        },
      );
      const pipeline = this.pipeline(level === 0 ? 'copy' : 'halve');
      if (isEmpty(part)) return;
      if (!pipeline) continue;
      const pass = this.gpu.beginRenderPass(encoder, {
        label: 'backdrop of glass',
        colorAttachments: [{ view: this.levels[level], loadOp: 'clear', storeOp: 'store' }],
      });
      pass.setScissorRect(part.x, part.y, part.width, part.height);
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, this.groupOf(source));
      pass.draw(3, 1, 0, pair[0] + pair[1] * 0x10000);
      pass.end();
      source = this.levels[level];
      pair = [width, height];
    }
  }

  private get layout(): GPUBindGroupLayout {
    const entries = this.bindings.map(({ layout }, binding) => ({ binding, ...layout }));
    return this.gpu.shared('backdrop', () => this.gpu.device.createBindGroupLayout({ label: 'backdrop', entries }));
  }

  private groupOf(source: GPUTextureView): GPUBindGroup {
    let group = this.groups.get(source);
    if (!group) {
      const entries = [source, smoothSampler(this.gpu)].map((resource, binding) => ({ binding, resource }));
      group = this.gpu.device.createBindGroup({ label: 'backdrop', layout: this.layout, entries });
      this.groups.set(source, group);
    }
    return group;
  }

  private pipeline(entryPoint: 'copy' | 'halve'): GPURenderPipeline | undefined {
    const { gpu } = this;
    const label = `backdrop ${entryPoint}`;
    return sharedPipeline(gpu, label, () => {
      const module = gpu.device.createShaderModule({ label, code });
      const layout = gpu.device.createPipelineLayout({ label, bindGroupLayouts: [this.layout] });
      const fragment: GPUFragmentState = { module, entryPoint, targets: [{ format: FORMAT }] };
      return { label, layout, vertex: { module }, fragment };
    });
  }
}
