// The meshlets of one mesh: its indices in meshlet order, and the bounds of each.
import type { Batch } from '../../../core/draw/bins.ts';
import { MirroredBuffer } from '../../../core/gpu/buffers.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import type { Mesh, MeshBatchKey, Meshes } from '../../../core/resources/meshes.ts';
import type { View } from '../../../frame/view.ts';
import type { MeshletCuller, Meshlets } from '../methods.ts';
import { listOf, verticesOf } from '../triangles.ts';
import { measureMeshlets } from './meshlet-bounds.ts';
import { BatchMeshletCuller, type MeshletSource } from './meshlet-culler.ts';
import type { BuiltMeshlets } from './meshlets.job.ts';
import { MeshletStruct } from './structs.ts';

export class MeshMeshlets implements Meshlets, MeshletSource {
  readonly count: number;
  readonly capacity: number;
  readonly pattern: MeshBatchKey['pattern'];
  private readonly table: MirroredBuffer;
  private readonly gpu: Gpu;
  readonly meshes: Meshes;
  private readonly mesh: Mesh;
  private isMeasured = true;

  constructor(gpu: Gpu, meshes: Meshes, mesh: Mesh, { indices, table }: BuiltMeshlets, capacity: number) {
    this.gpu = gpu;
    this.meshes = meshes;
    this.mesh = mesh;
    this.count = table.length / MeshletStruct.words;
    this.capacity = capacity;
    this.pattern = meshes.patterns.acquire(listOf(mesh, indices));
    this.table = new MirroredBuffer(gpu, `${mesh.name} meshlets`, GPUBufferUsage.STORAGE, table.length);
    this.table.words.set(table);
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
    measureMeshlets(table.words, { indices, vertices, stride }, mesh.baseVertex);
    this.isMeasured = true;
  }
}
