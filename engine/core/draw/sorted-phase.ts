// A view's sorted phase: the draws that are sorted afresh in each frame, by the CPU or, for one large batch, by the
// GPU. Features add their own shapes to it, such as those of lenses and outlines.

import type { Span } from '../gpu/arena.ts';
import { isVertexStorage } from '../gpu/bindings.ts';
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
import type { SortedView } from './gpu-sort.ts';
import { GpuSort } from './gpu-sort.ts';

interface SortedDraw extends Draw {
  listOffset: number;
  color: ArrayLike<number> | undefined;
  size: number | undefined;
  /** For a part of the GPU's batch: the sort key and the id of the entity that it ends before. */
  endKey: number;
  endEntity: number;
}

/** The GPU's sort takes 14 dispatches, which cost the main thread about as much as sorting a tenth of this many. */
const MIN_GPU_SORTED = 16_384;
/** Each entity of another batch costs two draws, where the CPU's sort might have merged it with its neighbours. */
const MAX_BETWEEN_PARTS = 256;
const LAST = 0xffffffff;

export class SortedPhase {
  /**
   * The first `sortedCount` draw sorted entities, and those up to `count` features' shapes. The rest wait for reuse.
   */
  readonly draws: SortedDraw[] = [];
  sortedCount = 0;
  count = 0;
  readonly entities = new IdList();
  /** The batch that the GPU culls and sorts in this frame. */
  gpuBatch: Batch | undefined;

  private readonly batching: Batching;
  private readonly candidates = new IdList();
  private seenCandidates = '';
  private large: Batch | undefined;
  /** For a frame in which too many other entities are in sight to leave `large` to the GPU. */
  private readonly allOrdered = new IdList();
  private seenOrdered = -1;
  private readonly view: SortedView;
  private gpuSort: GpuSort | undefined;
  private argsSpan: Span | undefined;
  private context: DrawContext | undefined;
  private shapePackets = new Lru<{ packet: DrawPacket | undefined }>(0);

  constructor(batching: Batching, view: SortedView) {
    this.view = view;
    this.batching = batching;
  }

  /** Starts the frame with the sorted entities. Neighbours of one batch merge into a draw. */
  update(context: DrawContext, binned: BinnedPhase, sortView: SortView): void {
    if (context !== this.context) this.shapePackets = new Lru(256);
    this.context = context;
    this.count = this.sortedCount = this.entities.length = 0;
    this.gpuBatch = undefined;
    if (binned.sorting === 'none') return;

    const { bins, sorter } = this.batching;
    const large = this.listCandidates(binned);
    const sort = (candidates: IdList) => sorter.sort(candidates, binned.packetOfSlot, sortView, binned.hasRanks);
    let visible = sort(this.candidates);
    this.gpuBatch = large;
    if (large) this.gpuSort ??= new GpuSort(this.batching, this.view);
    if (large && (visible.length > MAX_BETWEEN_PARTS || this.hasGlass(visible, binned))) {
      this.gpuBatch = undefined;
      if (this.seenOrdered !== bins.ordered.version) bins.ordered.list(this.allOrdered);
      this.seenOrdered = bins.ordered.version;
      visible = sort(this.allOrdered);
    }
    this.entities.reserve(visible.length);
    this.entities.ids.set(visible.ids.subarray(0, visible.length));
    this.entities.length = visible.length;
    this.addSorted(binned, sortView);
    this.sortedCount = this.count;
  }

