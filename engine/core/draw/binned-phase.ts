// A view's binned phase: one indirect draw for each batch that needs no sorting, culled on the GPU and replayed from
// render bundles. A batch's draw is built again only when that batch or the view's context changes.

import type { Span } from '../gpu/arena.ts';
import { sameItems } from '../gpu/same-items.ts';
import { type DrawContext, overridden } from '../shading/draw-state.ts';
import type { Compiled } from '../shading/pipeline-cache.ts';
import type { Batching } from './batching.ts';
import type { Batch } from './bins.ts';
import { Bundles } from './bundles.ts';
import type { Draw } from './draw.ts';
import { type DrawPacket, packingFor } from './draw-packet.ts';

/** Neighbouring draws of one `order` that are all bundled or all direct. */
export interface Segment {
  order: number;
  draws: Draw[];
  bundles: (() => GPURenderBundle[]) | undefined;
}

/** Follows frustum culling in one view. It reads some batches' visible lists, and replaces their draws with its own. */
export interface VisibilityPass {
  /** Given the draws so far, returns those to make. It may use the view's visible list from `listStart` on. */
  replaceDraws(draws: Draw[], listStart: number): Draw[];
  /** How much of the view's visible list it has taken. */
  readonly listLength: number;
  /** Runs once the batches' lists and arguments are written. */
  cull(pass: GPUComputePassEncoder): void;
  destroy(): void;
}

/** What a view keeps of one batch. */
interface Entry {
  batch: Batch;
  revision: number;
  packing: number;
  packet: DrawPacket | undefined;
  draw: Draw | undefined;
  traits: number;
  /** Of its lines or points. */
  width: number;
}

const SORTED = 1;
const SORTED_BY_OVERRIDE = 2;
const CLAMPS_DEPTH = 4;
const READS_SNAPSHOTS = 8;
const WRITES_STENCIL = 16;

export class BinnedPhase {
  visibilityPasses: readonly VisibilityPass[] = [];
  /** The draw packet of each batch that the view shows, by slot. Those of the sorted phase are here too. */
  readonly packetOfSlot: (DrawPacket | undefined)[] = [];
  segments: Segment[] = [];
  /** Which entities the CPU must sort: none, those of ordered batches, or all, when a lens's override blends them. */
  sorting: 'none' | 'ordered' | 'all' = 'none';
  /** Whether the sorted phase's packets differ in `rank`, which then comes before depth in the sort. */
  hasRanks = false;
  /** The widest line or point, in pixels. Culling widens the frustum by half of it. */
  widest = 0;
  /** Whether a draw clamps depth, so that the near and far planes must not cull. */
  clampsDepth = false;
  readsSnapshots = false;
  writesStencil = false;
  interrupts = false;
  readonly totals = { drawCalls: 0, pipelineSwitches: 0, instances: 0, triangles: 0 };
  /** Rises with each rebuild. */
  version = 0;

  private readonly batching: Batching;
  private readonly bundles: Bundles;
  private readonly entries: (Entry | undefined)[] = [];
  private argsSpan: Span | undefined;
  /** The last answer of `covers`, which holds until either view has new segments. */
  private cover: { outer: Segment[]; inner: Segment[]; holds: boolean } | undefined;
  private layers = 0;
  private context: DrawContext | undefined;
  private seenLayout = -1;
  private seenCounts = -1;
  private seenPipelines = -1;

  constructor(batching: Batching) {
    this.batching = batching;
    this.bundles = new Bundles(batching);
  }

  /** The part of the view's visible list that the GPU writes. */
  get listLength(): number {
    return this.visibilityPasses.reduce((length, { listLength }) => length + listLength, this.batching.bins.listLength);
  }

  /** Where its indirect arguments begin. There is one set for each batch slot. */
  get firstArgs(): number {
    return this.argsSpan?.start ?? 0;
  }

  /** Contexts are immutable, so a change is told by identity. */
  update(context: DrawContext, layers: number, visibilityPasses: readonly VisibilityPass[]): void {
    const { bins, packetBuilder } = this.batching;
    const { version } = packetBuilder.pipelines;
    const rewritesAll = context !== this.context || layers !== this.layers || version !== this.seenPipelines;
    if (context !== this.context) this.entries.length = 0;
    this.context = context;
    this.layers = layers;
    this.seenPipelines = version;
    if (!sameItems(visibilityPasses, this.visibilityPasses)) {
      for (const visibilityPass of this.visibilityPasses)
        if (!visibilityPasses.includes(visibilityPass)) visibilityPass.destroy();
      this.visibilityPasses = visibilityPasses;
      this.seenLayout = -1;
    }
    if (rewritesAll || this.seenLayout !== bins.layoutVersion) {
      this.seenLayout = bins.layoutVersion;
      this.buildSegments(context, this.buildDraws(context, layers, rewritesAll));
      this.seenCounts = -1;
      this.version++;
    }
    if (this.seenCounts !== bins.countVersion) {
      this.seenCounts = bins.countVersion;
      this.count();
    }
  }

