import { Arena, type Span } from '../gpu/arena.ts';
import { MirroredBuffer } from '../gpu/buffers.ts';
import { DrawbridgeError } from '../gpu/errors.ts';
import type { Gpu } from '../gpu/gpu.ts';

/** The vertices and indices of all meshes, in one buffer that is both the index buffer and shader storage. */
export class GeometryArena {
  readonly store: MirroredBuffer;
  private readonly arena = new Arena();
  private readonly gpu: Gpu;
  /**
   * The length that last failed to allocate. Meshes past `store.limit` are not uploaded until less than this is needed.
   */
  private refused = Infinity;

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.store = new MirroredBuffer(gpu, 'geometry', GPUBufferUsage.STORAGE | GPUBufferUsage.INDEX, 1 << 14);
    this.store.growsByCopy = true;
    // Back to the size that fitted, which holds the older meshes.
    this.store.storage.onOutOfMemory = (wanted, before) => {
      this.refused = this.arena.end;
      this.store.limit = (before > 0 && before < wanted ? before : wanted / 2) >> 2;
    };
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
    this.tryToFit();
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
    this.tryToFit();
  }

  private tryToFit(): void {
    const { arena, store } = this;
    if (store.limit === Infinity || arena.end >= this.refused) return;
    this.refused = Infinity;
    if (arena.end <= store.limit) return;
    store.limit = arena.end;
    // What lay past the old limit has yet to be copied.
    store.edit(0, arena.end);
  }
}
