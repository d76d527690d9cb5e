// Which entities a save holds, or a load replaces.

import { entityExists, getAllEntities, hasComponent, Prefab } from 'bitecs';
import type { Checks } from '../../core/gpu/checks.ts';
import { show } from '../../core/gpu/errors.ts';
import type { Scene } from '../../core/scene/scene.ts';
import type { Schema } from './schema.ts';
import type { Belonging, SectionWriter } from './section.ts';

export interface Selection {
  isWholeWorld: boolean;
  /** With all that belongs to them, in rising order. */
  entities: number[];
  /** Of every entity in the world that belongs to another. */
  belongings: Map<number, Belonging>;
}

export const NOTHING: Selection = { isWholeWorld: false, entities: [], belongings: new Map() };

export function readEntities(check: Checks, { world }: Scene, field: string, given: Iterable<number>): number[] {
  if (typeof given !== 'object' || typeof given?.[Symbol.iterator] !== 'function')
    check.reject(field, given, 'a list of entities, such as a query gives');
  return Array.from(given, (eid, index) =>
    Number.isInteger(eid) && entityExists(world, eid)
      ? eid
      : check.reject(`${field}[${index}]`, eid, 'a living entity', 'invalid-entity'),
  );
}

/** The `given` entities, or else all, and what hangs from them. Permanent ones and prefabs are left out. */
export function select(
  check: Checks,
  scene: Scene,
  schema: Schema,
  writers: readonly SectionWriter[],
  given: readonly number[] | undefined,
): Selection {
  const { world } = scene;
  const living = getAllEntities(world);
  const belongings = new Map<number, Belonging>();
  const below = new Map<number, number[]>();
  const parents = scene.store.allocated.has('Parent') ? scene.components.Parent.id : [];
  for (const eid of living) {
    let belonging: Belonging | undefined;
    for (const writer of writers) belonging ??= writer.belonging?.(eid);
    if (scene.owners.has(eid)) belonging ??= { owner: scene.owners.get(eid) as number, role: 'hidden' };
    if (belonging) belongings.set(eid, belonging);
    const above = belonging?.owner ?? parents[eid];
    if (above && !below.get(above)?.push(eid)) below.set(above, [eid]);
  }
  const reach = (starts: readonly number[], barred: ReadonlySet<number>) => {
    const found = new Set(starts.filter((eid) => !barred.has(eid) && !belongings.has(eid)));
    for (const eid of found) for (const next of below.get(eid) ?? []) if (!barred.has(next)) found.add(next);
    return found;
  };

  const prefabs = living.filter((eid) => hasComponent(world, eid, Prefab));
  const chosen = reach(given ?? living, new Set([...reach(prefabs, new Set()), ...schema.permanent.values()]));
  for (const [name, eid] of schema.permanent) {
    const owner = belongings.get(eid)?.owner ?? 0;
    if (!chosen.has(owner)) continue;
    const cause = `permanent[${show(name)}] belongs to entity ${owner}, which is not permanent`;
    check.fail('unsupported-combination', `${cause}. Name both, or neither.`);
  }
  return { isWholeWorld: !given, entities: [...chosen].sort((a, b) => a - b), belongings };
}