  /** Whether it lists every batch that `inner` does, and culls by the near and far planes only if that does. */
  covers(inner: BinnedPhase): boolean {
    if (inner.clampsDepth && !this.clampsDepth) return false;
    if (inner.cover?.outer !== this.segments || inner.cover.inner !== inner.segments) {
      const holds = this.batching.bins.sorted.every(
        ({ slot }) => this.entries[slot]?.draw || !inner.entries[slot]?.draw,
      );
      inner.cover = { outer: this.segments, inner: inner.segments, holds };
    }
    return inner.cover.holds;
  }

  destroy(): void {
    for (const visibilityPass of this.visibilityPasses) visibilityPass.destroy();
    this.batching.indirect.reallocate(this.argsSpan, 0);
  }

  private buildDraws(context: DrawContext, layers: number, rewritesAll: boolean): Draw[] {
    const { bins, indirect } = this.batching;
    const { entries } = this;
    const slots = bins.batches.length;
    const room = this.argsSpan?.length ?? 0;
    const isMoved = slots > room || slots * 4 < room - 32;
    if (isMoved) this.argsSpan = indirect.reallocate(this.argsSpan, slots + (slots >> 2));
    while (entries.length < slots) entries.push(undefined);
    entries.length = slots;

    const draws: Draw[] = [];
    let traits = 0;
    let widest = 0;
    let rank: number | undefined;
    this.hasRanks = false;
    for (const batch of bins.sorted) {
      let entry = entries[batch.slot];
      if (entry?.revision !== batch.revision || isMoved || rewritesAll) entry = this.enter(batch, context, layers);
      if (entry.draw) draws.push(entry.draw);
      traits |= entry.traits;
      widest = Math.max(widest, entry.width);
      if (!(entry.traits & SORTED)) continue;
      rank ??= entry.packet?.rank;
      this.hasRanks ||= rank !== entry.packet?.rank;
    }
    this.widest = widest;
    this.sorting = traits & SORTED_BY_OVERRIDE ? 'all' : traits & SORTED ? 'ordered' : 'none';
    this.clampsDepth = (traits & CLAMPS_DEPTH) !== 0;
    this.readsSnapshots = (traits & READS_SNAPSHOTS) !== 0;
    this.writesStencil = (traits & WRITES_STENCIL) !== 0;
    return draws;
  }

  /** Brings one batch's packet, draw and indirect arguments up to date. */
  private enter(batch: Batch, context: DrawContext, layers: number): Entry {
    const { packetBuilder, indirect } = this.batching;
    const { slot, revision } = batch;
    const known = this.entries[slot];
    const packing = packingFor(batch.capacity);
    const isKnown = known?.batch === batch && known.packing === packing;
    const packet = isKnown ? known.packet : packetBuilder.build(overridden(batch, context), context, packing);
    const shown = packet?.compiled.pipeline && batch.layers & layers ? packet : undefined;
    const argsIndex = this.firstArgs + slot;
    const entry: Entry = { batch, revision, packing, packet, draw: undefined, traits: 0, width: 0 };
    this.entries[slot] = entry;
    this.packetOfSlot[slot] = shown;
    if (shown && !shown.ordered) {
      indirect.writeBinned(argsIndex, shown, batch.list);
      entry.draw = { packet: shown, batch, argsIndex, argsCount: 1, entity: 0, count: 0 };
    } else {
      indirect.clear(argsIndex, 1);
    }
    if (!shown) return entry;
    entry.width = shown.form.hasFaces ? 0 : shown.form.size;
    entry.traits =
      (shown.ordered ? SORTED | (batch.ordered ? 0 : SORTED_BY_OVERRIDE) : 0) |
      (shown.state.unclippedDepth ? CLAMPS_DEPTH : 0) |
      (shown.readsColors.length > 0 || shown.readsDepth ? READS_SNAPSHOTS : 0) |
      (shown.key.pipeline.state.stencil ? WRITES_STENCIL : 0);
    return entry;
  }

  private buildSegments({ target }: DrawContext, own: Draw[]): void {
    let draws = own;
    let { listLength } = this.batching.bins;
    for (const visibilityPass of this.visibilityPasses) {
      draws = visibilityPass.replaceDraws(draws, listLength);
      listLength += visibilityPass.listLength;
    }

    const { totals, bundles } = this;
    totals.drawCalls = draws.length;
    totals.pipelineSwitches = 0;
    this.segments = [];
    bundles.begin();
    for (let start = 0, end = 0, last: Compiled | undefined; start < draws.length; start = end) {
      const {
        direct,
        state: { order },
      } = draws[start].packet;
      for (; end < draws.length; end++) {
        const { packet, before } = draws[end];
        if (end > start && (packet.state.order !== order || packet.direct !== direct || before)) break;
        if (packet.compiled !== last) totals.pipelineSwitches++;
        last = packet.compiled;
      }
      const run = draws.slice(start, end);
      this.segments.push({ order, draws: run, bundles: direct ? undefined : bundles.record(target, run) });
    }
    this.interrupts = this.segments.some(({ draws }) => draws[0].before);
  }

  private count(): void {
    let instances = 0;
    let triangles = 0;
    for (const { slot, count } of this.batching.bins.sorted) {
      const packet = this.packetOfSlot[slot];
      instances += packet ? count : 0;
      triangles += (packet?.triangles ?? 0) * count;
    }
    Object.assign(this.totals, { instances, triangles });
  }
}
