// Keeps every drawn entity in a batch, between frames. Reads: the entities whose batch key may have changed. Writes:
// the entity table's batch column. A batch is a key and its members; the GPU decides which of them are visible.

import type { Gpu } from '../gpu/gpu.ts';
import { COLUMN } from '../scene/entity-columns.ts';
import { IdSet } from '../scene/id-set.ts';
import type { Scene } from '../scene/scene.ts';
import { type DrawKey, isOrdered, resolveState } from '../shading/draw-state.ts';
import type { InRun, Run } from './batch-runs.ts';
import { BatchRuns } from './batch-runs.ts';
import type { EntityHooks } from './entity-state.ts';
import { EntityStates } from './entity-state.ts';
import { type MemberList, Members } from './members.ts';
import { StillGroups } from './still-groups.ts';

export interface Batch extends InRun<Batch>, MemberList {
  /** Its value in the batch column, and the index of its indirect arguments among each view's. Never 0. */
  readonly slot: number;
  readonly ordered: boolean;
  /** Of the first entity, for the inspector. */
  readonly meshName: string;
  readonly materialName: string;
  count: number;
  /** The count at which its list must grow. */
  capacity: number;
  /** All that its members are on. A view of other layers issues no draw for it. */
  layers: number;
  /** The `layoutVersion` of its latest change. */
  revision: number;
}

/** Room to grow, so that the lists are laid out again only now and then. */
const withHeadroom = (count: number) => count + (count >> 3) + 2;

export class Bins {
  /** By slot. */
  readonly batches: (Batch | undefined)[] = [undefined];
  readonly runs = new BatchRuns<Batch>();
  /** The entities of the batches that the CPU must sort. */
  readonly ordered: IdSet;
  readonly states: EntityStates;
  readonly members: Members;
  readonly groups: StillGroups | undefined;
  /** Called with each entity that is drawn now and was not before. */
  readonly onAppear = new Set<(eid: number) => void>();
  /** Called with each slot that gets or loses a batch. */
  readonly onSlotChange = new Set<(slot: number) => void>();
  entities = 0;
  /** Rises when batches come, go, move in the list or change layers. */
  layoutVersion = 0;
  /** Rises when any entity changes batch. */
  countVersion = 0;

  private readonly scene: Scene;
  private readonly byKey = new Map<string, Batch>();
  private readonly resized = new Set<Batch>();
  private readonly mayLoseLayers = new Set<Batch>();
  /**
   * Entities with a handle that names nothing. In a world taken over from an earlier renderer, it may be made later.
   */
  private readonly unresolved = new Set<number>();
  private seenResources = 0;
  private recent: Batch | undefined;
  private freeSlotsFrom = 1;
  private edition = 0;

  constructor(gpu: Gpu, scene: Scene, features: readonly EntityHooks[]) {
    this.members = new Members(gpu, scene.table);
    this.groups = gpu.features.groupCulling ? new StillGroups(gpu, scene) : undefined;
    this.scene = scene;
    this.states = new EntityStates(scene, features);
    this.ordered = new IdSet(scene.store.capacity);
  }

  /** In drawing order. */
  get sorted(): readonly Batch[] {
    return this.runs.all;
  }

  get size(): number {
    return this.byKey.size;
  }

  get listLength(): number {
    return this.members.length;
  }

  update(): void {
    const { scene } = this;
    const { meshes, materials, pipelines } = scene.resources;
    scene.rekeyUsers();
    const created = meshes.registry.created + materials.registry.created + pipelines.registry.created;
    if (created !== this.seenResources) this.unresolved.forEach(scene.rekey);
    this.seenResources = created;
    if (scene.hasRekeyed) this.rebin();
    this.groups?.settle();
  }

  /** No entity that is rekeyed from now on joins a batch that exists. */
  renew(): void {
    this.edition++;
    this.recent = undefined;
  }

