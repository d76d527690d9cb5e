// Follows a world. Reads: the components. Writes: the entity table, and the list of entities that may need
// another batch. Observers only queue an id, because they fire before the game has written its data.

import { hasComponent, noCommit, observe, onAdd, onRemove, Prefab, query, type World } from 'bitecs';
import type { Gpu } from '../gpu/gpu.ts';
import type { Resources } from '../resources/resources.ts';
import { ChangeTracker } from './change-tracker.ts';
import { ColumnTable } from './column-table.ts';
import type { CoreComponents } from './component-types.ts';
import type { ArraysOf, ComponentDefinition } from './components.ts';
import { type ComponentStore, isCore, type StoreListener } from './components.ts';
import { type DrawnAs, drawnAs } from './drawn-as.ts';
import { COLUMN, CORE_COLUMNS, defaultRow, GPU_COLUMNS } from './entity-columns.ts';
import { Hierarchy, MAX_DEPTH, REMOVED_ENTITY } from './hierarchy.ts';
import { IdList, IdSet } from './id-set.ts';
import { KeyIds } from './key-ids.ts';
import { isMirrored, OptionalComponent } from './optional-component.ts';
import { Problems } from './problems.ts';
import type { TransformSource } from './transforms.ts';

const HAS_TRANSFORM = 1;
const HAS_MESH_AND_MATERIAL = 2;
const IS_STATIC = 4;
const QUEUED = 8;
const REKEYED = 16;
const REPORTS_CHANGES = 32;

type Visit = (eid: number) => void;

export class Scene {
  readonly world: World;
  readonly store: ComponentStore;
  readonly components: CoreComponents;
  readonly resources: Resources;
  readonly problems: Problems;
  readonly hierarchy = new Hierarchy();
  readonly table: ColumnTable;
  readonly tracker: ChangeTracker;
  /** Reads transforms from the component arrays as they are now. The table has them as of the last frame. */
  readonly live: TransformSource;
  /** The optional components that the game has named so far. */
  readonly optional: Partial<Record<string, OptionalComponent>> = {};
  /** Those of them that have a table of their own. */
  readonly mirrored: OptionalComponent[] = [];
  /** Called with each entity that had a Transform, as it is removed from the world. */
  readonly onEntityRemoved = new Set<Visit>();
  /** Entities given to `reportChangesOf` whose inherited fields may have changed. The reader clears it. */
  readonly changed = new Set<number>();
  /** The entity that a part belongs to, such as a terrain for its chunk. A pick answers with that. */
  readonly owners = new Map<number, number>();
  /** What the game calls its entities, for tools. */
  readonly labels = new Map<number, string>();
  /** Entities that leave the cameras below them on when they are hidden, as glTF's nodes do. */
  readonly sparesCameras = new Set<number>();
  readonly keyIds: Partial<Record<string, KeyIds>> & Record<'Mesh' | 'Material', KeyIds> = {
    Mesh: new KeyIds(),
    Material: new KeyIds(),
  };
  /** The drawn entities at or below a row that a kernel writes, as a joint's is. They move with no change on the CPU. */
  readonly placedOnGpu: IdSet;
  /** One past the highest id that has had a Transform. */
  rows = 1;

  private readonly gpu: Gpu;
  private readonly flags: Uint8Array;
  private readonly queued = new IdList();
  private readonly rekeyed = new IdList();
  /** Entities that are hidden for NaN or Infinity in their Transform. */
  readonly nonFinite = new Set<number>();
  private readonly referrers: OptionalComponent[] = [];
  /** Each starts observers, which `resetWorld` drops. */
  private readonly subscriptions: (() => void)[] = [];
  private readonly cleanups: (() => void)[] = [];
  /** How many of `queued` the hierarchy has been told of. */
  private linked = 0;
  private hasReporters = false;
  private readonly storeListener: StoreListener = {
    allocated: (name) => this.adopt(name),
    written: (eid, name) => {
      if (name === 'Parent') this.link(eid);
      if (this.hasTransform(eid) && (name === 'Parent' || this.flags[eid] & IS_STATIC)) this.touch(eid);
    },
    becamePrefab: (eid) => this.withdraw(eid),
    reset: (maxId) => this.restart(maxId),
  };

