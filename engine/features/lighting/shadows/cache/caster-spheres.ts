// Where casters stand, as far as the CPU can know it cheaply: those that have changed lately, and those that are alone
// in their batch, as streamed chunks are. A small change then opens only the maps that it touches, and in them issues
// only the draws that can reach it. Whatever this cannot place puts all cells in doubt, for the GPU to settle.

import type { Batching } from '../../../../core/draw/batching.ts';
import type { Batch } from '../../../../core/draw/bins.ts';
import { COLUMN } from '../../../../core/scene/entity-columns.ts';
import { worldSphere } from '../../../../core/scene/world-sphere.ts';
import type { CachedMap } from './cached-map.ts';
import type { CasterBatches } from './caster-batches.ts';

/** Placing more changes than this in all maps costs more than opening all of them. */
const MAX_TESTS = 1024;
const MAX_CHANGES = 256;
/** Beyond those that are alone in their batch. */
const MAX_REMEMBERED = 8192;
/** With fewer batches, leaving some out of a map is not worth a list of its own. */
const MIN_BATCHES = 128;
/** Where placing more changes than this has spared no map and no draw, it is not tried again for so many frames. */
const FEW_CHANGES = 32;
const REST_FRAMES = 60;

interface Known {
  sphere: number[];
  slot: number;
}

export class CasterSpheres {
  /** By slot, the sphere of a batch's only member. A radius of 0 where that is not known. */
  private ofLoners = new Float64Array(0);
  private readonly batching: Batching;
  private readonly batches: CasterBatches;
  private readonly known = new Map<number, Known>();
  /** Drawn now, and not before. */
  private readonly appeared = new Set<number>();
  private hasLoners = false;
  /** The frames in a row whose changes were few. Loners are measured only once that seems to last. */
  private calmFrames = 0;
  private restingFrames = 0;

  constructor(batching: Batching, batches: CasterBatches) {
    this.batching = batching;
    this.batches = batches;
    batching.bins.onAppear.add((eid) => this.appeared.size < MAX_CHANGES && this.appeared.add(eid));
  }

  /** The spheres that casters have left or reached since the last upload. Nothing if it cannot tell them all. */
  findChanges(maps: number): number[][] | undefined {
    const { known, appeared, batching } = this;
    const most = this.restingFrames-- > 0 ? FEW_CHANGES : MAX_CHANGES;
    const changed = this.listChanged(Math.min(most, MAX_TESTS / maps));
    if (!changed || known.size > MAX_REMEMBERED + batching.bins.size) this.forget();
    const spheres: number[][] = [];
    let isWhole = changed !== undefined && batching.instances.rows.isEmpty;
    // First, because another entity may have taken the slot over.
    for (const eid of changed ?? []) this.clearLoner(known.get(eid)?.slot ?? 0);
    for (const eid of changed ?? []) {
      const before = known.get(eid);
      const now = this.measure(eid);
      if (before) spheres.push(before.sphere);
      if (now) spheres.push(now.sphere);
      const casts = this.batches.casts(this.slotOf(eid));
      if ((casts && !now) || (!before && !appeared.has(eid) && (casts || this.hasChangedBatch(eid)))) isWhole = false;
    }
    appeared.clear();
    if (changed && this.calmFrames++ > 1 && !this.hasLoners && batching.bins.size >= MIN_BATCHES) this.measureLoners();
    return isWhole ? spheres : undefined;
  }

  /** The batches that may reach a map's due cells. Nothing where that saves too little. */
  select(map: CachedMap): Batch[] | undefined {
    const { ofLoners } = this;
    const { batches, size } = this.batching.bins;
    if (!this.hasLoners) return undefined;
    const selected: Batch[] = [];
    for (let slot = 1; slot < batches.length; slot++) {
      const isRuledOut =
        slot * 4 < ofLoners.length && ofLoners[slot * 4 + 3] > 0 && !map.reachesDue(ofLoners, slot * 4);
      const batch = isRuledOut ? undefined : batches[slot];
      if (batch && selected.push(batch) > size / 2) return undefined;
    }
    return selected;
  }

