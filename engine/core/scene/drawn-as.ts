import { hasComponent, Prefab, type World } from 'bitecs';
import type { ColumnTable } from './column-table.ts';
import { COLUMN } from './entity-columns.ts';
import { MAX_DEPTH, REMOVED_ENTITY } from './hierarchy.ts';
import type { Problems } from './problems.ts';

/** Whether an entity is hidden or mirrored, once its ancestors' visibility and scales are counted in. */
export type DrawnAs = 'upright' | 'mirrored' | 'hidden';

interface Ancestry {
  world: World;
  table: ColumnTable;
  problems: Problems;
  /** Gets the entities that are hidden for NaN or Infinity in their Transform. */
  nonFinite: Set<number>;
  hasTransform(eid: number): boolean;
}

/** Walks up from an entity. Whatever is wrong on the way is reported, and hides it. The `exempt` count as visible. */
export function drawnAs(scene: Ancestry, eid: number, exempt?: Set<number>): DrawnAs {
  const { table, problems } = scene;
  const { floats, capacity } = table;
  if (!scene.hasTransform(eid)) return 'hidden';
  let mirrored = false;
  for (let depth = 0, at = eid; depth < MAX_DEPTH; depth++) {
    if (table.word(COLUMN.visible, at) === 0 && !exempt?.has(at)) return 'hidden';
    let zeroIfFinite = 0;
    for (let column = 0; column < COLUMN.parent; column++) zeroIfFinite += floats[column * capacity + at] * 0;
    if (zeroIfFinite !== 0) {
      scene.nonFinite.add(at);
      problems.entity(at, 'finite', 'has NaN or Infinity in its Transform, and is not drawn. Write finite numbers.');
      return 'hidden';
    }
    const signs = table.word(COLUMN.scale, at) ^ table.word(COLUMN.scale + 1, at) ^ table.word(COLUMN.scale + 2, at);
    if (signs < 0) mirrored = !mirrored;

    const parent = table.word(COLUMN.parent, at);
    if (parent === 0) return mirrored ? 'mirrored' : 'upright';
    if (!scene.hasTransform(parent)) {
      if (hasComponent(scene.world, parent, Prefab)) return 'hidden';
      const cause =
        parent === REMOVED_ENTITY ? 'a parent that was removed' : `parent ${parent}, which has no Transform`;
      problems.entity(at, 'parent', `has ${cause}, and is not drawn. Write another Parent.id or 0, or use removeTree.`);
      return 'hidden';
    }
    at = parent;
  }
  reportEndlessChain(scene, eid);
  return 'hidden';
}

/** Blames the cycle's lowest id, so that it is reported once however many entities hang from it. */
function reportEndlessChain(scene: Ancestry, eid: number): void {
  const seen = new Set<number>();
  let at = eid;
  for (; scene.hasTransform(at) && !seen.has(at); at = scene.table.word(COLUMN.parent, at)) seen.add(at);
  const chain = [...seen];
  if (seen.has(at)) {
    const lowest = chain.slice(chain.indexOf(at)).reduce((a, b) => Math.min(a, b));
    scene.problems.entity(lowest, 'cycle', 'is its own ancestor, and is not drawn. Break the cycle in Parent.id.');
  } else {
    const message = `has a hierarchy more than ${MAX_DEPTH} deep below it; the rest is not drawn. Make it flatter.`;
    scene.problems.entity(chain[chain.length - 1], 'depth', message, 'limit-exceeded');
  }
}