  private rebin(): void {
    this.states.refresh();
    this.scene.drainRekeyed(this.assign);
    const { resized, mayLoseLayers, members } = this;
    // Lists that end go first, so that new ones take their room.
    for (const batch of resized) if (batch.count === 0) this.resize(batch);
    for (const batch of resized) if (batch.count > 0) this.resize(batch);
    members.insertArrivals();
    for (const batch of mayLoseLayers) this.setLayers(batch, members.layersOf(batch, batch.layers));
    resized.clear();
    mayLoseLayers.clear();
  }

  private readonly assign = (eid: number): void => {
    const { table } = this.scene;
    const before = this.batches[table.word(COLUMN.batch, eid)];
    const after = this.choose(eid);
    this.groups?.update(eid, after !== undefined);
    if (after) this.setLayers(after, after.layers | table.word(COLUMN.layers, eid));
    // A batch on one layer cannot lose it while it has members.
    if (before && before.layers & (before.layers - 1)) this.mayLoseLayers.add(before);
    if (before === after) return;
    if (before && (--before.count === 0 || 2 * withHeadroom(before.count) <= before.capacity)) this.resized.add(before);
    if (after && ++after.count > after.capacity) this.resized.add(after);
    if (after) this.members.add(after, eid);
    if (!before && this.onAppear.size > 0) for (const listener of this.onAppear) listener(eid);
    this.entities += (after ? 1 : 0) - (before ? 1 : 0);
    this.countVersion++;
    if (before?.run) before.run.countRevision++;
    if (after?.run) after.run.countRevision++;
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

    scene.keyIds.Mesh.set(meshId, mesh.batchKey.id);
    scene.keyIds.Material.set(materialId, material.batchKey.id);
    const mirrored = drawnAs === 'mirrored';
    const dynamic = this.states.read(eid);
    const { recent } = this;
    const isLikeRecent =
      recent?.mesh === mesh.batchKey && recent.material === material.batchKey && recent.pipeline === pipeline;
    if (isLikeRecent && recent.mirrored === mirrored && recent.dynamic === dynamic) return recent;

    const key = `${this.edition} ${pipelineId} ${material.batchKey.id} ${mesh.batchKey.id} ${mirrored} ${dynamic ? JSON.stringify(dynamic) : ''}`;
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
    const { mesh, material, pipeline, mirrored, dynamic } = drawKey;
    // biome-ignore format: a list
    const batch: Batch = {
      mesh, material, pipeline, mirrored, dynamic, slot, key, ordered, meshName, materialName,
      count: 0, capacity: 0, layers: 0, revision: 0, list, listed: 0, run: undefined,
    };
    this.runs.add(batch);
    mesh.batches++;
    batches[slot] = batch;
    this.byKey.set(key, batch);
    for (const listener of this.onSlotChange) listener(slot);
    return batch;
  }

  private remove(batch: Batch): void {
    const { batches } = this;
    batches[batch.slot] = undefined;
    while (batches.length > 1 && !batches[batches.length - 1]) batches.pop();
    this.freeSlotsFrom = Math.min(this.freeSlotsFrom, batch.slot, batches.length);
    this.byKey.delete(batch.key);
    this.runs.remove(batch);
    for (const listener of this.onSlotChange) listener(batch.slot);
    batch.mesh.batches--;
    this.recent = undefined;
  }

  private resize(batch: Batch): void {
    batch.capacity = batch.count > 0 ? withHeadroom(batch.count) : 0;
    this.revise(batch);
    this.members.resize(batch, batch.capacity);
    if (batch.count === 0) this.remove(batch);
  }

  private revise(batch: Batch): void {
    batch.revision = ++this.layoutVersion;
    (batch.run as Run<Batch>).revision++;
  }

  private setLayers(batch: Batch, layers: number): void {
    if (layers === batch.layers) return;
    batch.layers = layers;
    this.revise(batch);
  }
}