  /**
   * Adds a draw of one entity, `copies` times, for a feature to encode. Its packet is cached by `key.pipeline.name`.
   */
  addShape(eid: number, key: DrawKey, color?: ArrayLike<number>, size?: number, copies = 1): Draw | undefined {
    const name = `${key.pipeline.name} ${key.mesh.id} ${key.mesh.shader?.id} ${key.material.id} ${key.mirrored} ${JSON.stringify(key.dynamic)}`;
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
  upload(listStart: number, firstArgs: number): void {
    if (this.count === 0) return;
    const { indirect, gameIndirectDraws, scene } = this.batching;
    let total = 0;
    for (let i = 0; i < this.count; i++) total += this.draws[i].argsCount;
    if (!this.argsSpan || this.argsSpan.length < total) this.argsSpan = indirect.reallocate(this.argsSpan, total * 2);

    const { gpuBatch, gpuSort } = this;
    if (gpuBatch) gpuSort?.begin(firstArgs + gpuBatch.slot, gpuBatch.count);
    for (let i = 0, argsIndex = this.argsSpan.start; i < this.count; argsIndex += this.draws[i++].argsCount) {
      const draw = this.draws[i];
      const { packet } = draw;
      draw.argsIndex = argsIndex;
      if (gpuBatch && draw.batch === gpuBatch) {
        indirect.writeBinned(argsIndex, packet, gpuBatch.list);
        gpuSort?.addPart(argsIndex, draw.endKey, draw.endEntity);
        // These have culling list the batch, and are never drawn.
        if (draw.endEntity === LAST) indirect.writeBinned(firstArgs + gpuBatch.slot, packet, gpuBatch.list);
        continue;
      }
      for (let k = 0; k < draw.argsCount; k++) {
        indirect.write(argsIndex + k, packet, listStart + draw.listOffset, draw.count, draw.color, draw.size);
      }
      const own = packet.state.indirect;
      const source = own && draw.argsCount > 0 && scene.resources.buffers.registry.get(own.buffer);
      if (source) gameIndirectDraws.queue(packet, own, source, argsIndex);
    }
  }

  /** Must follow the view's culling. */
  sort(pass: GPUComputePassEncoder): void {
    if (this.gpuBatch) this.gpuSort?.run(pass);
  }

  destroy(): void {
    this.gpuSort?.destroy();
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
      endKey: 0,
      endEntity: 0,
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

  /** Glass is drawn in layers, which the CPU plans from the whole order. */
  private hasGlass({ ids, length }: IdList, { packetOfSlot }: BinnedPhase): boolean {
    const { table } = this.batching.scene;
    return ids.subarray(0, length).some((eid) => packetOfSlot[table.word(COLUMN.batch, eid)]?.state.refracts);
  }

  private addSorted({ packetOfSlot }: BinnedPhase, sortView: SortView): void {
    const { scene, bins, sorter } = this.batching;
    const { gpuBatch } = this;
    const { ids, length } = this.entities;
    const { words, capacity } = scene.table;
    const slots = COLUMN.batch * capacity;
    let rest = gpuBatch && packetOfSlot[gpuBatch.slot];
    for (let start = 0, end = 1; start < length; start = end++) {
      const slot = words[slots + ids[start]];
      const packet = packetOfSlot[slot] as DrawPacket;
      const isAmongParts = packet.rank === rest?.rank;
      if (rest && isAmongParts) this.addPart(rest, sorter.keyOf(ids[start], sortView), ids[start]);
      if (rest && packet.rank > rest.rank) rest = this.addPart(rest, LAST, LAST);
      if (!packet.solo && !isAmongParts) while (end < length && words[slots + ids[end]] === slot) end++;
      this.add(packet, bins.batches[slot], start, end - start);
    }
    if (rest) this.addPart(rest, LAST, LAST);
  }

  /** Adds a draw of the GPU's batch, up to the entity with this sort key and id. */
  private addPart(packet: DrawPacket, key: number, eid: number): undefined {
    const draw = this.add(packet, this.gpuBatch, 0, 0);
    draw.entity = 0;
    draw.endKey = key;
    draw.endEntity = eid;
  }

  /** Lists what the CPU must sort, and returns the batch that it leaves to the GPU, if any. */
  private listCandidates({ sorting, packetOfSlot, version }: BinnedPhase): Batch | undefined {
    const { bins, scene, gpu } = this.batching;
    const { candidates } = this;
    const state = sorting === 'all' ? `${scene.rows} rows` : `${bins.countVersion} ${version}`;
    if (state === this.seenCandidates) return this.large;
    this.seenCandidates = state;
    this.large = undefined;
    if (sorting === 'all') {
      candidates.length = 0;
      for (let eid = 1; eid < scene.rows; eid++) candidates.push(eid);
      return undefined;
    }
    const shown = bins.sorted.filter(({ slot }) => packetOfSlot[slot]?.ordered);
    const large = shown.reduce((most, batch) => (batch.count > most.count ? batch : most));
    const others = shown.reduce((sum, { count }) => sum + count, -large.count);
    if (
      gpu.features.gpuSort &&
      large.count >= MIN_GPU_SORTED &&
      others < large.count / 8 &&
      canSortOnGpu(packetOfSlot[large.slot] as DrawPacket)
    ) {
      candidates.length = 0;
      for (const batch of shown)
        if (batch !== large) for (const eid of bins.members.current(batch)) candidates.push(eid);
      candidates.ids.subarray(0, candidates.length).sort();
      this.large = large;
    } else {
      bins.ordered.list(candidates);
    }
    return this.large;
  }
}

/** The GPU sorts by the centre of the bounds, back to front. A skin's centre moves, and only the CPU knows where to. */
const canSortOnGpu = ({ solo, rank, state, key }: DrawPacket) =>
  !solo && rank !== state.order && !state.refracts && !key.mesh.shader?.bindings.some(isVertexStorage);
