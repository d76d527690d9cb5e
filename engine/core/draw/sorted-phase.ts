// A view's sorted phase: the draws that the CPU culls, sorts and lists afresh in each frame. Features add their own
// shapes to it, such as those of lenses and outlines.
import type { Span } from '../gpu/arena.ts';
import { Lru } from '../gpu/lru.ts';
import { COLUMN } from '../scene/entity-columns.ts';
import { IdList } from '../scene/id-set.ts';
import { indirectDrawFault } from '../scene/indirect-draw.ts';
import type { DrawContext, DrawKey } from '../shading/draw-state.ts';
import type { Batching } from './batching.ts';
import type { BinnedPhase } from './binned-phase.ts';
import type { Batch } from './bins.ts';
import type { SortView } from './depth-sort.ts';
import type { Draw } from './draw.ts';
import type { DrawPacket } from './draw-packet.ts';

interface SortedDraw extends Draw {
  listOffset: number;
  color: ArrayLike<number> | undefined;
  size: number | undefined;
}

export class SortedPhase {
  /**
   * The first `sortedCount` draw sorted entities, and those up to `count` features' shapes. The rest wait for reuse.
   */
  readonly draws: SortedDraw[] = [];
  sortedCount = 0;
  count = 0;
  readonly entities = new IdList();

  private readonly batching: Batching;
  private readonly candidates = new IdList();
  private seenCandidates = '';
  private argsSpan: Span | undefined;
  private context: DrawContext | undefined;
  private shapePackets = new Lru<{ packet: DrawPacket | undefined }>(0);

  constructor(batching: Batching) {
    this.batching = batching;
  }

  /** Starts the frame with the sorted entities. Neighbours of one batch merge into a draw. */
  update(context: DrawContext, binned: BinnedPhase, sortView: SortView): void {
    if (context !== this.context) this.shapePackets = new Lru(256);
    this.context = context;
    this.count = this.sortedCount = this.entities.length = 0;
    if (binned.sorting === 'none') return;

    const { scene, bins, sorter } = this.batching;
    this.listCandidates(binned.sorting);
    const { ids, length } = sorter.sort(this.candidates, binned.packetOfSlot, sortView, binned.hasRanks);
    this.entities.reserve(length);
    this.entities.ids.set(ids.subarray(0, length));
    this.entities.length = length;

    const { words, capacity } = scene.table;
    const slots = COLUMN.batch * capacity;
    for (let start = 0, end = 1; start < length; start = end++) {
      const slot = words[slots + ids[start]];
      const packet = binned.packetOfSlot[slot] as DrawPacket;
      if (!packet.solo) while (end < length && words[slots + ids[end]] === slot) end++;
      this.add(packet, bins.batches[slot], start, end - start);
    }
    this.sortedCount = this.count;
  }

  /**
   * Adds a draw of one entity, `copies` times, for a feature to encode. Its packet is cached by `key.pipeline.name`.
   */
  addShape(eid: number, key: DrawKey, color?: ArrayLike<number>, size?: number, copies = 1): Draw | undefined {
    const name = `${key.pipeline.name} ${key.mesh.id} ${key.material.id} ${key.mirrored} ${JSON.stringify(key.dynamic)}`;
    const { packet } = this.shapePackets.get(name, () => ({
      packet: this.batching.packetBuilder.build(key, this.context as DrawContext, 1),
    }));
    if (!packet) return undefined;
    for (let i = 0; i < copies; i++) this.entities.push(eid);
    const draw = this.add(packet, undefined, this.entities.length - copies, copies);
    draw.color = color;
    draw.size = size;
    return draw;
  }

  /** Writes the indirect arguments. The entities lie in the view's visible list from `listStart` on. */
  upload(listStart: number): void {
    if (this.count === 0) return;
    const { indirect, gameIndirectDraws, scene } = this.batching;
    let total = 0;
    for (let i = 0; i < this.count; i++) total += this.draws[i].argsCount;
    if (!this.argsSpan || this.argsSpan.length < total) this.argsSpan = indirect.reallocate(this.argsSpan, total * 2);

    for (let i = 0, argsIndex = this.argsSpan.start; i < this.count; argsIndex += this.draws[i++].argsCount) {
      const draw = this.draws[i];
      const { packet } = draw;
      draw.argsIndex = argsIndex;
      for (let k = 0; k < draw.argsCount; k++) {
        indirect.write(argsIndex + k, packet, listStart + draw.listOffset, draw.count, draw.color, draw.size);
      }
      const own = packet.state.indirect;
      const source = own && draw.argsCount > 0 && scene.resources.buffers.registry.get(own.buffer);
      if (source) gameIndirectDraws.queue(packet, own, source, argsIndex);
    }
  }

  destroy(): void {
    this.batching.indirect.reallocate(this.argsSpan, 0);
  }

  /** Adds a draw of `count` of the `entities`. A feature may set `count` back, and list the sorted ones anew. */
  add(packet: DrawPacket, batch: Batch | undefined, listOffset: number, count: number): SortedDraw {
    this.draws[this.count] ??= {
      packet,
      batch,
      argsIndex: 0,
      argsCount: 0,
      entity: 0,
      count,
      listOffset,
      color: undefined,
      size: undefined,
    };
    const draw = this.draws[this.count++];
    draw.packet = packet;
    draw.batch = batch;
    draw.listOffset = listOffset;
    draw.count = count;
    draw.entity = this.entities.ids[listOffset];
    draw.argsCount = this.argsCountOf(packet, draw.entity);
    draw.color = draw.size = draw.before = undefined;
    return draw;
  }

  private argsCountOf({ state: { indirect }, key }: DrawPacket, eid: number): number {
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
