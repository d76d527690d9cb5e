// A view's binned phase: one indirect draw for each batch that needs no sorting, culled on the GPU and replayed from
// render bundles. The draws are rebuilt only when the batches or the view's context change.

import type { Span } from '../gpu/arena.ts';
import { sameItems } from '../gpu/same-items.ts';
import { type DrawContext, overridden } from '../shading/draw-state.ts';
import type { Batching } from './batching.ts';
import type { Batch } from './bins.ts';
import { type Draw, DrawEncoder } from './draw.ts';
import { type DrawPacket, packingFor } from './draw-packet.ts';

/** Neighbouring draws of one `order` that are all bundled or all direct. */
export interface Segment {
  order: number;
  draws: Draw[];
  bundle: (() => GPURenderBundle) | undefined;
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

export class BinnedPhase {
  visibilityPasses: readonly VisibilityPass[] = [];
  /** The draw packet of each batch, by slot. Those of the sorted phase are here too. */
  packetOfSlot: (DrawPacket | undefined)[] = [];
  segments: Segment[] = [];
  argsSpan: Span | undefined;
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
  private packets = new Map<Batch, { packet: DrawPacket | undefined; packing: number }>();
  private context: DrawContext | undefined;
  private seenLayout = -1;
  private seenCounts = -1;
  private seenPipelines = -1;

  constructor(batching: Batching) {
    this.batching = batching;
  }

  /** The part of the view's visible list that the GPU writes. */
  get listLength(): number {
    return this.visibilityPasses.reduce((length, { listLength }) => length + listLength, this.batching.bins.listLength);
  }

  /** Contexts are immutable, so a change is told by identity. */
  update(context: DrawContext, visibilityPasses: readonly VisibilityPass[]): void {
    const { bins, packetBuilder } = this.batching;
    const isNewContext = context !== this.context;
    if (isNewContext) this.packets.clear();
    this.context = context;
    if (!sameItems(visibilityPasses, this.visibilityPasses)) {
      for (const visibilityPass of this.visibilityPasses)
        if (!visibilityPasses.includes(visibilityPass)) visibilityPass.destroy();
      this.visibilityPasses = visibilityPasses;
      this.seenLayout = -1;
    }
    if (
      isNewContext ||
      this.seenLayout !== bins.layoutVersion ||
      this.seenPipelines !== packetBuilder.pipelines.version
    ) {
      this.seenLayout = bins.layoutVersion;
      this.seenPipelines = packetBuilder.pipelines.version;
      this.buildPackets(context);
      this.rebuild(context);
      this.seenCounts = -1;
      this.version++;
    }
    if (this.seenCounts !== bins.countVersion) {
      this.seenCounts = bins.countVersion;
      this.count();
    }
  }

  destroy(): void {
    for (const visibilityPass of this.visibilityPasses) visibilityPass.destroy();
    this.batching.indirect.reallocate(this.argsSpan, 0);
  }

  private buildPackets(context: DrawContext): void {
    const { bins, packetBuilder } = this.batching;
    const known = this.packets;
    this.packets = new Map();
    this.packetOfSlot = new Array(bins.batches.length).fill(undefined);
    this.sorting = 'none';
    for (const batch of bins.sorted) {
      const packing = packingFor(batch.capacity);
      let entry = known.get(batch);
      if (entry?.packing !== packing)
        entry = { packet: packetBuilder.build(overridden(batch, context), context, packing), packing };
      this.packets.set(batch, entry);
      if (!entry.packet?.compiled.pipeline) continue;
      this.packetOfSlot[batch.slot] = entry.packet;
      if (entry.packet.ordered && this.sorting !== 'all') this.sorting = batch.ordered ? 'ordered' : 'all';
    }
    const packets = this.packetOfSlot.filter((packet) => packet !== undefined);
    this.hasRanks = new Set(packets.filter(({ ordered }) => ordered).map(({ rank }) => rank)).size > 1;
    this.widest = packets.reduce((widest, { form }) => Math.max(widest, form.hasFaces ? 0 : form.size), 0);
    this.clampsDepth = packets.some(({ state }) => state.unclippedDepth);
    this.readsSnapshots = packets.some((packet) => packet.readsColors.length > 0 || packet.readsDepth);
    this.writesStencil = packets.some(({ key }) => key.pipeline.state.stencil);
  }

  private rebuild(context: DrawContext): void {
    const { gpu, bins, indirect } = this.batching;
    this.argsSpan = indirect.reallocate(this.argsSpan, bins.batches.length);
    let own: Draw[] = [];
    for (const batch of bins.sorted) {
      const packet = this.packetOfSlot[batch.slot];
      if (!packet || packet.ordered) continue;
      const argsIndex = this.argsSpan.start + batch.slot;
      indirect.writeBinned(argsIndex, packet, batch.list);
      own.push({ packet, batch, argsIndex, argsCount: 1, entity: 0, count: 0 });
    }

    let { listLength } = bins;
    for (const visibilityPass of this.visibilityPasses) {
      own = visibilityPass.replaceDraws(own, listLength);
      listLength += visibilityPass.listLength;
    }

    this.segments = [];
    for (const draw of own) {
      const { packet } = draw;
      const { order } = packet.state;
      let segment = this.segments.at(-1);
      if (segment?.order !== order || !segment.bundle !== packet.direct || draw.before) {
        const draws: Draw[] = [];
        segment = {
          order,
          draws,
          bundle: packet.direct ? undefined : gpu.perEpoch(() => this.recordBundle(context, draws)),
        };
        this.segments.push(segment);
      }
      segment.draws.push(draw);
    }
    this.interrupts = this.segments.some(({ draws }) => draws[0].before);
  }

  private recordBundle({ target }: DrawContext, draws: Draw[]): GPURenderBundle {
    const label = `${target.name} draws`;
    const { colorFormats, depthFormat: depthStencilFormat, samples: sampleCount } = target;
    const commands = this.batching.gpu.device.createRenderBundleEncoder({
      label,
      colorFormats: [...colorFormats],
      depthStencilFormat,
      sampleCount,
    });
    const encoder = new DrawEncoder(this.batching, commands);
    for (const draw of draws) encoder.draw(draw);
    return commands.finish({ label });
  }

  private count(): void {
    const { totals } = this;
    totals.drawCalls = totals.pipelineSwitches = totals.instances = totals.triangles = 0;
    let pipeline: GPURenderPipeline | undefined;
    for (const { draws } of this.segments) {
      totals.drawCalls += draws.length;
      for (const { packet } of draws) {
        if (packet.compiled.pipeline !== pipeline) totals.pipelineSwitches++;
        pipeline = packet.compiled.pipeline;
      }
    }
    for (const { slot, count } of this.batching.bins.sorted) {
      const packet = this.packetOfSlot[slot];
      totals.instances += packet ? count : 0;
      totals.triangles += (packet?.triangles ?? 0) * count;
    }
  }
}
