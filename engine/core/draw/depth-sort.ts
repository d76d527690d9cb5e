// Culls and sorts the entities of the sorted phase, on the CPU: by rank, then back to front, and equal depths by entity
// id. Opaque ones, which are here for an occlusion query or an IndirectDraw, go front to back.

import { type ReadonlyVec3, vec3 } from 'gl-matrix';
import { touchesPlanes } from '../geometry/bounds.ts';
import { COLUMN } from '../scene/entity-columns.ts';
import { IdList } from '../scene/id-set.ts';
import type { Scene } from '../scene/scene.ts';
import { worldSphere } from '../scene/world-sphere.ts';
import type { DrawPacket } from './draw-packet.ts';
import type { EntityHooks } from './entity-state.ts';

export interface SortView {
  frustum: Float32Array;
  /** A point near the eye, from which depths are measured so that they fit in 32 bits. */
  origin: ReadonlyVec3;
  forward: ReadonlyVec3;
  layers: number;
}

const RADIX_BITS = 8;
const RADIX = 1 << RADIX_BITS;

export class DepthSorter {
  private readonly scene: Scene;
  private readonly features: readonly EntityHooks[];
  private centring: EntityHooks[] = [];
  private readonly depth = new Float32Array(1);
  private readonly depthBits = new Int32Array(this.depth.buffer);
  private readonly counts = new Int32Array(RADIX);
  private ids = new IdList();
  private keys = new IdList();
  private spareIds = new IdList();
  private spareKeys = new IdList();

  constructor(scene: Scene, features: readonly EntityHooks[]) {
    this.features = features;
    this.scene = scene;
  }

  /** `candidates` must be in rising order. The result is good until the next call. */
  sort(candidates: IdList, packetOfSlot: (DrawPacket | undefined)[], sortView: SortView, hasRanks: boolean): IdList {
    const { table } = this.scene;
    for (const list of [this.ids, this.keys, this.spareIds, this.spareKeys]) {
      list.length = 0;
      list.reserve(candidates.length);
    }
    this.centring = this.features.filter(({ sortCentre }) => sortCentre);
    const count = this.listVisible(candidates, packetOfSlot, sortView);
    if (count > 1) for (let shift = 0; shift < 32; shift += RADIX_BITS) this.sortByDigit(count, shift);
    if (count > 1 && hasRanks) {
      for (let i = 0; i < count; i++) {
        this.keys.ids[i] = (packetOfSlot[table.word(COLUMN.batch, this.ids.ids[i])] as DrawPacket).rank * 4 + 0x8000;
      }
      for (let shift = 0; shift < 16; shift += RADIX_BITS) this.sortByDigit(count, shift);
    }
    this.ids.length = count;
    return this.ids;
  }

  private listVisible(
    candidates: IdList,
    packetOfSlot: (DrawPacket | undefined)[],
    { frustum, origin, forward, layers }: SortView,
  ): number {
    const { words, capacity } = this.scene.table;
    const { ids } = this.ids;
    const keys = this.keys.ids;
    const start = vec3.dot(origin, forward);
    let count = 0;
    for (let i = 0; i < candidates.length; i++) {
      const eid = candidates.ids[i];
      const packet = packetOfSlot[words[COLUMN.batch * capacity + eid]];
      if (!packet?.ordered || (words[COLUMN.layers * capacity + eid] & layers) === 0) continue;
      const sphere = this.measure(eid);
      // With an IndirectDraw, the game decides what is drawn where, so the mesh's bounds say nothing.
      if (!touchesPlanes(frustum, 6, sphere[0], sphere[1], sphere[2], sphere[3]) && !packet.state.indirect) continue;
      keys[count] = this.keyAt(sphere, forward, start);
      if (packet.solo && packet.rank === packet.state.order) keys[count] = ~keys[count];
      ids[count++] = eid;
    }
    return count;
  }

  /** The sphere that an entity is sorted by. Good until the next call. */
  measure(eid: number): Float64Array {
    return worldSphere(this.scene, eid, this.recentre);
  }

  keyOf(eid: number, { origin, forward }: SortView): number {
    return this.keyAt(this.measure(eid), forward, vec3.dot(origin, forward));
  }

  private keyAt(centre: Float64Array, forward: ReadonlyVec3, start: number): number {
    const { depth, depthBits } = this;
    // Adding 0 turns -0 into 0. The bit trick makes unsigned order the reverse of the floats' order.
    depth[0] = forward[0] * centre[0] + forward[1] * centre[1] + forward[2] * centre[2] - start + 0;
    return depthBits[0] < 0 ? depthBits[0] : depthBits[0] ^ 0x7fffffff;
  }

  private readonly recentre = (eid: number, sphere: Float64Array): void => {
    for (let i = 0; i < this.centring.length; i++) this.centring[i].sortCentre?.(eid, sphere);
  };

  /** One stable pass of a radix sort. */
  private sortByDigit(count: number, shift: number): void {
    const { counts, ids, keys, spareIds, spareKeys } = this;
    const fromKeys = keys.ids;
    const fromIds = ids.ids;
    const toKeys = spareKeys.ids;
    const toIds = spareIds.ids;
    counts.fill(0);
    for (let i = 0; i < count; i++) counts[(fromKeys[i] >>> shift) & (RADIX - 1)]++;
    for (let digit = 0, start = 0; digit < RADIX; digit++) {
      const size = counts[digit];
      counts[digit] = start;
      start += size;
    }
    for (let i = 0; i < count; i++) {
      const to = counts[(fromKeys[i] >>> shift) & (RADIX - 1)]++;
      toKeys[to] = fromKeys[i];
      toIds[to] = fromIds[i];
    }
    this.ids = spareIds;
    this.keys = spareKeys;
    this.spareIds = ids;
    this.spareKeys = keys;
  }
}
