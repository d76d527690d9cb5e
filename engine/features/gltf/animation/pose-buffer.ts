// The joint matrices and morph weights of all copies of all models, in one buffer, so that no pose splits a batch.
// It is counted in vectors of four words. A copy's share holds:
//
//   for each skin:           three vectors a joint
//   for each deformed part:  its record, then a vector for each morph target whose weight is not 0

import { Arena, type Span } from '../../../core/gpu/arena.ts';
import { storageBinding, VERTEX } from '../../../core/gpu/bindings.ts';
import { MirroredBuffer } from '../../../core/gpu/buffers.ts';
import type { Checks } from '../../../core/gpu/checks.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { preprocess } from '../../../core/gpu/wgsl.ts';
import type { ShaderOptions } from '../../../core/resources/shaders.ts';
import { POSE } from '../components.ts';
import code from './deform.wgsl?raw';

/** The words of a part's record. */
export const RECORD = { FIRST_JOINT: 0, MORPH_COUNT: 1, MORPH_STRIDE: 2 } as const;

/** An entity stores its address here as a float, which is exact up to this. */
const MAX_VECTORS = 2 ** 24;

export class PoseBuffer {
  readonly store: MirroredBuffer;
  private readonly gpu: Gpu;
  private readonly arena = new Arena();
  private readonly shaders = new Map<string, ShaderOptions>();

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.store = new MirroredBuffer(gpu, 'poses', GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
    // An entity without a record reads these zeros, and is drawn as it was modelled.
    this.arena.allocate(1);
  }

  allocate(check: Checks, vectors: number): Span {
    const span = this.arena.allocate(vectors);
    const limit = Math.min(MAX_VECTORS, this.gpu.maxStorageBytes / 16);
    if (this.arena.end <= limit) return span;
    this.arena.free(span);
    check.fail('limit-exceeded', `the poses of all copies would need over ${limit * 16} bytes. Remove some copies.`);
  }

  free(span: Span): void {
    this.arena.free(span);
    if (this.arena.end === 1) this.store.destroy();
  }

  upload(): void {
    if (this.arena.end > 1) this.store.flush();
  }

  /** The mesh shader for a part with a skin, morph targets or both. */
  shaderFor(isSkinned: boolean, morphs: boolean): ShaderOptions | undefined {
    const defines = [isSkinned && 'SKIN', morphs && 'MORPH'].filter((name) => name !== false);
    const key = defines.join();
    if (key && !this.shaders.has(key)) {
      const words = Object.entries(RECORD).map(([name, word]) => `const ${name} = ${word}u;\n`);
      this.shaders.set(key, {
        code: preprocess(code, new Set(defines)) + words.join(''),
        bindings: [storageBinding('poses', 'array<vec4u>', VERTEX, () => this.store.flush())],
        entityData: POSE,
        trusted: true,
      });
    }
    return this.shaders.get(key);
  }
}
