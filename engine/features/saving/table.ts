// One component of a save: checked and decoded first, and written to the world once nothing can be refused.

import { addComponent, type World } from 'bitecs';
import { show } from '../../core/gpu/errors.ts';
import { REMOVED_ENTITY } from '../../core/scene/hierarchy.ts';
import { type Layout, ROLES, type Role } from './layout.ts';
import type { Reader } from './reader.ts';
import type { Ids } from './section.ts';
import { decode } from './values.ts';

interface Column {
  /** Its place in the layout's fields. */
  index: number;
  role: Role;
  values: unknown[];
}

const HOLDS: Record<Role, string> = { fields: 'plain values', entityFields: 'entities', resourceFields: 'resources' };

export class Table {
  readonly name: string;
  readonly entities: number[];
  readonly layout: Layout;
  readonly isOurs: boolean;
  private readonly reader: Reader;
  private readonly targets: number[] | undefined;
  private readonly columns: Column[] = [];

  /** `isOurs` is for a component of the renderer. */
  constructor(reader: Reader, name: string, layout: Layout, isOurs: boolean, json: unknown) {
    const { check } = reader;
    this.name = name;
    this.layout = layout;
    this.isOurs = isOurs;
    this.reader = reader;
    const saved = check.members(name, json, ['entities', 'targets', ...ROLES]);
    const ids = (member: 'entities' | 'targets', isValid: (id: unknown) => boolean) => {
      const list = saved[member];
      if (!Array.isArray(list)) return check.reject(`${name}.${member}`, list, 'an array');
      const wrong = list.findIndex((id) => !isValid(id));
      return wrong < 0 ? list : check.reject(`${name}.${member}[${wrong}]`, list[wrong], 'a saved entity');
    };
    this.entities = ids('entities', (id) => reader.isSaved(id));
    if (!layout.pair !== (saved.targets === undefined))
      this.mismatch(`has ${name} as a ${layout.pair ? 'component' : 'relation'}, which it is not`);
    this.targets = layout.pair && ids('targets', (id) => reader.isKnown(id));
    if (this.targets && this.targets.length !== this.entities.length)
      check.reject(`${name}.targets`, this.targets, 'one for each entity');
    for (const role of ROLES)
      for (const [field, column] of check.entries(`${name}.${role}`, saved[role])) this.readColumn(field, role, column);
  }

  /** Adds the component to the entities that the load has made itself, and writes the fields that hold no entity. */
  begin(world: World, ids: Ids): void {
    if (this.targets) return;
    for (const [row, id] of this.entities.entries())
      if (!this.reader.parts.has(id)) this.add(world, ids.get(id), row, this.layout);
  }

  /** Once all entities have their ids, it writes the rest. */
  finish(world: World, ids: Ids): void {
    const { targets, layout } = this;
    const { parts, withRecords } = this.reader;
    const references = this.columns.filter(({ role }) => role === 'entityFields');
    const remap = (id: unknown): unknown => {
      if (Array.isArray(id)) return id.map(remap);
      return this.reader.isKnown(id) ? ids.get(id) : id;
    };
    for (const [row, id] of this.entities.entries()) {
      const eid = ids.get(id);
      const own = (targets && layout.pair?.(ids.get(targets[row]))) ?? layout;
      // What the game had changed goes over what a section has just given the entity.
      if (targets || parts.has(id) || (this.isOurs && withRecords.has(id))) this.add(world, eid, row, own);
      for (const { index, values } of references) own.fields[index].array[eid] = remap(values[row]);
    }
  }

  private add(world: World, eid: number, row: number, { component, fields }: Layout): void {
    // A field that is newer than the save must not keep what the id's last owner left. Observers then give it a default.
    if (!this.isOurs && this.columns.length < fields.length)
      for (const [index, { array }] of fields.entries())
        if (!this.columns.some((column) => column.index === index)) array[eid] = blankOf(array);
    addComponent(world, eid, component);
    for (const { index, role, values } of this.columns) {
      if (role === 'entityFields') continue;
      const { array } = fields[index];
      const [before, value] = [array[eid], values[row]];
      // An entity's vector may be a view of one large array, which the game also reads as a whole.
      if (isTyped(before) && isTyped(value) && before.length === value.length) before.set(value);
      else array[eid] = value;
    }
  }

  private readColumn(name: string, role: Role, json: unknown): void {
    const { reader, entities } = this;
    const { check } = reader;
    const field = `${this.name}.${name}`;
    const index = this.layout.fields.findIndex((each) => each.name === name);
    if (index < 0) this.mismatch(`has the field ${show(name)} in ${this.name}, which that lacks`);
    const { array, role: wanted } = this.layout.fields[index];
    if (role !== wanted && (this.isOurs || wanted !== 'fields'))
      this.mismatch(`has ${HOLDS[role]} in ${field}, which is for ${HOLDS[wanted]}`);
    const list = Array.isArray(json) ? json : Array(entities.length).fill(check.members(field, json, ['all']).all);
    if (list.length !== entities.length) check.reject(field, json, `${entities.length} values`);

    const reference = (value: unknown) => {
      if (value === null) return undefined;
      if (role === 'resourceFields') return value === 0 ? 0 : reader.resource(field, value);
      const isNone = Number.isInteger(value) && ((value as number) <= 0 || value === REMOVED_ENTITY);
      return isNone || reader.isKnown(value) ? value : check.reject(`an entity in ${field}`, value, 'a saved one');
    };
    const values = list.map((value) => {
      if (role === 'fields') return decode(check, field, value);
      return Array.isArray(value) ? value.map(reference) : reference(value);
    });
    const type = typeof blankOf(array);
    const wrong = isTyped(array) ? values.findIndex((value) => typeof value !== type) : -1;
    if (wrong >= 0 && this.isOurs) check.reject(`a value of ${field}`, values[wrong], 'a number');
    if (wrong >= 0) this.mismatch(`has ${show(values[wrong])} in ${field}, which is a typed array`);
    this.columns.push({ index, role, values });
  }

  private mismatch(cause: string): never {
    const { check } = this.reader;
    if (this.isOurs) return check.refuse('invalid-file', `${cause}. If a later release saved it, update the game.`);
    return check.refuse('invalid-option', `${cause}. Correct the schema, or convert the save in upgrade.`);
  }
}

export const isTyped = (value: unknown): value is Float64Array => ArrayBuffer.isView(value);

function blankOf(array: unknown): unknown {
  if (array instanceof BigInt64Array || array instanceof BigUint64Array) return 0n;
  return isTyped(array) ? 0 : undefined;
}
