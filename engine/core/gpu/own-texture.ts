import type { Gpu } from './gpu.ts';
import { viewOf } from './texture-views.ts';

type Shape = Pick<GPUTextureDescriptor, 'format' | 'usage' | 'mipLevelCount'> & { size: number[] };

/** A texture that only the GPU fills. It is made again, empty, for another size or on a new device. */
export class OwnTexture {
  texture!: GPUTexture;
  private readonly gpu: Gpu;
  private readonly label: string;
  private madeFor = '';

  constructor(gpu: Gpu, label: string) {
    this.gpu = gpu;
    this.label = label;
  }

  /** Returns whether the texture is a new one. */
  reserve(shape: Shape): boolean {
    const wanted = `${this.gpu.generation} ${shape.size}`;
    if (wanted === this.madeFor) return false;
    this.release();
    this.madeFor = wanted;
    this.texture = this.gpu.createTexture({ label: this.label, ...shape });
    return true;
  }

  createView(): GPUTextureView {
    return viewOf(this.texture);
  }

  release(): void {
    if (this.madeFor) this.gpu.release(this.texture);
    this.madeFor = '';
  }
}

export const smoothSampler = (gpu: Gpu, addressModeU: GPUAddressMode = 'clamp-to-edge'): GPUSampler =>
  gpu.sampler({ minFilter: 'linear', magFilter: 'linear', mipmapFilter: 'linear', addressModeU });
