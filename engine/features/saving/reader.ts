// Resolves the names and ids in a save, for its components and its sections. Nothing here touches the world.

import type { Checks } from '../../core/gpu/checks.ts';
import { show } from '../../core/gpu/errors.ts';
import { REMOVED_ENTITY } from '../../core/scene/hierarchy.ts';
import type { SaveFile } from './format.ts';
import type { SaveChecks } from './save-checks.ts';
import type { Resource, Schema } from './schema.ts';
import type { Reading } from './section.ts';

const MAX_LISTED = 12;

export function readResources(check: SaveChecks, file: SaveFile): SaveFile['resources'] {
  return check.list('resources', file.resources, (field, entry) => {
    const { name, kind } = check.members(field, entry, ['name', 'kind']);
    return { name: check.text(`${field}.name`, name), kind: check.text(`${field}.kind`, kind) };
  });
}

export class Reader implements Reading {
  readonly call: Checks;
  readonly check: SaveChecks;
  /** Those that the load makes itself, in rising order. */
  readonly entities: number[];
  readonly parts = new Set<number>();
  /** Those of the entities that a section has a record for. */
  readonly withRecords = new Set<number>();
  /** From the id that a permanent entity had to the one that it has. */
  readonly permanent = new Map<number, number>();
  readonly undos: (() => void)[] = [];
  private readonly plain = new Set<number>();
  private readonly resources: Resource[];
  /** The entities that the section at hand has named. */
  private readonly claimed = new Set<number>();
  private readonly references: [field: string, id: number][] = [];

  constructor(call: Checks, check: SaveChecks, schema: Schema, file: SaveFile) {
    this.call = call;
    this.check = check;
    check.list('entities', file.entities, (field, id) => this.plain.add(this.newId(field, id)));
    this.entities = [...this.plain].sort((a, b) => a - b);

    const permanent = check.entries('permanent', file.permanent);
    const wanted = readResources(check, file);
    this.requireAll(
      'permanent',
      permanent.map(([name]) => name),
      schema.permanent,
    );
    this.requireAll(
      'resources',
      wanted.map(({ name }) => name),
      schema.resources,
    );
    for (const [name, id] of permanent)
      this.permanent.set(this.newId(`permanent[${show(name)}]`, id), schema.permanent.get(name) as number);
    this.resources = wanted.map(({ name, kind }) => {
      const resource = schema.resources.get(name) as Resource;
      if (resource.kind === kind) return resource;
      const cause = `needs ${show(name)} to be a ${kind}, and it is a ${resource.kind}`;
      return check.refuse('unknown-handle', `${cause}. Correct resources.`);
    });
  }

  beginSection(): void {
    this.claimed.clear();
  }

  /** Call once every section has listed its parts. */
  endSections(): void {
    for (const [field, id] of this.references) if (!this.isSaved(id)) this.check.reject(field, id, 'a saved entity');
  }

  isSaved(id: unknown): id is number {
    return this.plain.has(id as number) || this.parts.has(id as number);
  }

  isKnown(id: unknown): id is number {
    return this.isSaved(id) || this.permanent.has(id as number);
  }

  entity(field: string, id: unknown): number {
    if (!this.plain.has(id as number) || this.claimed.has(id as number))
      this.check.reject(field, id, 'a saved entity that no other record has');
    this.claimed.add(id as number);
    this.withRecords.add(id as number);
    return id as number;
  }

  part(field: string, id: unknown): number {
    this.parts.add(this.newId(field, id));
    return id as number;
  }

  reference(field: string, id: unknown): number {
    this.references.push([field, id as number]);
    return id as number;
  }

  resource<T>(field: string, place: unknown, kind?: string): T {
    const resource = this.resources[this.check.integer(field, place, 1, this.resources.length) - 1];
    if (kind && resource.kind !== kind) this.check.reject(field, resource.name, `a ${kind}`);
    return resource.value as T;
  }

  onFailure(undo: () => void): void {
    this.undos.push(undo);
  }

  private newId(field: string, id: unknown): number {
    if (this.isKnown(id)) this.check.reject(field, id, 'an id that no other entity has');
    return this.check.integer(field, id, 1, REMOVED_ENTITY - 1);
  }

  private requireAll(member: 'permanent' | 'resources', names: string[], given: ReadonlyMap<string, unknown>): void {
    const missing = names.filter((name) => !given.has(name));
    if (missing.length === 0) return;
    const more = missing.length > MAX_LISTED ? ` and ${missing.length - MAX_LISTED} more` : '';
    const listed = missing.slice(0, MAX_LISTED).map(show).join(', ') + more;
    const cure = `Add ${missing.length > 1 ? 'them' : 'it'} there.`;
    const code = member === 'resources' ? 'unknown-handle' : 'invalid-entity';
    this.check.refuse(code, `needs ${listed}, which the schema's ${member} does not have. ${cure}`);
  }
}
