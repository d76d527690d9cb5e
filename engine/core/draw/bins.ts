// Keeps every drawn entity in a batch, between frames. Reads: the entities whose batch key may have changed. Writes:
// the entity table's batch column. A batch is a key and its members; the GPU decides which of them are visible.
//
// Batches are drawn in this order:
//
//   order | pipeline | material key | mesh key | mirrored | dynamic state
//   └─ correctness ─┘ └───────── speed: fewest state changes ──────────┘
//
// A game that writes the stencil with one pipeline and tests it with another relies on the first two.

import type { Gpu } from '../gpu/gpu.ts';
import { SLOT_MASK } from '../resources/handles.ts';
import { COLUMN } from '../scene/entity-columns.ts';
import { IdSet } from '../scene/id-set.ts';
import type { Scene } from '../scene/scene.ts';
import { type DrawKey, isOrdered, resolveState } from '../shading/draw-state.ts';
import type { EntityHooks } from './entity-state.ts';
import { EntityStates } from './entity-state.ts';
import { type MemberList, Members } from './members.ts';

export interface Batch extends DrawKey, MemberList {
  /** Its value in the batch column, and the index of its indirect arguments among each view's. Never 0. */
  readonly slot: number;
  readonly key: string;
  readonly ordered: boolean;
  /** Of the first entity, for the inspector. */
  readonly meshName: string;
  readonly materialName: string;
  count: number;
  /** The count at which its list must grow. */
  capacity: number;
}

/** Room to grow, so that the lists are laid out again only now and then. */
const withHeadroom = (count: number) => count + (count >> 3) + 2;

export class Bins {
  /** By slot. */
  readonly batches: (Batch | undefined)[] = [undefined];
  /** In drawing order. */
  sorted: Batch[] = [];
  /** The entities of the batches that the CPU must sort. */
  readonly ordered: IdSet;
  readonly states: EntityStates;
  readonly members: Members;
  /** Called with each entity that is drawn now and was not before. */
  readonly onAppear = new Set<(eid: number) => void>();
  entities = 0;
  /** Rises when batches come, go or move in the list. */
  layoutVersion = 0;
  /** Rises when any entity changes batch. */
  countVersion = 0;

  private readonly scene: Scene;
  private readonly byKey = new Map<string, Batch>();
  private readonly emptied = new Set<Batch>();
  /**
   * Entities with a handle that names nothing. In a world taken over from an earlier renderer, it may be made later.
   */
  private readonly unresolved = new Set<number>();
  private seenResources = 0;
  private needsLayout = false;
  private recent: Batch | undefined;
  private freeSlotsFrom = 1;

  constructor(gpu: Gpu, scene: Scene, features: readonly EntityHooks[]) {
    this.members = new Members(gpu, scene.table);
    this.scene = scene;
    this.states = new EntityStates(scene, features);
    this.ordered = new IdSet(scene.store.capacity);
  }

  get listLength(): number {
    return this.members.length;
  }

  update(): void {
    const { scene } = this;
    const { meshes, materials, pipelines } = scene.resources;
    this.rekeyUsers(COLUMN.mesh, meshes.rekeyed);
    this.rekeyUsers(COLUMN.material, materials.rekeyed);
    this.rekeyUsers(COLUMN.pipeline, pipelines.rekeyed);
    const created = meshes.registry.created + materials.registry.created + pipelines.registry.created;
    if (created !== this.seenResources) this.unresolved.forEach(scene.rekey);
    this.seenResources = created;
    if (!scene.hasRekeyed) return;

    this.states.refresh();
    scene.drainRekeyed(this.assign);
    for (const batch of this.emptied) if (batch.count === 0) this.remove(batch);
    this.emptied.clear();
    if (this.needsLayout) this.layOut();
    this.members.insertArrivals();
  }

  /**
   * Scans all entities, so that resources need no lists of users. Runs only when one is destroyed or changes its key.
   */
  private rekeyUsers(column: number, handles: Set<number>): void {
    if (handles.size === 0) return;
    const { table, rows, rekey } = this.scene;
    for (let eid = 1, handle = 0, isAffected = false; eid < rows; eid++) {
      if (table.word(column, eid) !== handle) {
        handle = table.word(column, eid);
        isAffected = handles.has(handle);
      }
      if (isAffected) rekey(eid);
    }
    handles.clear();
  }

