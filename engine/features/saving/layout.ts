// Where a component keeps its values: the renderer's and the game's, seen alike.

import type { Relation } from 'bitecs';
import type { Checks } from '../../core/gpu/checks.ts';
import { type ComponentStore, ENTITY_REFERENCE } from '../../core/scene/components.ts';
import { isPlainObject, MAX_NESTING } from './values.ts';

/** What a field holds, as the member of a saved component that it goes in. */
export const ROLES = ['fields', 'entityFields', 'resourceFields'] as const;
export type Role = (typeof ROLES)[number];

export interface Field {
  /** With dots where it lies in a nested object. A component that is itself an array has the one field `value`. */
  name: string;
  role: Role;
  /** Indexed by entity. It may be a typed array. */
  array: unknown[];
}

export interface Layout {
  component: object;
  fields: Field[];
  relation?: Relation<object>;
  /** For a relation: the layout of its pair with a target. */
  pair?(target: number): Layout;
}

/** What `array` of bitecs/serialization marks an array with. Its value is the type of the items. */
const ITEM_TYPE = Symbol.for('bitecs-arr');

export function rendererLayout(store: ComponentStore, name: string): Layout {
  const fields = store.fields(name).map(
    ({ name, array, isEntity, isHandle }): Field => ({
      name,
      role: isEntity ? 'entityFields' : isHandle ? 'resourceFields' : 'fields',
      array: array as unknown as unknown[],
    }),
  );
  return { component: store.arraysOf(name), fields };
}

export function gameLayout(check: Checks, field: string, component: object, roles: Map<unknown, Role>): Layout {
  if (typeof component === 'function') {
    const relation = component as Relation<object>;
    const pair = (target: number | '*') => gameLayout(check, field, relation(target), roles);
    return { ...pair('*'), relation, pair };
  }
  const fields: Field[] = [];
  const visit = (path: string[], value: unknown) => {
    if (Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value)) {
      const role = roles.get(value) ?? (holdsEntities(value) ? 'entityFields' : 'fields');
      fields.push({ name: path.join('.') || 'value', role, array: value as unknown[] });
    } else if (isPlainObject(value) && path.length < MAX_NESTING) {
      for (const [key, inner] of Object.entries(value)) visit([...path, key], inner);
    } else if (typeof value === 'object' && value !== null) {
      check.reject([field, ...path].join('.'), value, 'an array that is indexed by entity, or a plain object of them');
    }
  };
  visit([], component);
  return { component, fields };
}

function holdsEntities(array: object): boolean {
  const type = (array as { [ITEM_TYPE]?: unknown })[ITEM_TYPE];
  return (
    ENTITY_REFERENCE in array || (typeof type === 'function' ? ENTITY_REFERENCE in type() : type === ENTITY_REFERENCE)
  );
}