  constructor(gpu: Gpu, world: World, store: ComponentStore, resources: Resources) {
    this.gpu = gpu;
    this.world = world;
    this.store = store;
    this.components = store.components;
    this.resources = resources;
    this.problems = new Problems(gpu.report);
    this.flags = new Uint8Array(store.capacity);
    this.placedOnGpu = new IdSet(store.capacity);
    this.table = new ColumnTable(gpu, 'entity table', defaultRow(), GPU_COLUMNS, store.capacity);
    this.tracker = new ChangeTracker(this.table, store.capacity, this);
    const { Transform, Mesh, Material, Static } = this.components;
    const fields = Object.values(Transform);
    this.live = {
      float: (column, eid) => fields[column][eid],
      word: (_, eid) => (store.allocated.has('Parent') && this.components.Parent.id[eid]) || 0,
    };

    store.wipeRemoved();
    this.watchFlag([Transform], HAS_TRANSFORM, (eid) => this.leave(eid));
    this.watchFlag([Mesh, Material], HAS_MESH_AND_MATERIAL);
    this.watchFlag([Static], IS_STATIC);
    for (const name of store.allocated) this.adopt(name);
    store.listeners.add(this.storeListener);
  }

  get hasRekeyed(): boolean {
    return this.rekeyed.length > 0;
  }

  hasTransform(eid: number): boolean {
    return (this.flags[eid] & HAS_TRANSFORM) !== 0;
  }

  /** Whether it and all its ancestors are Static, so that it cannot move without being rekeyed. */
  isStill(eid: number): boolean {
    let at = eid;
    for (let depth = 0; this.flags[at] & IS_STATIC && depth < MAX_DEPTH; depth++)
      at = this.table.word(COLUMN.parent, at);
    return at === 0 && !this.placedOnGpu.has(eid);
  }

  isDrawable(eid: number): boolean {
    return (~this.flags[eid] & (HAS_TRANSFORM | HAS_MESH_AND_MATERIAL)) === 0;
  }

  /** The arrays of a feature's component. */
  get<Definition extends ComponentDefinition>({ name }: Definition): ArraysOf<Definition> {
    return this.store.arraysOf(name) as ArraysOf<Definition>;
  }

  /** The entities that have an optional component. */
  membersOf(name: string): ReadonlySet<number> {
    return this.optional[name]?.members ?? NOBODY;
  }

  /** Puts the core fields back to their defaults. */
  reset(eid: number): void {
    this.tracker.resetFields(eid);
  }

  /** Has the entity read again at the next frame. */
  readonly touch = (eid: number): void => {
    if (this.flags[eid] & QUEUED) return;
    this.flags[eid] |= QUEUED;
    this.queued.push(eid);
  };

  /** Has the entity's batch chosen again. */
  readonly rekey = (eid: number): void => {
    if (this.flags[eid] & REKEYED) return;
    this.flags[eid] |= REKEYED;
    this.rekeyed.push(eid);
  };

  /** Has the entity listed in `changed` when it changes, until it is removed. */
  reportChangesOf(eid: number): void {
    this.flags[eid] |= REPORTS_CHANGES;
    this.hasReporters = true;
  }

  noteChange(eid: number): void {
    if (this.flags[eid] & REPORTS_CHANGES) this.changed.add(eid);
  }

  noteChanges(from: number, to: number): void {
    if (this.hasReporters) for (let eid = from; eid < to; eid++) this.noteChange(eid);
  }

  recheckNonFinite(): void {
    this.nonFinite.forEach(this.rekey);
    this.nonFinite.clear();
  }

