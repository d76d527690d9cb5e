import type { Mesh, MeshBatchKey, Meshes, MeshWatcher } from '../../core/resources/meshes.ts';
import type { Level, Meshlets } from './methods.ts';

/** A mesh's LODs and meshlets. They end when it is replaced or destroyed. */
export class MeshParts implements MeshWatcher {
  levels: readonly Level[] = [];
  /** For the mesh and then each level: the pattern for draws that read positions alone, if it has one. */
  welded: readonly (Level['pattern'] | undefined)[] = [];
  meshlets: Meshlets | undefined;
  private onMoved: (() => void) | undefined;
  private readonly meshes: Meshes;
  private readonly mesh: Mesh;
  private readonly byBatchKey: Map<MeshBatchKey, MeshParts>;

  /** It is listed in `byBatchKey` for as long as it has any. */
  constructor(meshes: Meshes, mesh: Mesh, byBatchKey: Map<MeshBatchKey, MeshParts>) {
    this.meshes = meshes;
    this.mesh = mesh;
    this.byBatchKey = byBatchKey;
  }

  setLevels(levels: readonly Level[], welded: MeshParts['welded'], onMoved?: () => void): void {
    this.onMoved = onMoved;
    this.releaseLevels();
    this.levels = levels;
    this.welded = welded;
    this.rebatch();
  }

  setMeshlets(meshlets: Meshlets | undefined): void {
    this.meshlets?.destroy();
    this.meshlets = meshlets;
    this.rebatch();
  }

  moved(): void {
    this.onMoved?.();
    this.meshlets?.invalidate();
    if (!this.welded.some(Boolean)) return;
    // Vertices that coincided may have parted.
    this.releaseWelds();
    this.rebatch();
  }

  discarded(): void {
    this.releaseLevels();
    this.meshlets?.destroy();
    this.byBatchKey.delete(this.mesh.batchKey);
  }

  private releaseLevels(): void {
    for (const { pattern } of this.levels) this.meshes.patterns.release(pattern);
    this.releaseWelds();
  }

  private releaseWelds(): void {
    for (const pattern of this.welded) if (pattern) this.meshes.patterns.release(pattern);
    this.welded = [];
  }

  /** A new batch key makes new batches, and so every view builds the mesh's draw packets again. */
  private rebatch(): void {
    const { mesh, byBatchKey } = this;
    byBatchKey.delete(mesh.batchKey);
    this.meshes.setApart(mesh, this);
    if (this.levels.length > 0 || this.meshlets) byBatchKey.set(mesh.batchKey, this);
    else mesh.watchers.delete(this);
  }
}
