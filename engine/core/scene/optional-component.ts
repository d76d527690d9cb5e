// A component that few entities have. It keeps its own list of members, so the others pay nothing for it.

import type { Gpu } from '../gpu/gpu.ts';
import { type ChangeListener, ChangeTracker } from './change-tracker.ts';
import { ColumnTable } from './column-table.ts';
import type { ComponentField } from './component-fields.ts';
import type { ComponentDefinition } from './components.ts';
import { initialise, initialWord } from './components.ts';
import { REMOVED_ENTITY } from './hierarchy.ts';
import { IdList, IdSet } from './id-set.ts';

/** Copied to the GPU for shaders to read. */
export const INSTANCE_COMPONENTS = ['Tint', 'Emission', 'Params', 'Bounds'] as const;
/** Part of an entity's batch key. */
// biome-ignore format: a list
export const STATE_COMPONENTS = [
  'LineWidth', 'PointSize', 'DepthBias', 'DepthBounds', 'BlendConstant', 'Stencil', 'IndirectDraw', 'Shadow',
] as const;

/** State that shaders read from a table too. Only its order of magnitude is part of the key. */
export const SIZE_COMPONENTS = ['LineWidth', 'PointSize'] as const;

const isOneOf = (names: readonly string[], name: string) => names.includes(name);

const isInstanceData = ({ name, isOnGpu }: ComponentDefinition) => isOnGpu || isOneOf(INSTANCE_COMPONENTS, name);

/** The rest, such as cameras and lights, are read afresh in each frame. */
export const isMirrored = (definition: ComponentDefinition): boolean =>
  isInstanceData(definition) || isOneOf(STATE_COMPONENTS, definition.name);

export class OptionalComponent {
  /** Stays empty for instance components, which millions may have. */
  readonly members = new Set<number>();
  readonly isOnGpu: boolean;
  private readonly listsMembers: boolean;
  private readonly bits: IdSet;
  private readonly queued = new IdList();
  private readonly fields: ComponentField[];
  private readonly references: ComponentField[];
  private readonly tracker: ChangeTracker | undefined;
  private readonly touch: (eid: number) => void;

  constructor(
    gpu: Gpu,
    definition: ComponentDefinition,
    fields: ComponentField[],
    touch: (eid: number) => void,
    listener: ChangeListener,
  ) {
    const { name } = definition;
    this.fields = fields;
    this.references = fields.filter(({ isEntity }) => isEntity);
    const isSize = isOneOf(SIZE_COMPONENTS, name);
    this.listsMembers = !isInstanceData(definition);
    this.isOnGpu = isSize || !this.listsMembers;
    this.bits = new IdSet(fields[0].array.length);
    this.touch = isMirrored(definition) || name === 'OcclusionQuery' ? touch : () => {};
    if (isMirrored(definition)) {
      const { length } = fields[0].array;
      const defaults = Int32Array.from(fields, initialWord);
      const table = new ColumnTable(gpu, `${name} table`, defaults, this.isOnGpu ? fields.length : 0, length);
      this.tracker = new ChangeTracker(table, length, listener);
      const role = isSize ? 'size' : this.isOnGpu ? 'number' : 'key';
      for (const [index, field] of fields.entries()) this.tracker.add(field, { index, role });
    }
  }

  get table(): ColumnTable {
    return (this.tracker as ChangeTracker).table;
  }

  has(eid: number): boolean {
    return this.bits.has(eid);
  }

  readonly add = (eid: number): void => {
    initialise(this.fields, eid);
    this.enrol(eid);
  };

  readonly enrol = (eid: number): void => {
    this.bits.set(eid, true);
    if (this.listsMembers) this.members.add(eid);
    this.touch(eid);
  };

  readonly remove = (eid: number): void => {
    for (const { array } of this.fields) array[eid] = 0;
    this.withdraw(eid);
  };

  /** Leaves the entity's values as they are. */
  withdraw(eid: number): void {
    if (!this.has(eid)) return;
    this.bits.set(eid, false);
    this.members.delete(eid);
    this.touch(eid);
  }

  get holdsEntities(): boolean {
    return this.references.length > 0;
  }

  /** Marks the fields that name a removed entity. */
  release(removed: number): void {
    for (const eid of this.members) {
      for (const { array } of this.references) if (array[eid] === removed) array[eid] = REMOVED_ENTITY;
    }
  }

  read({ ids, length }: IdList, isFollowed: (eid: number) => boolean): void {
    const { table, queued } = this;
    for (let i = 0; i < length; i++) {
      const eid = ids[i];
      const isMember = this.has(eid);
      if (isMember) {
        table.reserve(eid + 1);
        queued.push(eid);
      } else if (eid < table.capacity) {
        table.reset(eid);
      }
      this.tracker?.follow(eid, isMember && isFollowed(eid));
    }
    this.tracker?.read(queued);
    queued.clear(true);
  }

  poll(): void {
    this.tracker?.poll();
  }
}
