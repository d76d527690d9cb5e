// One view's depth pyramid. It covers the view's scissor, and only ever grows: a lens's scissor changes all the time.

import type { Gpu } from '../../../core/gpu/gpu.ts';
import { Kernel } from '../../../core/gpu/kernel.ts';
import { viewOf } from '../../../core/gpu/texture-views.ts';
import { preprocess } from '../../../core/gpu/wgsl.ts';
import type { Target } from '../../../core/resources/target.ts';
import type { View } from '../../../frame/view.ts';
import { blockFor, type CullingPhase } from '../culling-phase.ts';
import type { Pyramid } from '../methods.ts';
import { CullingPhaseStruct, PYRAMID_LEVELS } from '../structs.ts';
import code from './reduce-depth.wgsl?raw';

/** Sides are multiples of this, so that each level halves without remainder. */
const STEP = 2 ** (PYRAMID_LEVELS - 1);

const kernelFor = (gpu: Gpu, source: string) =>
  gpu.shared(
    `reduce depth ${source}`,
    () => new Kernel(gpu, 'reduce depth', preprocess(code, new Set([source])) + CullingPhaseStruct.wgsl),
  );
const lowerKernel = (gpu: Gpu, { samples }: Target) => kernelFor(gpu, samples > 1 ? 'MULTISAMPLED' : 'SINGLE_SAMPLED');
const upperKernel = (gpu: Gpu) => kernelFor(gpu, 'FROM_PYRAMID');

interface Levels {
  texture: GPUTexture;
  view: GPUTextureView;
  width: number;
  height: number;
  target: Target;
  generation: number;
  build(pass: GPUComputePassEncoder): void;
}

export class DepthPyramid implements Pyramid {
  private readonly gpu: Gpu;
  private readonly view: View;
  private readonly phase: CullingPhase;
  private levels: Levels | undefined;

  constructor(gpu: Gpu, view: View, phase: CullingPhase) {
    this.gpu = gpu;
    this.view = view;
    this.phase = phase;
  }

  reserve(): GPUTextureView {
    const { scissor, target } = this.view.setup;
    const { levels } = this;
    const kept = levels?.target === target && levels.generation === this.gpu.generation ? levels : undefined;
    const stepInPixels = STEP * blockFor(scissor);
    const width = Math.max(Math.ceil(scissor.width / stepInPixels) * STEP, kept?.width ?? 0);
    const height = Math.max(Math.ceil(scissor.height / stepInPixels) * STEP, kept?.height ?? 0);
    if (width === kept?.width && height === kept.height) return kept.view;
    this.destroy();
    this.levels = this.createLevels(target, width, height);
    return this.levels.view;
  }

  build(pass: GPUComputePassEncoder): void {
    const { gpu, view } = this;
    // A rehearsal culls nothing, and so may have no levels.
    if (gpu.isRehearsing)
      for (const kernel of [lowerKernel(gpu, view.setup.target), upperKernel(gpu)]) kernel.pipeline.warm();
    else this.levels?.build(pass);
  }

  destroy(): void {
    this.gpu.release(this.levels?.texture);
  }

  private createLevels(target: Target, width: number, height: number): Levels {
    const { gpu } = this;
    const label = `${this.view.setup.name} depth pyramid`;
    const usage = GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.TEXTURE_BINDING;
    const size = [width, height];
    const texture = gpu.createTexture({ label, size, format: 'r32float', mipLevelCount: PYRAMID_LEVELS, usage });
    const level = (baseMipLevel: number) => viewOf(texture, { baseMipLevel, mipLevelCount: 1 });
    const lower = lowerKernel(gpu, target).bind(() => [
      ...[0, 1, 2].map(level),
      viewOf(target.depth.texture, { aspect: 'depth-only' }),
      this.phase.uniforms.flush(),
    ]);
    const upper = upperKernel(gpu).bind(() => [3, 4, 5, 2].map(level));
    const build = (pass: GPUComputePassEncoder) => {
      lower(pass, (width >> 2) * (height >> 2));
      upper(pass, (width >> 5) * (height >> 5));
    };
    return { texture, view: texture.createView({ label }), width, height, target, generation: gpu.generation, build };
  }
}
