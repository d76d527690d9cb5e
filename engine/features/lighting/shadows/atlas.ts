// Shadow maps as square tiles of one depth texture, so that they take one pass and one binding.
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { Target } from '../../../core/resources/target.ts';

const MAX_SIDE = 8192;
const MIN_SIDE = 16;
/** The atlas shrinks only after this many frames of being too large. */
const SHRINK_DELAY = 120;

/** Tiles of one size. `Atlas.pack` places them, and may make them smaller. */
export interface Tiles {
  count: number;
  size: number;
  corners: [x: number, y: number][];
}

/** Decodes one coordinate of a Morton code: its even bits, packed together. */
function evenBits(code: number): number {
  let value = 0;
  for (let bit = 0; code >> (2 * bit) !== 0; bit++) value |= ((code >> (2 * bit)) & 1) << bit;
  return value;
}

export class Atlas extends Target {
  private readonly maxSide: () => number;
  private framesTooLarge = 0;

  constructor(gpu: Gpu) {
    super(gpu, 'shadows', [], 1, () => []);
    this.maxSide = () => Math.min(gpu.maxTextureSize, MAX_SIDE);
    this.resize(MIN_SIDE, MIN_SIDE);
  }

  override get depthFormat(): GPUTextureFormat {
    return 'depth32float';
  }

  /** Lays the tiles along a Z-order curve from the largest down, which leaves no gaps between powers of two. */
  pack(requests: Tiles[], onOverflow: (side: number) => void): void {
    const area = () => requests.reduce((sum, { count, size }) => sum + count * size * size, 0);
    const bySize = () => requests.toSorted((a, b) => b.size - a.size);
    while (area() > this.maxSide() ** 2) {
      onOverflow(this.maxSide());
      // Requests come in order of importance, so the last of the largest is halved.
      const largest = bySize()[0].size;
      (requests.findLast(({ size }) => size === largest) as Tiles).size /= 2;
    }
    let used = 0;
    for (const request of bySize()) {
      for (let i = 0; i < request.count; i++, used += request.size ** 2) {
        request.corners[i] = [evenBits(used), evenBits(used >> 1)];
      }
    }
    const bits = Math.ceil(Math.log2(Math.max(used, MIN_SIDE ** 2)));
    const excess = this.width * this.height - 2 ** bits;
    this.framesTooLarge = excess > 0 ? this.framesTooLarge + 1 : 0;
    if (excess < 0 || this.framesTooLarge > SHRINK_DELAY)
      this.resize(2 ** Math.ceil(bits / 2), 2 ** Math.floor(bits / 2));
  }

  /** Gives the memory back at once. */
  empty(): void {
    this.resize(MIN_SIDE, MIN_SIDE);
  }
}
