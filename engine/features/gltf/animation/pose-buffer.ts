// The joint matrices and morph weights of all copies of all models, in one buffer, so that no pose splits a batch.
// Only the pose pass writes it. It is counted in vectors of four words. A copy's share holds:
//
//   for each skin:          a record, which its parts without morph targets share, then three vectors a joint
//   for each morphed part:  its record, then a vector for each morph target whose weight is not 0

import { Arena, type Span } from '../../../core/gpu/arena.ts';
import { storageBinding, VERTEX } from '../../../core/gpu/bindings.ts';
import { ScratchBuffer } from '../../../core/gpu/buffers.ts';
import type { Checks } from '../../../core/gpu/checks.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { preprocess } from '../../../core/gpu/wgsl.ts';
import type { ShaderOptions } from '../../../core/resources/shaders.ts';
import { POSE } from '../components.ts';
import code from './deform.wgsl?raw';

/** The words of a part's record. `VISIT` changes when a pose does not follow on from the one before it. */
export const RECORD = { FIRST_JOINT: 0, MORPH_COUNT: 1, MORPH_STRIDE: 2, VISIT: 3 } as const;

/** Declares each word's place as a WGSL constant. */
export const wordsWgsl = (prefix: string, words: Record<string, number>): string =>
  Object.entries(words)
    .map(([name, at]) => `const ${prefix}${name} = ${at}u;\n`)
    .join('');

const visitIn = (buffer: string) => `${buffer}[u32(meshData(vertex.entity).x)].w`;

/** An entity stores its address here as a float, which is exact up to this. */
const MAX_VECTORS = 2 ** 24;

export class PoseBuffer {
  readonly storage: ScratchBuffer;
  /** Rises when any pose changes. */
  revision = 0;
  private readonly gpu: Gpu;
  private readonly arena = new Arena();
  private readonly shaders = new Map<string, ShaderOptions>();

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.storage = new ScratchBuffer(gpu, 'poses', GPUBufferUsage.STORAGE);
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
    if (this.arena.end === 1) this.storage.destroy();
  }

  /** The buffer, with room for all copies. When it is another than before, all their poses are lost. */
  reserve(): GPUBuffer | undefined {
    if (this.arena.end === 1) return undefined;
    this.storage.reserve(this.arena.end * 16, 1.25);
    return this.storage.buffer;
  }

  /** The mesh shader for a part with a skin, morph targets or both. */
  shaderFor(isSkinned: boolean, morphs: boolean): ShaderOptions | undefined {
    const defines = [isSkinned && 'SKIN', morphs && 'MORPH'].filter((name) => name !== false);
    const key = defines.join();
    if (key && !this.shaders.has(key)) {
      this.shaders.set(key, {
        code: preprocess(code, new Set(defines)) + wordsWgsl('', RECORD),
        bindings: [
          {
            ...storageBinding('poses', 'array<vec4u>', VERTEX, () => this.storage.buffer),
            revision: () => this.revision,
          },
        ],
        continuity: `${visitIn('poses')} == ${visitIn('poses_previous')}`,
        entityData: POSE,
        chunk: { key: 'pose', code: '', defines: ['MAKES_NO_NORMALS', 'MAKES_NO_COLORS'] },
        trusted: true,
      });
    }
    return this.shaders.get(key);
  }
}
