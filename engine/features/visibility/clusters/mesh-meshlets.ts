// The meshlets of one mesh: its indices in meshlet order, and the bounds of each.
import type { Batch } from '../../../core/draw/bins.ts';
import { MirroredBuffer } from '../../../core/gpu/buffers.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import type { Mesh, MeshBatchKey, Meshes } from '../../../core/resources/meshes.ts';
import type { View } from '../../../frame/view.ts';
import type { MeshletCuller, Meshlets } from '../methods.ts';
import { listOf, verticesOf } from '../triangles.ts';
import { writeBounds } from './meshlet-bounds.ts';
import { BatchMeshletCuller, type MeshletSource } from './meshlet-culler.ts';
import type { MeshletIndices } from './meshlets.ts';
import { MeshletStruct } from './structs.ts';

const { at, words: MESHLET_WORDS } = MeshletStruct;

export class MeshMeshlets implements Meshlets, MeshletSource {
  readonly count: number;
  readonly capacity: number;
  readonly pattern: MeshBatchKey['pattern'];
  private readonly table: MirroredBuffer;
  private readonly gpu: Gpu;
  readonly meshes: Meshes;
  private readonly mesh: Mesh;
  private isMeasured = false;

  constructor(gpu: Gpu, meshes: Meshes, mesh: Mesh, { indices, ends }: MeshletIndices, capacity: number) {
    this.gpu = gpu;
    this.meshes = meshes;
    this.mesh = mesh;
    this.count = ends.length;
    this.capacity = capacity;
    this.pattern = meshes.patterns.acquire(listOf(mesh, indices));
    this.table = new MirroredBuffer(gpu, `${mesh.name} meshlets`, GPUBufferUsage.STORAGE, ends.length * MESHLET_WORDS);
    ends.forEach((end, meshlet) => {
      const first = ends[meshlet - 1] ?? 0;
      this.table.words[meshlet * MESHLET_WORDS + at.firstIndex] = first;
      this.table.words[meshlet * MESHLET_WORDS + at.indexCount] = end - first;
    });
    this.measure();
  }

  cullerFor(view: View, batch: Batch): MeshletCuller {
    return new BatchMeshletCuller(this.gpu, this, view, batch);
  }

  bounds(): GPUBuffer {
    if (!this.isMeasured) this.measure();
    return this.table.flush();
  }

  invalidate(): void {
    this.isMeasured = false;
  }

  destroy(): void {
    this.meshes.patterns.release(this.pattern);
    this.table.destroy();
  }

  private measure(): void {
    const { table, mesh } = this;
    const vertices = verticesOf(this.meshes, mesh);
    const { stride } = mesh.batchKey.layout;
    const indices = this.meshes.geometry.read(this.pattern.indices('own'));
    table.edit(0, table.words.length);
    for (let start = 0; start < table.words.length; start += MESHLET_WORDS) {
      const first = table.words[start + at.firstIndex];
      const corners = new Float32Array(table.words[start + at.indexCount] * 3);
      for (let i = 0; i < corners.length; i += 3) {
        const vertex = (indices[first + i / 3] + mesh.baseVertex) * stride;
        for (let k = 0; k < 3; k++) corners[i + k] = vertices[vertex + k];
      }
      writeBounds(table.floats, start, corners);
    }
    this.isMeasured = true;
  }
}
