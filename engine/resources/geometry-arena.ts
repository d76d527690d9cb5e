import { Arena, type Span } from '../gpu/arena.ts';
import { MirroredBuffer } from '../gpu/buffers.ts';
import { DrawbridgeError } from '../gpu/errors.ts';
import type { Gpu } from '../gpu/gpu.ts';

/** The vertices and indices of all meshes, in one buffer that is both the index buffer and shader storage. */
export class GeometryArena {
  readonly store: MirroredBuffer;
  private readonly arena = new Arena();
  private readonly gpu: Gpu;

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.store = new MirroredBuffer(gpu, 'geometry', GPUBufferUsage.STORAGE | GPUBufferUsage.INDEX, 1 << 14);
  }

  get maxWords(): number {
    return this.gpu.maxStorageBytes / 4;
  }

  /** The caller fills the span in `store` before the next frame. */
  allocate(words: number): Span {
    const span = this.arena.allocate(words);
    if (this.arena.end > this.maxWords) {
      this.arena.free(span);
      throw new DrawbridgeError(
        'limit-exceeded',
        `${words * 4} more bytes of mesh data would pass this device's limit of ${this.maxWords * 4}. Destroy meshes that are not in use.`,
      );
    }
    this.store.edit(span.start, words);
    return span;
  }

  add(words: Uint32Array): Span {
    const span = this.allocate(words.length);
    this.store.words.set(words, span.start);
    return span;
  }

  /** A view that is good until the next allocation. */
  read({ start, length }: Span): Uint32Array {
    return this.store.words.subarray(start, start + length);
  }

  free(span: Span): void {
    this.arena.free(span);
  }
}