  /** For when all maps had to be opened for these changes, as they are for a crowd in sight. */
  noteInVain(spheres: number[][]): void {
    if (spheres.length > 2 * FEW_CHANGES && !this.hasLoners) this.restingFrames = REST_FRAMES;
  }

  /** For when changes have gone by unseen. */
  forget(): void {
    if (this.known.size > 0) this.ofLoners.fill(0);
    this.known.clear();
    this.appeared.clear();
    this.hasLoners = false;
    this.calmFrames = 0;
  }

  /** Reads the changes that are about to be uploaded. Nothing if they are more than `most`. */
  private listChanged(most: number): Set<number> | undefined {
    const { scene, instances, bins } = this.batching;
    const { table, hierarchy, resources } = scene;
    if (instances.hasDenseChanges) return undefined;
    for (const { count } of this.batches.restamped) if (count > most) return undefined;
    const changed = new Set<number>();
    const add = (eid: number) => changed.add(eid).size <= most;
    for (const { patches, capacity } of instances.tables) {
      for (let i = 0; i < patches.length; i++) if (!add(patches.ids[i] % capacity)) return undefined;
    }
    table.find(COLUMN.mesh, scene.rows, resources.meshes.edited, add);
    table.find(COLUMN.material, scene.rows, resources.materials.edited, add);
    for (const eid of changed) for (const child of hierarchy.childrenOf(eid) ?? []) if (!add(child)) return undefined;
    for (const batch of this.batches.restamped) {
      if (changed.size + batch.count > most) return undefined;
      for (const eid of bins.members.current(batch)) changed.add(eid);
    }
    return changed.size <= most ? changed : undefined;
  }

  private slotOf(eid: number): number {
    const { table } = this.batching.scene;
    return eid < table.capacity ? table.word(COLUMN.batch, eid) : 0;
  }

  private hasChangedBatch(eid: number): boolean {
    const { patches, capacity } = this.batching.scene.table;
    return patches.ids.subarray(0, patches.length).includes(COLUMN.batch * capacity + eid);
  }

  private measureLoners(): void {
    const { bins } = this.batching;
    for (const batch of bins.sorted) if (batch.count === 1) this.measure(bins.members.current(batch)[0]);
    this.hasLoners = true;
  }

  /** Nothing for one that casts no shadow, or whose reach is not known here. */
  private measure(eid: number): Known | undefined {
    const { scene, bins } = this.batching;
    const slot = this.slotOf(eid);
    const batch = bins.batches[slot];
    this.known.delete(eid);
    this.clearLoner(slot);
    if (!batch || !this.batches.keepsToSpheres(slot) || scene.placedOnGpu.has(eid)) return undefined;
    const sphere = Array.from(worldSphere(scene, eid));
    if (!Number.isFinite(sphere[0] + sphere[1] + sphere[2] + sphere[3])) return undefined;
    const known = { sphere, slot };
    this.known.set(eid, known);
    // What a feature has derived from a mesh, such as its meshlets' buffers, must not come and go with the list.
    const isPlain = scene.resources.meshes.registry.get(scene.table.word(COLUMN.mesh, eid))?.watchers.size === 0;
    if (batch.count === 1 && isPlain && !batch.ordered) this.setLoner(slot, sphere);
    return known;
  }

  private clearLoner(slot: number): void {
    this.ofLoners.fill(0, slot * 4, slot * 4 + 4);
  }

  private setLoner(slot: number, sphere: number[]): void {
    if (slot * 4 >= this.ofLoners.length) {
      const larger = new Float64Array(slot * 8);
      larger.set(this.ofLoners);
      this.ofLoners = larger;
    }
    this.ofLoners.set(sphere, slot * 4);
  }
}
