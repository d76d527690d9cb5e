// What bitecs has no observer for: `resetWorld`, and all that happens to a prefab. Both must be known at once,
// because the game's next statement may write the arrays. This file alone reaches into the world's internals.
import { $internal, hasComponent, type InternalWorld, Prefab, type World, type WorldContext } from 'bitecs';

export const internalsOf = (world: World): WorldContext => (world as InternalWorld)[$internal];

/** Calls `reset` at the end of each `resetWorld`, which assigns the world's internal fields in order. */
export function afterReset(world: World, reset: () => void): void {
  const fields = Object.entries(internalsOf(world));
  let [last, value] = fields.pop() as [string, unknown];
  // A new object, because turning a field of the old one into an accessor would slow every call of bitecs.
  (world as InternalWorld)[$internal] = Object.defineProperty(Object.fromEntries(fields), last, {
    enumerable: true,
    get: () => value,
    set(next) {
      value = next;
      reset();
    },
  }) as WorldContext;
}

export interface UnqueriedHooks {
  /** A prefab has got a component, which may be the `Prefab` tag itself. */
  added(eid: number, component: object): void;
  /** A prefab has lost a component. */
  removed(eid: number, component: object): void;
  /** Any entity is being removed from the world. */
  ended(eid: number, components: ReadonlySet<object>): void;
}

/** Follows entities that no query holds, through the list that bitecs keeps of each one's components. Until a reset. */
export function watchUnqueried(world: World, { added, removed, ended }: UnqueriedHooks): void {
  const lists = internalsOf(world).entityComponents;
  const listOf = lists.get.bind(lists);
  const drop = lists.delete.bind(lists);
  lists.get = (eid) => {
    const list = listOf(eid);
    if (list && hasComponent(world, eid, Prefab) && !Object.hasOwn(list, 'add')) {
      list.add = (component) => {
        added(eid, component);
        return Set.prototype.add.call(list, component);
      };
      list.delete = (component) => {
        removed(eid, component);
        return Set.prototype.delete.call(list, component);
      };
    }
    return list;
  };
  lists.delete = (eid) => {
    const list = listOf(eid);
    if (list) ended(eid, list);
    return drop(eid);
  };
}

/** Gives a function that says whether anyone has observed `onSet` of a registered component since this call. */
export function noticeSetObservers(world: World, component: object): () => boolean {
  const observable = internalsOf(world).componentMap.get(component)?.setObservable;
  let isObserved = false;
  if (observable) {
    const { subscribe } = observable;
    observable.subscribe = (observer) => {
      isObserved = true;
      return subscribe(observer);
    };
  }
  return () => isObserved;
}

/** Has `addEntity` give out the ids of removed entities in rising order, and not the last removed first. */
export function reuseLowestIdsFirst(world: World): void {
  const { dense, sparse, aliveCount } = internalsOf(world).entityIndex;
  for (const [i, eid] of Uint32Array.from(dense.slice(aliveCount)).sort().entries()) {
    dense[aliveCount + i] = eid;
    sparse[eid] = aliveCount + i;
  }
}
