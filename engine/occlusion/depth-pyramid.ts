// One view's depth pyramid. It covers the view's scissor, and only ever grows: a lens's scissor changes all the time.
import type { Pyramid } from '../culling/methods.ts';
import { blockFor, type Phase } from '../culling/phase.ts';
import { PhaseStruct } from '../culling/structs.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { Kernel } from '../gpu/kernel.ts';
import { preprocess } from '../gpu/wgsl.ts';
import type { View } from '../passes/view.ts';
import type { Target } from '../resources/target.ts';
import firstLevelCode from './first-level.wgsl?raw';
import nextLevelCode from './next-level.wgsl?raw';

/** A texel of the coarsest level stands for at most this many of the finest a side. */
const MAX_TOP = 128;

/** A size that halves without remainder, level after level. */
function shapeFor(width: number, height: number) {
  const top = Math.min(MAX_TOP, 2 ** Math.ceil(Math.log2(Math.max(width, height) / 2 + 1)));
  const [across, down] = [width, height].map((side) => Math.ceil(side / top) * top);
  return { width: across, height: down, mipLevelCount: Math.log2(top) + 1 };
}

interface Levels {
  texture: GPUTexture;
  width: number;
  height: number;
  view: GPUTextureView;
  target: Target;
  generation: number;
  steps: ((pass: GPUComputePassEncoder) => void)[];
}

export class DepthPyramid implements Pyramid {
  private readonly gpu: Gpu;
  private readonly view: View;
  private readonly phase: Phase;
  private levels: Levels | undefined;

  constructor(gpu: Gpu, view: View, phase: Phase) {
    this.gpu = gpu;
    this.view = view;
    this.phase = phase;
  }

  reserve(): GPUTextureView {
    const { scissor, target } = this.view.setup;
    const { levels } = this;
    const kept = levels?.target === target && levels.generation === this.gpu.generation ? levels : undefined;
    const block = blockFor(scissor);
    const width = Math.max(Math.ceil(scissor.width / block), kept?.width ?? 0);
    const height = Math.max(Math.ceil(scissor.height / block), kept?.height ?? 0);
    if (width === kept?.width && height === kept.height) return kept.view;
    this.destroy();
    this.levels = this.createLevels(target, shapeFor(width, height));
    return this.levels.view;
  }

  build(pass: GPUComputePassEncoder): void {
    for (const step of this.levels?.steps ?? []) step(pass);
  }

  destroy(): void {
    this.gpu.release(this.levels?.texture);
  }

  private createLevels(target: Target, { width, height, mipLevelCount }: ReturnType<typeof shapeFor>): Levels {
    const { gpu } = this;
    const label = `${this.view.setup.name} depth pyramid`;
    const usage = GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.TEXTURE_BINDING;
    const texture = gpu.createTexture({ label, size: [width, height], format: 'r32float', mipLevelCount, usage });
    const levelView = (baseMipLevel: number) => texture.createView({ label, baseMipLevel, mipLevelCount: 1 });
    const kernel = (name: string, code: string) => gpu.shared(name, () => new Kernel(gpu, name, code));

    const defines = new Set(target.samples > 1 ? ['MULTISAMPLED'] : []);
    const first = kernel(
      `pyramid of ${target.samples} samples`,
      preprocess(firstLevelCode, defines) + PhaseStruct.wgsl,
    );
    const next = kernel('pyramid level', nextLevelCode);
    const depth = () => target.depth.texture.createView({ label, aspect: 'depth-only' });
    const steps = Array.from({ length: mipLevelCount }, (_, level) => {
      const dispatch =
        level === 0
          ? first.bind(() => [this.phase.uniforms.flush(), depth(), levelView(0)])
          : next.bind(() => [levelView(level - 1), levelView(level)]);
      const texels = (width >> level) * (height >> level);
      return (pass: GPUComputePassEncoder) => dispatch(pass, texels);
    });
    return { texture, width, height, view: texture.createView({ label }), target, generation: gpu.generation, steps };
  }
}
