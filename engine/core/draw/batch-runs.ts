// The batches in drawing order, kept in short runs, so that a view need look again only at the runs that have changed.
//
//   order | pipeline | material key | mesh key | mirrored | dynamic state
//   └─ correctness ─┘ └───────── speed: fewest state changes ──────────┘
//
// A game that writes the stencil with one pipeline and tests it with another relies on the first two.

import { SLOT_MASK } from '../resources/handles.ts';
import type { DrawKey } from '../shading/draw-state.ts';

export interface Run<Item> {
  items: Item[];
  /** Rises when one of them comes, goes or changes. */
  revision: number;
  /** Rises when one gains or loses an entity. */
  countRevision: number;
}

export interface InRun<Item> extends DrawKey {
  readonly key: string;
  run: Run<Item> | undefined;
}

const MAX_RUN = 64;

export class BatchRuns<Item extends InRun<Item>> {
  readonly list: Run<Item>[] = [];
  private flattened: Item[] | undefined;

  get all(): readonly Item[] {
    this.flattened ??= this.list.flatMap(({ items }) => items);
    return this.flattened;
  }

  add(item: Item): void {
    const { list } = this;
    const index = Math.max(countBefore(list, (run) => drawingOrder(run.items[0], item)) - 1, 0);
    list[index] ??= { items: [], revision: 0, countRevision: 0 };
    const run = list[index];
    run.items.splice(
      countBefore(run.items, (other) => drawingOrder(other, item)),
      0,
      item,
    );
    this.enrol(run, [item]);
    if (run.items.length <= MAX_RUN) return;
    const half = { items: run.items.splice(MAX_RUN / 2), revision: 0, countRevision: 0 };
    list.splice(index + 1, 0, half);
    this.enrol(half, half.items);
  }

  remove(item: Item): void {
    const { list } = this;
    const run = item.run as Run<Item>;
    const index = list.indexOf(run);
    run.items.splice(run.items.indexOf(item), 1);
    const next = list[index + 1];
    const joined =
      next && run.items.length + next.items.length <= MAX_RUN / 2 ? list.splice(index + 1, 1)[0].items : [];
    run.items.push(...joined);
    this.enrol(run, joined);
    if (run.items.length === 0) list.splice(index, 1);
  }

  private enrol(run: Run<Item>, items: Item[]): void {
    for (const item of items) item.run = run;
    run.revision++;
    this.flattened = undefined;
  }
}

/** How many items of a sorted list compare below 0. */
function countBefore<T>(sorted: T[], compare: (item: T) => number): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (compare(sorted[middle]) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

function drawingOrder(a: InRun<unknown>, b: InRun<unknown>): number {
  return (
    a.pipeline.state.order - b.pipeline.state.order ||
    (a.pipeline.handle & SLOT_MASK) - (b.pipeline.handle & SLOT_MASK) ||
    a.material.id - b.material.id ||
    a.mesh.id - b.mesh.id ||
    (a.key < b.key ? -1 : 1)
  );
}
