// Textures for passes to work in. One that a frame does not ask for is freed at its end.

import type { Gpu } from '../../core/gpu/gpu.ts';
import type { Attachment } from '../../core/resources/target.ts';

export class TexturePool {
  private readonly gpu: Gpu;
  private readonly entries = new Map<string, Attachment & { generation: number }>();
  private readonly asked = new Set<string>();

  constructor(gpu: Gpu) {
    this.gpu = gpu;
  }

  /** It keeps its contents from frame to frame while its size stays, or at any size with `keepsSize`. A new one is zeros. */
  get(label: string, format: GPUTextureFormat, width: number, height: number, keepsSize = false): Attachment {
    const { gpu, entries } = this;
    const known = entries.get(label);
    this.asked.add(label);
    const fits = keepsSize || (known?.texture.width === width && known.texture.height === height);
    if (known?.generation === gpu.generation && fits) return known;
    gpu.release(known?.texture);
    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    const texture = gpu.createTexture({ label, size: [width, height], format, usage });
    const entry = { texture, view: texture.createView({ label }), generation: gpu.generation };
    entries.set(label, entry);
    return entry;
  }

  /** Frees those whose labels start so. */
  release(prefix: string): void {
    for (const [label, { texture }] of this.entries) {
      if (!label.startsWith(prefix)) continue;
      this.gpu.release(texture);
      this.entries.delete(label);
    }
  }

  releaseUnused(): void {
    for (const [label, { texture }] of this.entries) {
      if (this.asked.has(label)) continue;
      this.gpu.release(texture);
      this.entries.delete(label);
    }
    this.asked.clear();
  }
}
