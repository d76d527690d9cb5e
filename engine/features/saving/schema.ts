// What the game says of its saves: the names of its resources, its components and its permanent entities.

import { entityExists } from 'bitecs';
import type { Checks } from '../../core/gpu/checks.ts';
import { show } from '../../core/gpu/errors.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { gameLayout, type Layout, type Role } from './layout.ts';
import type { Description } from './section.ts';
import { SECTIONS } from './sections.ts';
import { isPlainObject, MAX_NESTING } from './values.ts';

/** The names by which a save knows things. Give the same to `saveWorld` and `loadWorld`. */
export interface SaveSchema {
  /** Meshes, materials, models, sprite sheets and the like, by name. Objects, arrays and Maps group them. */
  resources?: object;
  /** The game's own components and relations, by name. The renderer's are always saved. */
  components?: Readonly<Record<string, object>>;
  /** The arrays of those components that hold entities. One that bitecs's `ref` has marked need not be listed. */
  entityFields?: readonly ArrayLike<unknown>[];
  /** The arrays of those components that hold resources. */
  resourceFields?: readonly ArrayLike<unknown>[];
  /** Entities that the game makes at each start, grouped as `resources` are. They are neither saved nor replaced. */
  permanent?: object;
}

export interface Resource {
  name: string;
  kind: string;
  value: unknown;
}

// biome-ignore format: a table
const KINDS = {
  meshes: 'mesh', materials: 'material', pipelines: 'pipeline', textures: 'texture', targets: 'renderTarget', buffers: 'buffer',
} as const;

/** What bitecs marks a relation with. Its `isRelation` is for pairs. */
const RELATION = Symbol.for('bitecs-relationData');

export class Schema {
  /** By name. The game's own names come before those of the resources inside them. */
  readonly resources = new Map<string, Resource>();
  readonly components: Map<string, Layout>;
  readonly permanent = new Map<string, number>();
  private readonly check: Checks;
  private readonly renderer: Renderer;

  constructor(check: Checks, renderer: Renderer, schema: SaveSchema) {
    const { world } = sceneOf(check, renderer);
    this.check = check;
    this.renderer = renderer;
    check.options(schema, ['resources', 'components', 'entityFields', 'resourceFields', 'permanent'], 'the schema');
    this.readResources(schema.resources ?? {});
    this.components = this.readComponents(schema);
    this.walk('permanent', schema.permanent ?? {}, 'a living entity', 'invalid-entity', (name, eid) => {
      const isLiving = typeof eid === 'number' && entityExists(world, eid);
      if (isLiving) this.permanent.set(name, eid);
      return isLiving;
    });
  }

  /** What the renderer knows of a handle, if it is one. */
  recordOf(value: unknown): { kind: string; label: string | undefined } | undefined {
    if (typeof value !== 'number') return undefined;
    for (const [list, kind] of Object.entries(KINDS)) {
      const record = this.renderer.scene.resources[list as keyof typeof KINDS].registry.get(value);
      if (record) return { kind, label: (record as { name?: string }).name };
    }
    return undefined;
  }

  private describe(field: string, value: unknown): Description | undefined {
    let description: Description | undefined = this.recordOf(value);
    for (const section of SECTIONS) description ??= section.describe?.(this.check, this.renderer, field, value);
    return description;
  }

  private readResources(given: object): void {
    const inner: [string, unknown][] = [];
    const add = (name: string, value: unknown) => {
      const description = this.describe(`resources[${show(name)}]`, value);
      if (description) this.resources.set(name, { name, kind: description.kind, value });
      for (const [part, held] of description?.contents ?? []) inner.push([`${name}/${part}`, held]);
      return description !== undefined;
    };
    this.walk('resources', given, 'a living resource of this renderer, or a group of them', 'unknown-handle', add);
    for (const [name, value] of inner) if (!this.resources.has(name)) add(name, value);
  }

  private readComponents({ components = {}, entityFields = [], resourceFields = [] }: SaveSchema) {
    const { check } = this;
    const { store } = this.renderer.scene;
    const roles = new Map<unknown, Role>();
    const lists = { entityFields, resourceFields };
    for (const role of ['entityFields', 'resourceFields'] as const) {
      if (!Array.isArray(lists[role])) check.reject(role, lists[role], "an array of the components' arrays");
      for (const array of lists[role]) roles.set(array, role);
    }
    const ours = new Set<object>(Array.from(store.allocated, (name) => store.arraysOf(name)));
    const layouts = new Map<string, Layout>();
    for (const [name, component] of Object.entries(check.record('components', components))) {
      const field = `components.${name}`;
      if (typeof component === 'function' ? !(RELATION in component) : typeof component !== 'object' || !component)
        check.reject(field, component, 'a component or a relation');
      if (ours.has(component))
        check.fail('invalid-option', `${field} is the renderer's, and saved anyway. Leave it out.`);
      layouts.set(name, gameLayout(check, field, component, roles));
    }
    const arrays = new Set<unknown>([...layouts.values()].flatMap(({ fields }) => fields.map(({ array }) => array)));
    for (const [role, list] of Object.entries(lists)) {
      const stray = list.findIndex((array) => !arrays.has(array));
      if (stray >= 0)
        check.reject(`${role}[${stray}]`, list[stray], 'an array of one of the components, such as Target.id');
    }
    return layouts;
  }

  /** Offers each value in nested groups to `take`, with the keys that lead to it joined by slashes. */
  private walk(
    field: string,
    top: unknown,
    expected: string,
    code: 'unknown-handle' | 'invalid-entity',
    take: (name: string, value: unknown) => boolean,
  ): void {
    const { check } = this;
    const seen = new Set<string>();
    const visit = (path: string[], value: unknown) => {
      const name = path.join('/');
      if (path.length > 0 && take(name, value)) {
        if (seen.has(name)) check.fail('invalid-option', `${field} names ${show(name)} twice. Rename one.`);
        seen.add(name);
        return;
      }
      const entries = path.length < MAX_NESTING ? entriesOf(value) : undefined;
      if (!entries && path.length === 0) check.reject(field, value, 'an object');
      for (const [key, item] of entries ?? check.reject(`${field}[${show(name)}]`, value, expected, code))
        visit([...path, String(key)], item);
    };
    visit([], top);
  }
}

function entriesOf(group: unknown): Iterable<[unknown, unknown]> | undefined {
  if (group instanceof Map || Array.isArray(group) || group instanceof Uint32Array) return group.entries();
  return isPlainObject(group) ? Object.entries(group) : undefined;
}
