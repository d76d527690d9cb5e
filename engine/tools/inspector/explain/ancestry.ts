// The reasons that lie in an entity's place in the hierarchy. They go by the renderer's copy of the components.
import { hasComponent, Prefab } from 'bitecs';
import type { ColumnTable } from '../../../core/scene/column-table.ts';
import { isCore } from '../../../core/scene/components.ts';
import { COLUMN, CORE_COLUMNS } from '../../../core/scene/entity-columns.ts';
import { MAX_DEPTH, REMOVED_ENTITY } from '../../../core/scene/hierarchy.ts';
import { isMirrored } from '../../../core/scene/optional-component.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { type Reason, reason } from './reason.ts';

/** An entity and its ancestors, up to where the chain ends, breaks, or meets itself. */
export function chainOf(scene: Scene, eid: number): number[] {
  const chain = new Set<number>();
  for (let at = eid; scene.hasTransform(at) && !chain.has(at); at = scene.table.word(COLUMN.parent, at)) chain.add(at);
  return [...chain];
}

const subject = (at: number, eid: number) => (at === eid ? `Entity ${eid}` : `Entity ${at}, above ${eid},`);

/** All that hides an entity on the way up from it. */
export function ancestryFaults(scene: Scene, eid: number): Reason[] {
  const { table, store } = scene;
  const chain = chainOf(scene, eid);
  const faults: Reason[] = [];
  for (const at of chain) {
    if (table.word(COLUMN.visible, at) === 0)
      faults.push(reason('hidden', at, `${subject(at, eid)} has Visibility.visible 0.`, 'Write 1 to it.'));
    const field = store.fields('Transform').find((_, column) => !Number.isFinite(table.float(column, at)));
    if (field) {
      const cause = `${subject(at, eid)} has NaN or Infinity in Transform.${field.name}.`;
      faults.push(reason('not-finite', at, cause, 'Write a finite number. Look for a division by 0.'));
    }
  }
  const top = chain[chain.length - 1];
  const fault = parentFault(scene, chain, table.word(COLUMN.parent, top));
  return fault ? [...faults, reason('bad-parent', top, `${subject(top, eid)} ${fault[0]}`, fault[1])] : faults;
}

function parentFault({ world }: Scene, chain: number[], parent: number): [cause: string, cure: string] | undefined {
  const cure = 'Write another Parent.id, or 0.';
  if (chain.length > MAX_DEPTH) return [`has a hierarchy more than ${MAX_DEPTH} deep below it.`, 'Make it flatter.'];
  if (parent === 0) return undefined;
  if (chain.includes(parent)) return ['is its own ancestor.', 'Break the cycle in Parent.id.'];
  if (parent === REMOVED_ENTITY)
    return ['has a parent that was removed.', `${cure} removeTree removes children along with their parent.`];
  return [
    `has parent ${parent}, which ${hasComponent(world, parent, Prefab) ? 'is a prefab' : 'has no Transform'}.`,
    cure,
  ];
}

export function zeroScale(scene: Scene, eid: number): Reason | undefined {
  for (const at of chainOf(scene, eid)) {
    const axes = ['sx', 'sy', 'sz'].filter((_, axis) => scene.table.float(COLUMN.scale + axis, at) === 0);
    const cause = `${subject(at, eid)} has a scale of 0 in Transform.${axes.join(', ')}.`;
    if (axes.length > 0) return reason('zero-scale', at, cause, 'Write a scale other than 0.');
  }
  return undefined;
}

/** The fields of a Static entity that the game has written since the renderer read them. */
function staleFields(scene: Scene, eid: number): string[] {
  const { store, optional } = scene;
  const differing = (name: string, table: ColumnTable, columnOf: (field: number) => number) =>
    store
      .fields(name)
      .filter(({ array }, field) => {
        const read =
          array instanceof Float32Array ? table.float(columnOf(field), eid) : table.word(columnOf(field), eid);
        return !Object.is(read, array[eid]);
      })
      .map((field) => `${name}.${field.name}`);
  return [...store.definitions.values()].flatMap((definition) => {
    const { name } = definition;
    if (isCore(name) && store.allocated.has(name))
      return differing(name, scene.table, (field) => CORE_COLUMNS[name][field].index);
    const component = optional[name];
    return component?.has(eid) && isMirrored(definition) ? differing(name, component.table, (field) => field) : [];
  });
}

export function staleReasons(scene: Scene, eid: number): Reason[] {
  return chainOf(scene, eid).flatMap((at) => {
    const fields = hasComponent(scene.world, at, scene.components.Static) ? staleFields(scene, at) : [];
    if (fields.length === 0) return [];
    const cause = `${subject(at, eid)} is Static, so what was written to ${fields.join(', ')} has not been read.`;
    return reason('stale-static', at, cause, `Call renderer.touch(${at}) after writing, or remove Static.`);
  });
}