  /** Rekeys the entities whose mesh, material or pipeline has changed its key. Resources keep no lists of users. */
  rekeyUsers(): void {
    const { meshes, materials, pipelines } = this.resources;
    this.rekeyUsersOf(COLUMN.mesh, meshes.rekeyed, this.keyIds.Mesh);
    this.rekeyUsersOf(COLUMN.material, materials.rekeyed, this.keyIds.Material);
    this.rekeyUsersOf(COLUMN.pipeline, pipelines.rekeyed);
  }

  /** Tells the hierarchy the parents of entities that no frame has read yet, such as those of a snapshot. */
  linkQueued(): void {
    if (!this.store.allocated.has('Parent')) return;
    while (this.linked < this.queued.length) this.link(this.queued.ids[this.linked++]);
  }

  sync(): void {
    this.readQueued();
    this.rekeyUsers();
    this.tracker.poll();
    for (const component of this.mirrored) component.poll();
  }

  /** Reads the entities that were added, removed or touched. */
  readQueued(): void {
    const { queued, flags, tracker, mirrored } = this;
    if (queued.length === 0) return;
    for (let i = 0; i < queued.length; i++) this.rows = Math.max(this.rows, queued.ids[i] + 1);
    this.table.reserve(this.rows);
    const isFollowed = (eid: number) => (flags[eid] & (HAS_TRANSFORM | IS_STATIC)) === HAS_TRANSFORM;
    for (let i = 0; i < queued.length; i++) {
      const eid = queued.ids[i];
      flags[eid] &= ~QUEUED;
      tracker.follow(eid, isFollowed(eid));
      this.rekey(eid);
      this.noteChange(eid);
    }
    tracker.read(queued);
    for (const component of mirrored) component.read(queued, isFollowed);
    queued.clear(true);
    this.linked = 0;
  }

  /** Visits each entity whose batch may have changed, and all below it, since mirroring and hiding are inherited. */
  drainRekeyed(visit: Visit): void {
    const { rekeyed, hierarchy, table, flags } = this;
    for (let i = 0; i < rekeyed.length; i++) {
      const eid = rekeyed.ids[i];
      hierarchy.link(eid, this.hasTransform(eid) ? table.word(COLUMN.parent, eid) : 0);
    }
    for (let i = 0; i < rekeyed.length; i++) {
      const eid = rekeyed.ids[i];
      if (!hierarchy.isFlat) hierarchy.childrenOf(eid)?.forEach(this.rekey);
      if (eid < table.capacity) visit(eid);
    }
    for (let i = 0; i < rekeyed.length; i++) flags[rekeyed.ids[i]] &= ~REKEYED;
    rekeyed.clear(true);
  }

  drawnAs(eid: number, exempt?: Set<number>): DrawnAs {
    return drawnAs(this, eid, exempt);
  }

  destroy(): void {
    this.store.listeners.delete(this.storeListener);
    for (const cleanup of this.cleanups.splice(0)) cleanup();
  }

  /** Calls `found` for the entities that have the components now, and the others as entities get and lose them. */
  watch(terms: object[], added: Visit, removed: Visit, found = added): void {
    const { world } = this;
    const { maxEntities } = this.store;
    const ifItFits = (visit: Visit) => (eid: number) => {
      if (eid <= maxEntities) visit(eid);
      else this.problems.once('maxEntities', 'too-many-entities', tooManyEntities(eid, maxEntities));
    };
    const subscribe = () =>
      this.cleanups.push(
        observe(world, onAdd(...terms), ifItFits(added)),
        observe(world, onRemove(...terms), ifItFits(removed)),
      );
    this.subscriptions.push(subscribe);
    subscribe();
    // Committing bitecs's pending removals would reorder a query that the game may be looping over.
    const visit = ifItFits(found);
    for (const eid of query(world, terms, noCommit))
      if (terms.every((term) => hasComponent(world, eid, term)) && !hasComponent(world, eid, Prefab)) visit(eid);
  }

