import type { Mesh, Meshes, MeshKind, MeshWatcher } from '../../core/resources/meshes.ts';
import type { Clusters, Level } from './methods.ts';

/** A mesh's detail levels and clusters. They end when it is replaced or destroyed. */
export class MeshParts implements MeshWatcher {
  levels: readonly Level[] = [];
  clusters: Clusters | undefined;
  private readonly meshes: Meshes;
  private readonly mesh: Mesh;
  private readonly byKind: Map<MeshKind, MeshParts>;

  /** It is listed in `byKind` for as long as it has any. */
  constructor(meshes: Meshes, mesh: Mesh, byKind: Map<MeshKind, MeshParts>) {
    this.meshes = meshes;
    this.mesh = mesh;
    this.byKind = byKind;
  }

  setLevels(levels: readonly Level[]): void {
    this.releaseLevels();
    this.levels = levels;
    this.rebatch();
  }

  setClusters(clusters: Clusters | undefined): void {
    this.clusters?.destroy();
    this.clusters = clusters;
    this.rebatch();
  }

  moved(): void {
    this.clusters?.invalidate();
  }

  discarded(): void {
    this.releaseLevels();
    this.clusters?.destroy();
    this.byKind.delete(this.mesh.kind);
  }

  private releaseLevels(): void {
    for (const { pattern } of this.levels) this.meshes.patterns.release(pattern);
  }

  /** A new kind makes new batches, and so every view plans the mesh's draws again. */
  private rebatch(): void {
    const { mesh, byKind } = this;
    byKind.delete(mesh.kind);
    this.meshes.setApart(mesh, this);
    if (this.levels.length > 0 || this.clusters) byKind.set(mesh.kind, this);
    else mesh.watchers.delete(this);
  }
}
