// Lays out the records and lists of one view's routed batches. A span of records holds:
//
//   early phase | late phase | lists of entities to split
//
// and in each phase a batch has one record for its mesh, one for each level, and one for its clusters. The phases
// share their lists, because the early draws are done before the late phase writes.
import type { Batching } from '../../core/draw/batching.ts';
import type { Batch } from '../../core/draw/bins.ts';
import type { Draw } from '../../core/draw/draw.ts';
import type { Plan } from '../../core/draw/plan.ts';
import type { Span } from '../../core/gpu/arena.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import { RecordStruct } from '../../core/shading/structs.ts';
import type { SplitRoute, Splitter } from './methods.ts';
import { RouteStruct, TEST } from './structs.ts';

/** How one batch is to be drawn. */
export interface Route {
  batch: Batch;
  /** For the mesh and each of its levels; unset where a level draws nothing. */
  plans: (Plan | undefined)[];
  errors: number[];
  test: number;
  clusters: { splitter: Splitter; plan: Plan } | undefined;
}

/** A route with its place in the indirect buffer. */
export interface PlacedRoute extends Route {
  /** Record `i` of a phase is for `plans[i]`, and the one after those for the clusters. */
  records: [early: number, late?: number];
  split: (SplitRoute & { splitter: Splitter }) | undefined;
}

const { at } = RouteStruct;

const recordsOf = ({ plans, clusters }: Route) => plans.length + (clusters ? 1 : 0);

export class Routes {
  readonly table: MirroredBuffer;
  placed: PlacedRoute[] = [];
  span: Span | undefined;
  recordsPerPhase = 0;
  listLength = 0;
  private listStart = 0;
  private readonly batching: Batching;

  constructor(batching: Batching, name: string) {
    this.batching = batching;
    this.table = new MirroredBuffer(batching.gpu, `${name} routes`, GPUBufferUsage.STORAGE);
  }

  layOut(routes: Route[], listStart: number): void {
    const { bins, indirect } = this.batching;
    const perPhase = routes.reduce((sum, route) => sum + recordsOf(route), 0);
    const inPhases = perPhase * (routes.some(({ test }) => test !== TEST.none) ? 2 : 1);
    const span = indirect.reallocate(this.span, inPhases + routes.filter(({ clusters }) => clusters).length);
    this.span = span;
    this.recordsPerPhase = perPhase;
    this.listStart = listStart;
    this.listLength = 0;
    this.table.edit(0, bins.batches.length * RouteStruct.words);
    this.table.words.fill(0);

    let offset = 0;
    let listRecord = span.start + inPhases;
    this.placed = routes.map((route) => {
      const { plans, clusters } = route;
      const isTested = route.test !== TEST.none;
      const early = span.start + offset;
      const placed: PlacedRoute = {
        ...route,
        records: isTested ? [early, early + perPhase] : [early],
        split: clusters && {
          ...clusters,
          listRecord: listRecord++,
          drawRecord: offset + plans.length,
          wholeRecord: offset,
          isTested,
        },
      };
      this.writeRecords(placed);
      this.writeRoute(placed, offset);
      offset += recordsOf(route);
      return placed;
    });
  }

  destroy(): void {
    this.batching.indirect.reallocate(this.span, 0);
    this.table.destroy();
  }

  private takeList({ list: { length } }: Batch): Span {
    this.listLength += length;
    return { start: this.listStart + this.listLength - length, length };
  }

  private writeRecords({ batch, plans, records, split }: PlacedRoute): void {
    const { indirect } = this.batching;
    const firsts = records as number[];
    plans.forEach((plan, level) => {
      if (!plan) return;
      const list = this.takeList(batch);
      for (const first of firsts) indirect.writeCulled(first + level, plan, list);
    });
    if (!split) return;
    const list = this.takeList(batch);
    // It is never drawn, but as a culled record it has its counter zeroed in each frame.
    indirect.writeCulled(split.listRecord, split.plan, list);
    for (const first of firsts) {
      indirect.write(first + plans.length, split.plan, list.start, 0);
      indirect.store.words[(first + plans.length) * RecordStruct.words + RecordStruct.at.firstElement] = 0;
    }
  }

  private writeRoute({ batch, plans, errors, test, split }: PlacedRoute, firstRecord: number): void {
    const { words, floats } = this.table;
    const start = batch.slot * RouteStruct.words;
    floats.set(errors, start + at.errors);
    words[start + at.firstRecord] = firstRecord;
    words[start + at.recordCount] = plans.length;
    words[start + at.test] = test;
    words[start + at.splitRecord] = split?.listRecord ?? 0;
  }
}

/** A route's draws in the phase whose records begin at `first`. The finest come first, as they are the nearest. */
export function drawsOf({ batch, plans, clusters }: Route, first: number | undefined): Draw[] {
  if (first === undefined) return [];
  const draw = (plan: Plan, index: number): Draw => ({
    plan,
    batch,
    record: first + index,
    records: 1,
    entity: 0,
    count: 0,
  });
  const whole = plans.flatMap((plan, level) => (plan ? draw(plan, level) : []));
  return clusters ? [{ ...draw(clusters.plan, plans.length), indices: clusters.splitter.indices }, ...whole] : whole;
}