  private rekeyUsersOf(column: number, handles: Set<number>, keyIds?: KeyIds): void {
    if (handles.size === 0) return;
    this.table.find(column, this.rows, handles, this.rekey);
    for (const handle of handles) keyIds?.forget(handle);
    handles.clear();
  }

  private watchFlag(terms: object[], flag: number, removed?: Visit): void {
    this.watch(
      terms,
      (eid) => {
        this.flags[eid] |= flag;
        this.touch(eid);
      },
      (eid) => {
        this.flags[eid] &= ~flag;
        this.touch(eid);
        removed?.(eid);
      },
    );
  }

  private adopt(name: string): void {
    const fields = this.store.fields(name);
    if (isCore(name))
      for (const [i, field] of fields.entries()) this.tracker.add(field, CORE_COLUMNS[name][i], this.keyIds[name]);
    if (name === 'Parent' || name === 'Visibility' || name === 'Pipeline') {
      this.watch([this.components[name]], this.touch, (eid) => {
        for (const { array, initial } of fields) array[eid] = initial;
        this.touch(eid);
      });
    } else if (fields.length > 0 && !isCore(name)) {
      const definition = this.store.definitions.get(name) as ComponentDefinition;
      const component = new OptionalComponent(this.gpu, definition, fields, this.touch, this);
      this.optional[name] = component;
      if (component.holdsEntities) this.referrers.push(component);
      if (isMirrored(definition)) this.mirrored.push(component);
      this.watch([this.store.arraysOf(name)], component.add, component.remove, component.enrol);
    }
  }

  /** Tells the hierarchy of an entity's `Parent.id` at once. */
  link(eid: number): void {
    if (this.hasTransform(eid)) this.hierarchy.link(eid, this.components.Parent.id[eid]);
  }

  /** Stops drawing an entity, and leaves its values in the arrays. */
  private withdraw(eid: number): void {
    if (this.flags[eid] & ~(QUEUED | REKEYED)) this.touch(eid);
    this.flags[eid] &= QUEUED | REKEYED;
    this.dropMesh(eid);
    for (const name of this.store.allocated) this.optional[name]?.withdraw(eid);
  }

  /** What reads the table before the next frame must not take the row for that of the id's next owner. */
  private dropMesh(eid: number): void {
    if (eid < this.table.capacity) this.table.write(COLUMN.mesh, eid, 0);
  }

  /** Ends every entity of a world that was reset, and follows the new one. */
  private restart(maxId: number): void {
    for (let eid = 1; eid <= maxId; eid++) {
      // An entity that became a prefab is no longer flagged here, but a feature may still hold something for it.
      for (const listener of this.onEntityRemoved) listener(eid);
      this.withdraw(eid);
      this.hierarchy.link(eid, 0);
    }
    this.problems.forgetAll();
    this.cleanups.length = 0;
    for (const subscribe of this.subscriptions) subscribe();
  }

  private leave(eid: number): void {
    // bitecs clears component bits after its observers run, so the bits tell a removed entity from a removed Transform.
    if (!hasComponent(this.world, eid, this.components.Transform)) return;
    const { hierarchy } = this;
    this.linkQueued();
    this.flags[eid] &= ~REPORTS_CHANGES;
    for (const component of this.referrers) component.release(eid);
    if (this.onEntityRemoved.size > 0) for (const listener of this.onEntityRemoved) listener(eid);
    this.tracker.resetFields(eid);
    this.dropMesh(eid);
    this.problems.forget(eid);
    if (hierarchy.isFlat) return;
    hierarchy.link(eid, 0);
    const { Parent } = this.components;
    for (const child of hierarchy.childrenOf(eid) ?? NOBODY) {
      if (Parent.id[child] === eid) Parent.id[child] = REMOVED_ENTITY;
      this.touch(child);
    }
  }
}

const NOBODY: ReadonlySet<number> = new Set();

export const tooManyEntities = (eid: number, maxEntities: number): string =>
  `Entity ${eid} is past maxEntities, which is ${maxEntities}. Remove entities, or give createRenderer a larger maxEntities.`;
