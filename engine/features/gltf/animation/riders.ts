// The entities that are drawn and hang from a joint. No row of theirs changes on the CPU when the joint moves, so they
// are kept here, to be placed again in each frame in which the pose pass moves joints.
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import { MAX_DEPTH } from '../../../core/scene/hierarchy.ts';
import { IdList, IdSet } from '../../../core/scene/id-set.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import type { Copy } from '../copy.ts';
import { NODE_FLOATS } from './pose.ts';

export class Riders {
  /** The entities whose rows the pose pass writes. */
  private readonly mounts: IdSet;
  private readonly owners = new Map<number, Copy>();
  private readonly scene: Scene;
  private readonly riders: IdSet;
  private readonly listed = new IdList();
  private listedVersion = 0;

  constructor(scene: Scene) {
    this.scene = scene;
    this.mounts = new IdSet(scene.store.capacity);
    this.riders = scene.placedOnGpu;
  }

  mount(eid: number, owner: Copy): void {
    this.mounts.set(eid, true);
    this.owners.set(eid, owner);
  }

  /** The copy that an entity is a joint of. */
  ownerOf(eid: number): Copy | undefined {
    return this.mounts.has(eid) ? this.owners.get(eid) : undefined;
  }

  /** Call for an entity that is given a batch, as it is whenever it or one above it gets another parent. */
  review(eid: number): void {
    const { mounts, scene } = this;
    let at = mounts.size > 0 ? eid : 0;
    for (let depth = 0; at !== 0 && !mounts.has(at) && depth < MAX_DEPTH; depth++)
      at = scene.table.word(COLUMN.parent, at);
    this.riders.set(eid, at !== 0);
  }

  remove(eid: number): void {
    this.riders.set(eid, false);
    if (!this.mounts.has(eid)) return;
    this.mounts.set(eid, false);
    this.owners.delete(eid);
    // The GPU's row is not the CPU's. The id's next owner must upload all of its own, whatever values it has.
    const { words, capacity } = this.scene.table;
    for (let column = 0; column < NODE_FLOATS && eid < capacity; column++) words[column * capacity + eid] = -1;
  }

  /** Good until the next call. */
  list(): IdList {
    const { riders, listed } = this;
    if (this.listedVersion !== riders.version) riders.list(listed);
    this.listedVersion = riders.version;
    return listed;
  }
}