  private readonly assign = (eid: number): void => {
    const { table } = this.scene;
    const before = this.batches[table.word(COLUMN.batch, eid)];
    const after = this.choose(eid);
    if (before === after) return;
    if (before && --before.count === 0) this.emptied.add(before);
    if (after && ++after.count > after.capacity) this.needsLayout = true;
    if (after) this.members.add(after, eid);
    if (!before && this.onAppear.size > 0) for (const listener of this.onAppear) listener(eid);
    this.entities += (after ? 1 : 0) - (before ? 1 : 0);
    this.countVersion++;
    this.ordered.set(eid, after?.ordered ?? false);
    table.write(COLUMN.batch, eid, after?.slot ?? 0);
  };

  private choose(eid: number): Batch | undefined {
    const { scene } = this;
    const { table } = scene;
    const { meshes, materials, pipelines } = scene.resources;
    if (this.unresolved.size > 0) this.unresolved.delete(eid);
    const meshId = table.word(COLUMN.mesh, eid);
    if (meshId === 0 || !scene.isDrawable(eid)) return undefined;
    const drawnAs = scene.drawnAs(eid);
    if (drawnAs === 'hidden') return undefined;

    const materialId = table.word(COLUMN.material, eid);
    const pipelineId = table.word(COLUMN.pipeline, eid);
    const mesh = meshes.registry.get(meshId);
    const material = materialId === 0 ? materials.standard : materials.registry.get(materialId);
    const pipeline = pipelineId === 0 ? pipelines.standard : pipelines.registry.get(pipelineId);
    if (!mesh) return this.reject(eid, 'Mesh', meshId, meshes.registry.expectation);
    if (!material) return this.reject(eid, 'Material', materialId, materials.registry.expectation);
    if (!pipeline) return this.reject(eid, 'Pipeline', pipelineId, pipelines.registry.expectation);

    const mirrored = drawnAs === 'mirrored';
    const dynamic = this.states.read(eid);
    const { recent } = this;
    const isLikeRecent =
      recent?.mesh === mesh.batchKey && recent.material === material.batchKey && recent.pipeline === pipeline;
    if (isLikeRecent && recent.mirrored === mirrored && recent.dynamic === dynamic) return recent;

    const key = `${pipelineId} ${material.batchKey.id} ${mesh.batchKey.id} ${mirrored} ${dynamic ? JSON.stringify(dynamic) : ''}`;
    this.recent =
      this.byKey.get(key) ??
      this.add(
        key,
        { mesh: mesh.batchKey, material: material.batchKey, pipeline, mirrored, dynamic },
        mesh.name,
        material.name,
      );
    return this.recent;
  }

  private reject(eid: number, component: string, handle: number, expected: string): undefined {
    this.unresolved.add(eid);
    const message = `Entity ${eid} is not drawn, because its ${component}.id is ${handle}; give ${expected}.`;
    this.scene.problems.once(`${component} ${handle}`, 'unknown-handle', message);
  }

  private add(key: string, drawKey: DrawKey, meshName: string, materialName: string): Batch {
    const { batches } = this;
    while (batches[this.freeSlotsFrom]) this.freeSlotsFrom++;
    const ordered = isOrdered(resolveState(drawKey));
    const slot = this.freeSlotsFrom;
    const list = { start: 0, length: 0 };
    const batch = { ...drawKey, slot, key, ordered, meshName, materialName, count: 0, capacity: 0, list, listed: 0 };
    batches[slot] = batch;
    this.byKey.set(key, batch);
    return batch;
  }

  private remove(batch: Batch): void {
    const { batches } = this;
    this.members.resize(batch, 0);
    batches[batch.slot] = undefined;
    while (batches.length > 1 && !batches[batches.length - 1]) batches.pop();
    this.freeSlotsFrom = Math.min(this.freeSlotsFrom, batch.slot, batches.length);
    this.byKey.delete(batch.key);
    this.recent = undefined;
    this.needsLayout = true;
  }

  private layOut(): void {
    this.sorted = [...this.byKey.values()].sort(drawingOrder);
    for (const batch of this.sorted) {
      const { count, capacity } = batch;
      const wanted = withHeadroom(count);
      // A batch that has used half of its headroom grows now too, which spares the views another layout soon.
      if (count + wanted <= 2 * capacity && 2 * wanted > capacity) continue;
      batch.capacity = wanted;
      this.members.resize(batch, wanted);
    }
    this.needsLayout = false;
    this.layoutVersion++;
  }
}

function drawingOrder(a: Batch, b: Batch): number {
  return (
    a.pipeline.state.order - b.pipeline.state.order ||
    (a.pipeline.handle & SLOT_MASK) - (b.pipeline.handle & SLOT_MASK) ||
    a.material.id - b.material.id ||
    a.mesh.id - b.mesh.id ||
    (a.key < b.key ? -1 : 1)
  );
}
