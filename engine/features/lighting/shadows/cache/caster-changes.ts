// Finds on the GPU exactly which casters have changed, and where they were and are.

import type { Batching } from '../../../../core/draw/batching.ts';
import { STALE_ROWS_WGSL } from '../../../../core/draw/stale-rows.ts';
import { type MirroredBuffer, ScratchBuffer } from '../../../../core/gpu/buffers.ts';
import { type Dispatch, Kernel } from '../../../../core/gpu/kernel.ts';
import { preprocess } from '../../../../core/gpu/wgsl.ts';
import { SLOT_MASK } from '../../../../core/resources/handles.ts';
import { MeshStruct } from '../../../../core/resources/meshes.ts';
import { COLUMNS_WGSL } from '../../../../core/scene/entity-columns.ts';
import { REMAINDERS_WGSL } from '../../../../core/shading/structs.ts';
import { type CasterBatches, STAMPS_WGSL } from './caster-batches.ts';
import code from './find-changes.wgsl?raw';
import { CELLS_WGSL, MAPS_WGSL } from './structs.ts';

const RECORD_BYTES = 20;

export class CasterChanges {
  private readonly batching: Batching;
  private readonly batches: CasterBatches;
  private readonly records: ScratchBuffer;
  private readonly inStaleRows: Dispatch;
  private readonly inBatches: Dispatch;
  /** Set while the records are empty. */
  private isBlank = true;

  constructor(batching: Batching, batches: CasterBatches, maps: MirroredBuffer, cells: ScratchBuffer) {
    const { gpu, scene, instances, bins } = batching;
    this.batching = batching;
    this.batches = batches;
    this.records = new ScratchBuffer(gpu, 'caster records', GPUBufferUsage.STORAGE);
    const shared = `${CELLS_WGSL + MAPS_WGSL + STAMPS_WGSL + MeshStruct.wgsl + COLUMNS_WGSL}const SLOT_MASK = ${SLOT_MASK}u;`;
    const bind = (own: string, source: MirroredBuffer) =>
      new Kernel(gpu, 'find changed casters', own + shared + REMAINDERS_WGSL).bind(() => [
        source.flush(),
        scene.table.buffer,
        instances.table.buffer,
        instances.spheres.buffer,
        scene.resources.meshes.table.flush(),
        batches.store.flush(),
        this.records.buffer,
        cells.buffer,
        maps.flush(),
        instances.remainders.createView(),
      ]);
    this.inStaleRows = bind(preprocess(code, new Set(['STALE_ROWS'])) + STALE_ROWS_WGSL, instances.rows.store);
    this.inBatches = bind(preprocess(code, new Set()), bins.members.store);
  }

  /** Returns whether the records have been lost, and with them all knowledge of what the maps hold. */
  reserve(): boolean {
    const isNew = this.records.reserve(this.batching.scene.table.capacity * RECORD_BYTES);
    this.isBlank ||= isNew;
    return isNew;
  }

  find(pass: GPUComputePassEncoder): void {
    const visits = this.batches.upload(this.isBlank);
    if (!this.isBlank) this.inStaleRows(pass, this.batching.instances.stale);
    this.inBatches(pass, visits);
    this.isBlank = false;
  }

  /** Gives the memory back. The next use takes it again. */
  destroy(): void {
    this.records.destroy();
  }
}
