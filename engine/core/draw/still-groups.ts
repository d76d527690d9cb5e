// Groups of still entities that lie close together. The CPU culls the groups, so the GPU visits only the members of
// those in sight. An entity leaves its group whenever it is read again, which is the only way that it can change.
//
//   entries:  group 0 | group 1 | … | the loose entities, which every view visits

import { boxTouchesPlanes, emptyBox, widenBox } from '../geometry/bounds.ts';
import { MirroredBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { COLUMN } from '../scene/entity-columns.ts';
import { IdList, IdSet } from '../scene/id-set.ts';
import type { Scene } from '../scene/scene.ts';
import { worldSphere } from '../scene/world-sphere.ts';

export const GROUP_SIZE = 256;
/** Neighbouring groups are tested together first, this many at a time. */
const RUN = 16;
/** Fewer entities than this make groups too wide to be worth testing. */
const MIN_WAITING = 8 * GROUP_SIZE;
/** A sort key is a double: a 30-bit Morton code, and below it an index. */
const INDEX_RANGE = 2 ** 22;

interface Group {
  box: Float64Array;
  count: number;
}

export class StillGroups {
  readonly entries: MirroredBuffer;
  /** The drawn entities that are in no group. */
  readonly loose: IdSet;
  private readonly scene: Scene;
  private readonly groups: (Group | undefined)[] = [];
  private readonly runs: Float64Array[] = [];
  /** Each entity's group plus 1. */
  private groupOf = new Uint16Array(0);
  /** The loose entities that are still. */
  private readonly waiting: IdSet;
  private readonly edited = new Set<number>();
  private readonly looseList = new IdList();
  private grouped = 0;
  private seenWaiting = 0;
  private seenLoose = -1;

  constructor(gpu: Gpu, scene: Scene) {
    this.scene = scene;
    this.entries = new MirroredBuffer(gpu, 'still groups', GPUBufferUsage.STORAGE);
    this.loose = new IdSet(scene.store.capacity);
    this.waiting = new IdSet(scene.store.capacity);
  }

  get looseStart(): number {
    return this.groups.length * GROUP_SIZE;
  }

  /** For an entity that has been read again. */
  update(eid: number, isDrawn: boolean): void {
    if (eid < this.groupOf.length && this.groupOf[eid] > 0) this.evict(eid);
    this.loose.set(eid, isDrawn);
    this.waiting.set(eid, isDrawn && this.scene.isStill(eid));
  }

  /** Groups the waiting entities once no more are arriving, or once they are many. */
  settle(): void {
    const { waiting } = this;
    const isCalm = waiting.version === this.seenWaiting;
    if (waiting.size >= MIN_WAITING && (isCalm || waiting.size * 8 >= this.grouped)) this.group();
    this.seenWaiting = waiting.version;
  }

  /** Adds the groups that touch a frustum to `out`, and gives up with false beyond `most` of them. */
  select(frustum: Float32Array, out: IdList, most: number): boolean {
    const { groups, runs } = this;
    for (let run = 0; run < runs.length; run++) {
      if (!boxTouchesPlanes(frustum, runs[run])) continue;
      for (let index = run * RUN; index < Math.min((run + 1) * RUN, groups.length); index++) {
        const group = groups[index];
        if (group && boxTouchesPlanes(frustum, group.box)) out.push(index);
      }
      if (out.length > most) return false;
    }
    return true;
  }

  /** Only a view that goes by groups needs the entries, so only it pays for their upload. */
  upload(): void {
    const { entries, loose, looseList, looseStart } = this;
    for (const index of this.edited) entries.edit(index * GROUP_SIZE, GROUP_SIZE);
    this.edited.clear();
    if (this.seenLoose !== loose.version) {
      this.seenLoose = loose.version;
      loose.list(looseList);
      entries.edit(looseStart, looseList.length);
      entries.words.set(looseList.ids.subarray(0, looseList.length), looseStart);
    }
    entries.flush();
  }

  private evict(eid: number): void {
    const { words } = this.entries;
    const index = this.groupOf[eid] - 1;
    const start = index * GROUP_SIZE;
    words[words.indexOf(eid, start)] = this.groupOf[eid] = 0;
    this.edited.add(index);
    this.grouped--;
    if (--(this.groups[index] as Group).count >= GROUP_SIZE / 2) return;
    // A half-empty group is dissolved, and the rest of its members wait for a new one.
    for (const other of words.subarray(start, start + GROUP_SIZE)) {
      if (other === 0) continue;
      this.groupOf[other] = 0;
      this.grouped--;
      this.loose.set(other, true);
      this.waiting.set(other, true);
    }
    this.groups[index] = undefined;
  }

  private group(): void {
    const { scene, groups, entries, runs } = this;
    const { ids, spheres, count } = this.takeWaiting();
    const order = alongMortonCurve(spheres, count);
    if (this.groupOf.length < scene.rows) {
      const groupOf = new Uint16Array(scene.table.capacity);
      groupOf.set(this.groupOf);
      this.groupOf = groupOf;
    }
    entries.reserve(Math.max(this.looseStart, this.grouped + count + GROUP_SIZE) + MIN_WAITING);
    for (let first = 0, index = 0; first < count; first += GROUP_SIZE) {
      while (groups[index]) index++;
      const group = { box: emptyBox(), count: Math.min(count - first, GROUP_SIZE) };
      const start = index * GROUP_SIZE;
      groups[index] = group;
      entries.edit(start, GROUP_SIZE);
      entries.words.fill(0, start, start + GROUP_SIZE);
      for (let i = 0; i < group.count; i++) {
        const at = order[first + i] % INDEX_RANGE;
        entries.words[start + i] = ids[at];
        this.groupOf[ids[at]] = index + 1;
        this.loose.set(ids[at], false);
        enclose(group.box, spheres, at * 4);
      }
    }
    this.grouped += count;
    runs.length = 0;
    groups.forEach((group, index) => {
      if (index % RUN === 0) runs.push(emptyBox());
      for (let axis = 0; group && axis < 3; axis++)
        widenBox(runs[runs.length - 1], axis, group.box[axis], group.box[3 + axis]);
    });
  }

  /** Those without steady, finite bounds stay loose. */
  private takeWaiting() {
    const { scene, waiting } = this;
    const list = new IdList();
    waiting.list(list);
    const { ids } = list;
    const spheres = new Float32Array(list.length * 4);
    let count = 0;
    for (let i = 0; i < list.length; i++) {
      const eid = ids[i];
      waiting.set(eid, false);
      const sphere = worldSphere(scene, eid);
      const isSteady = !scene.resources.meshes.registry.get(scene.table.word(COLUMN.mesh, eid))?.wasEdited;
      if (!isSteady || !(sphere[3] < 1e9 && Math.abs(sphere[0]) + Math.abs(sphere[1]) + Math.abs(sphere[2]) < 1e30))
        continue;
      for (let k = 0; k < 4; k++) spheres[count * 4 + k] = sphere[k];
      ids[count++] = eid;
    }
    return { ids, spheres, count };
  }
}

/** With room for the GPU's rounding, so that a group is never culled where one of its members would not be. */
function enclose(box: Float64Array, spheres: Float32Array, at: number): void {
  const rounding = (Math.abs(spheres[at]) + Math.abs(spheres[at + 1]) + Math.abs(spheres[at + 2])) * 2 ** -18;
  const reach = spheres[at + 3] * 1.001 + rounding;
  for (let axis = 0; axis < 3; axis++) widenBox(box, axis, spheres[at + axis] - reach, spheres[at + axis] + reach);
}

/** Sort keys, whose remainders by `INDEX_RANGE` list the spheres so that neighbours lie close together. */
function alongMortonCurve(spheres: Float32Array, count: number): Float64Array {
  const box = emptyBox();
  for (let at = 0; at < count * 4; at += 4)
    for (let axis = 0; axis < 3; axis++) widenBox(box, axis, spheres[at + axis], spheres[at + axis]);
  const scale = 1023 / (Math.max(box[3] - box[0], box[4] - box[1], box[5] - box[2]) || 1);
  // Each 10-bit number with two zeros after each bit.
  const spread = new Uint32Array(1024);
  for (let i = 1; i < 1024; i++) spread[i] = (spread[i >> 1] << 3) | (i & 1);
  const keys = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    let code = 0;
    for (let axis = 0; axis < 3; axis++) code |= spread[((spheres[i * 4 + axis] - box[axis]) * scale) | 0] << axis;
    keys[i] = code * INDEX_RANGE + i;
  }
  return keys.sort();
}
