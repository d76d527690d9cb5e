// Writes components as columns, and notes the resources, parts and permanent entities that they refer to.

import { getRelationTargets, hasComponent } from 'bitecs';
import type { Checks } from '../../core/gpu/checks.ts';
import { show } from '../../core/gpu/errors.ts';
import { REMOVED_ENTITY } from '../../core/scene/hierarchy.ts';
import type { Scene } from '../../core/scene/scene.ts';
import type { SavedColumn, SavedComponent, SaveFile } from './format.ts';
import type { Field, Layout } from './layout.ts';
import type { Resource, Schema } from './schema.ts';
import type { SectionWriter, Writing } from './section.ts';
import type { Selection } from './selection.ts';
import { encode, shorten } from './values.ts';

/** These count for every entity with a Transform, so a game may write them without adding them. */
const ALWAYS_READ = ['Parent', 'Visibility', 'Pipeline'];

export class Writer implements Writing {
  readonly isWholeWorld: boolean;
  /** Those that a load makes itself. */
  readonly entities: number[];
  readonly resources: SaveFile['resources'] = [];
  readonly permanent = new Map<string, number>();
  private readonly check: Checks;
  private readonly scene: Scene;
  private readonly schema: Schema;
  private readonly sections: readonly SectionWriter[];
  /** The entities, and the parts that sections make. */
  private readonly saved: Set<number>;
  private readonly used = new Set<number>();
  private readonly hasParts: boolean;
  private readonly byValue = new Map<unknown, Resource>();
  private readonly places = new Map<unknown, number>();
  private readonly permanentNames = new Map<number, string>();

  constructor(check: Checks, scene: Scene, schema: Schema, sections: readonly SectionWriter[], selection: Selection) {
    this.check = check;
    this.scene = scene;
    this.schema = schema;
    this.sections = sections;
    this.isWholeWorld = selection.isWholeWorld;
    const roleOf = (eid: number) => selection.belongings.get(eid)?.role ?? 'plain';
    this.entities = selection.entities.filter((eid) => roleOf(eid) === 'plain');
    this.saved = new Set(selection.entities.filter((eid) => roleOf(eid) !== 'hidden'));
    this.hasParts = this.saved.size > this.entities.length;
    // Of several names for one thing, the first counts.
    for (const resource of [...schema.resources.values()].reverse()) this.byValue.set(resource.value, resource);
    for (const [name, eid] of [...schema.permanent].reverse()) this.permanentNames.set(eid, name);
  }

  use(eid: number): boolean {
    if (this.hasParts) this.used.add(eid);
    return this.saved.has(eid);
  }

  needs(eid: number): boolean {
    return this.used.has(eid);
  }

  named(kind: string): unknown[] {
    return [...this.byValue.values()].filter((resource) => resource.kind === kind).map(({ value }) => value);
  }

  resource(value: unknown, user: string): number {
    if (!this.places.has(value)) {
      const { name, kind } = this.byValue.get(value) ?? this.refuseUnnamed(value, user);
      this.places.set(value, this.resources.push({ name, kind }));
    }
    return this.places.get(value) as number;
  }

  /** `isOurs` is for a component of the renderer. */
  table(name: string, layout: Layout, isOurs: boolean): SavedComponent {
    const table = layout.pair ? this.pairs(layout) : { entities: this.holders(name, layout, isOurs) };
    const { entities, targets } = table;
    const pairs = targets?.map((target) => layout.pair?.(target));
    for (const eid of entities) this.use(eid);
    for (const [index, field] of layout.fields.entries()) {
      const write = this.valueWriter(`${name}.${field.name}`, field, isOurs);
      const values = entities.map((eid, row) => write((pairs?.[row]?.fields[index] ?? field).array[eid], eid));
      table[field.role] = { ...table[field.role], [field.name]: columnOf(values) };
    }
    return table;
  }

  private holders(name: string, { component }: Layout, isOurs: boolean): number[] {
    const { scene, sections } = this;
    const unadded = isOurs && ALWAYS_READ.includes(name) ? scene.store.fields(name) : [];
    const has = (eid: number) =>
      hasComponent(scene.world, eid, component) ||
      (scene.hasTransform(eid) && unadded.some(({ array, initial }) => array[eid] !== initial));
    // Of equal decals and lights the newest counts most, so those are listed in the order in which they came.
    const members = isOurs ? [...scene.membersOf(name)].filter((eid) => this.saved.has(eid)) : [];
    const candidates = members.length > 0 ? members : [...this.saved];
    return candidates.filter((eid) => has(eid) && !(isOurs && sections.some((each) => each.implies?.(eid, name))));
  }

  private pairs({ component, relation }: Layout): SavedComponent {
    const { world } = this.scene;
    const table = { entities: [] as number[], targets: [] as number[] };
    for (const eid of this.saved) {
      if (!relation || !hasComponent(world, eid, component)) continue;
      for (const target of getRelationTargets(world, eid, relation)) {
        if (!this.refer(target)) continue;
        table.entities.push(eid);
        table.targets.push(target);
      }
    }
    return table;
  }

  private valueWriter(
    field: string,
    { role, array }: Field,
    isOurs: boolean,
  ): (value: unknown, eid: number) => unknown {
    const { check, sections } = this;
    if (role === 'fields') {
      const isFloat = array instanceof Float32Array;
      return (value, eid) => {
        if (value === undefined && ArrayBuffer.isView(array))
          check.fail('too-many-entities', `entity ${eid} is past the end of ${field}. Make that array longer.`);
        return encode(check, field, isFloat ? shorten(value as number) : value);
      };
    }
    const entity = (value: unknown, eid: number) => {
      if (!Number.isInteger(value)) check.reject(`${field} of entity ${eid}`, value, 'an entity', 'invalid-entity');
      const id = value as number;
      if (id <= 0 || id === REMOVED_ENTITY || this.refer(id)) return id;
      // The game's own field may well be stale. Without a parent or an exit, though, the picture would be another.
      if (!isOurs) return 0;
      const cause = `${field} of entity ${eid} is entity ${id}, which is not saved`;
      check.fail('invalid-entity', `${cause}. Save that too, or name one of the two in permanent.`);
    };
    const resource = (value: unknown, eid: number) => {
      let original: unknown = value;
      for (const section of isOurs ? sections : []) original = section.originalOf?.(eid, value as number) ?? original;
      return value === 0 ? 0 : (this.places.get(original) ?? this.resource(original, `${field} of entity ${eid}`));
    };
    const one = role === 'entityFields' ? entity : resource;
    const item = (value: unknown, eid: number) => (value === undefined || value === null ? null : one(value, eid));
    return (value, eid) => (Array.isArray(value) ? Array.from(value, (each) => item(each, eid)) : item(value, eid));
  }

  /** Whether a load will know the entity. */
  private refer(eid: number): boolean {
    const name = this.permanentNames.get(eid);
    if (name !== undefined) this.permanent.set(name, eid);
    return name !== undefined || this.use(eid);
  }

  private refuseUnnamed(value: unknown, user: string): never {
    const record = this.schema.recordOf(value);
    const label = record?.label ?? (value as { name?: string }).name;
    const what = `${record ? `a ${record.kind}` : 'a resource'}${label ? ` (${show(label)})` : ''}`;
    const cure = record || typeof value !== 'number' ? 'Add it there.' : 'Add it there, unless it was destroyed.';
    this.check.fail('unknown-handle', `${user} is ${what} that has no name in resources. ${cure}`);
  }
}

function columnOf(values: unknown[]): SavedColumn {
  const [first] = values;
  return values.length > 1 && values.every((value) => value === first) ? { all: first } : values;
}
