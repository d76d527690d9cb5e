import type { Batching } from '../../core/draw/batching.ts';
import type { MeshBatchKey } from '../../core/resources/meshes.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';

/** The entities whose mesh has this batch key. Finding them is a scan, so it is done only when batch counts change. */
export class MeshUsers {
  private readonly batching: Batching;
  private readonly batchKey: MeshBatchKey;
  private found: number[] = [];
  private seenCounts = -1;

  constructor(batching: Batching, batchKey: MeshBatchKey) {
    this.batching = batching;
    this.batchKey = batchKey;
  }

  get entities(): readonly number[] {
    const { bins, scene } = this.batching;
    if (this.seenCounts === bins.countVersion) return this.found;
    this.seenCounts = bins.countVersion;
    const draws = (eid: number) => bins.batches[scene.table.word(COLUMN.batch, eid)]?.mesh === this.batchKey;
    const count = bins.sorted.reduce((sum, batch) => sum + (batch.mesh === this.batchKey ? batch.count : 0), 0);
    this.found = this.found.filter(draws);
    if (this.found.length < count) {
      this.found = [];
      for (let eid = 1; eid < scene.rows && this.found.length < count; eid++) if (draws(eid)) this.found.push(eid);
    }
    return this.found;
  }
}
