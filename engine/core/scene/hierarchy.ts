/** An entity and its ancestors together number at most this. It also stops a walk round a cycle. */
export const MAX_DEPTH = 128;

/** Replaces the id of a removed entity in `Parent.id` and the like, which must not pass to whoever reuses it. */
export const REMOVED_ENTITY = 0xffffffff;

/** Who is whose child. Only entities with a parent cost memory. */
export class Hierarchy {
  /** Every child's id lies from `childrenFrom` up to `childrenTo`. */
  childrenFrom = Infinity;
  childrenTo = 0;
  private readonly parents = new Map<number, number>();
  private readonly children = new Map<number, Set<number>>();

  get isFlat(): boolean {
    return this.parents.size === 0;
  }

  childrenOf(parent: number): ReadonlySet<number> | undefined {
    return this.children.get(parent);
  }

  /** The entity and everything below it, parents first. */
  subtree(root: number, stillHolds = (_child: number, _parent: number) => true): Set<number> {
    const found = new Set([root]);
    for (const eid of found) {
      for (const child of this.children.get(eid) ?? []) if (stillHolds(child, eid)) found.add(child);
    }
    return found;
  }

  link(child: number, parent: number): void {
    if (parent === 0 && this.isFlat) return;
    const before = this.parents.get(child) ?? 0;
    if (before === parent) return;
    const siblings = this.children.get(before);
    if (siblings?.delete(child) && siblings.size === 0) this.children.delete(before);
    if (parent === 0) {
      this.parents.delete(child);
      return;
    }
    this.parents.set(child, parent);
    this.children.set(parent, (this.children.get(parent) ?? new Set<number>()).add(child));
    this.childrenFrom = Math.min(this.childrenFrom, child);
    this.childrenTo = Math.max(this.childrenTo, child + 1);
  }
}
