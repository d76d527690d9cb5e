import type { Mesh, MeshBatchKey, Meshes, MeshWatcher } from '../../core/resources/meshes.ts';
import type { Level, Meshlets } from './methods.ts';

/** A mesh's detail levels and clusters. They end when it is replaced or destroyed. */
export class MeshParts implements MeshWatcher {
  levels: readonly Level[] = [];
  meshlets: Meshlets | undefined;
  private readonly meshes: Meshes;
  private readonly mesh: Mesh;
  private readonly byKind: Map<MeshBatchKey, MeshParts>;

  /** It is listed in `byKind` for as long as it has any. */
  constructor(meshes: Meshes, mesh: Mesh, byKind: Map<MeshBatchKey, MeshParts>) {
    this.meshes = meshes;
    this.mesh = mesh;
    this.byKind = byKind;
  }

  setLevels(levels: readonly Level[]): void {
    this.releaseLevels();
    this.levels = levels;
    this.rebatch();
  }

  setMeshlets(meshlets: Meshlets | undefined): void {
    this.meshlets?.destroy();
    this.meshlets = meshlets;
    this.rebatch();
  }

  moved(): void {
    this.meshlets?.invalidate();
  }

  discarded(): void {
    this.releaseLevels();
    this.meshlets?.destroy();
    this.byKind.delete(this.mesh.batchKey);
  }

  private releaseLevels(): void {
    for (const { pattern } of this.levels) this.meshes.patterns.release(pattern);
  }

  /** A new kind makes new batches, and so every view plans the mesh's draws again. */
  private rebatch(): void {
    const { mesh, byKind } = this;
    byKind.delete(mesh.batchKey);
    this.meshes.setApart(mesh, this);
    if (this.levels.length > 0 || this.meshlets) byKind.set(mesh.batchKey, this);
    else mesh.watchers.delete(this);
  }
}
