// A view's draws of one frame, whose entities the CPU lists: the sorted ones, and the shapes of effects.
import type { Span } from '../gpu/arena.ts';
import { Lru } from '../gpu/lru.ts';
import { COLUMN } from '../scene/entity-columns.ts';
import { IdList } from '../scene/id-set.ts';
import { indirectDrawFault } from '../scene/indirect-draw.ts';
import type { DrawContext, DrawKey } from '../shading/draw-state.ts';
import type { Batching } from './batching.ts';
import type { Batch } from './bins.ts';
import type { CulledDraws } from './culled-draws.ts';
import type { Sight } from './depth-sort.ts';
import type { Draw } from './draw.ts';
import type { Plan } from './plan.ts';

interface ListedDraw extends Draw {
  listOffset: number;
  color: ArrayLike<number> | undefined;
  size: number | undefined;
}

export class ListedDraws {
  /** The first `sortedCount` are the sorted phase, and those up to `count` are effects. The rest wait for reuse. */
  readonly draws: ListedDraw[] = [];
  sortedCount = 0;
  count = 0;
  readonly entities = new IdList();

  private readonly batching: Batching;
  private readonly candidates = new IdList();
  private seenCandidates = '';
  private records: Span | undefined;
  private context: DrawContext | undefined;
  private shapePlans = new Lru<{ plan: Plan | undefined }>(0);

  constructor(batching: Batching) {
    this.batching = batching;
  }

  /** Starts the frame with the sorted entities. Neighbours of one batch merge into a draw. */
  update(context: DrawContext, culled: CulledDraws, sight: Sight): void {
    if (context !== this.context) this.shapePlans = new Lru(256);
    this.context = context;
    this.count = this.sortedCount = this.entities.length = 0;
    if (culled.sorting === 'none') return;

    const { scene, bins, sorter } = this.batching;
    this.listCandidates(culled.sorting);
    const { ids, length } = sorter.sort(this.candidates, culled.planOfSlot, sight, culled.hasRanks);
    this.entities.reserve(length);
    this.entities.ids.set(ids.subarray(0, length));
    this.entities.length = length;

    const { words, capacity } = scene.table;
    const slots = COLUMN.batch * capacity;
    for (let start = 0, end = 1; start < length; start = end++) {
      const slot = words[slots + ids[start]];
      const plan = culled.planOfSlot[slot] as Plan;
      if (!plan.solo) while (end < length && words[slots + ids[end]] === slot) end++;
      this.add(plan, bins.batches[slot], start, end - start);
    }
    this.sortedCount = this.count;
  }

  /** Adds a draw of one entity, or of `copies` of it, for an effect to encode. `key.pipeline` must have a name of its own. */
  addShape(eid: number, key: DrawKey, color?: ArrayLike<number>, size?: number, copies = 1): Draw | undefined {
    const name = `${key.pipeline.name} ${key.mesh.id} ${key.material.id} ${key.mirrored} ${JSON.stringify(key.dynamic)}`;
    const { plan } = this.shapePlans.get(name, () => ({
      plan: this.batching.planner.plan(key, this.context as DrawContext, 1),
    }));
    if (!plan) return undefined;
    for (let i = 0; i < copies; i++) this.entities.push(eid);
    const draw = this.add(plan, undefined, this.entities.length - copies, copies);
    draw.color = color;
    draw.size = size;
    return draw;
  }

  /** Writes the records, for a list that begins at `listStart`. */
  upload(listStart: number): void {
    if (this.count === 0) return;
    const { indirect, gameRecords, scene } = this.batching;
    let total = 0;
    for (let i = 0; i < this.count; i++) total += this.draws[i].records;
    if (!this.records || this.records.length < total) this.records = indirect.reallocate(this.records, total * 2);

    for (let i = 0, record = this.records.start; i < this.count; record += this.draws[i++].records) {
      const draw = this.draws[i];
      const { plan } = draw;
      draw.record = record;
      for (let k = 0; k < draw.records; k++) {
        indirect.write(record + k, plan, listStart + draw.listOffset, draw.count, draw.color, draw.size);
      }
      const own = plan.state.indirect;
      const source = own && draw.records > 0 && scene.resources.buffers.registry.get(own.buffer);
      if (source) gameRecords.queue(plan, own, source, record);
    }
  }

  destroy(): void {
    this.batching.indirect.reallocate(this.records, 0);
  }

  private add(plan: Plan, batch: Batch | undefined, listOffset: number, count: number): ListedDraw {
    this.draws[this.count] ??= {
      plan,
      batch,
      record: 0,
      records: 0,
      entity: 0,
      count,
      listOffset,
      color: undefined,
      size: undefined,
    };
    const draw = this.draws[this.count++];
    draw.plan = plan;
    draw.batch = batch;
    draw.listOffset = listOffset;
    draw.count = count;
    draw.entity = this.entities.ids[listOffset];
    draw.records = this.recordsOf(plan, draw.entity);
    draw.color = draw.size = undefined;
    return draw;
  }

  private recordsOf({ state: { indirect }, key }: Plan, eid: number): number {
    if (!indirect) return 1;
    const { scene } = this.batching;
    const fault = indirectDrawFault(indirect, scene.resources.buffers, key.mesh.pattern.indexed);
    if (fault) scene.problems.entity(eid, 'IndirectDraw', `is not drawn, because its IndirectDraw ${fault}`);
    return fault ? 0 : indirect.count;
  }

  private listCandidates(sorting: 'ordered' | 'all'): void {
    const { bins, scene } = this.batching;
    const state = sorting === 'all' ? `${scene.rows} rows` : `version ${bins.ordered.version}`;
    if (state === this.seenCandidates) return;
    this.seenCandidates = state;
    if (sorting === 'ordered') {
      bins.ordered.list(this.candidates);
      return;
    }
    this.candidates.length = 0;
    for (let eid = 1; eid < scene.rows; eid++) this.candidates.push(eid);
  }
}
