// A view's retained draws: one for each batch whose order does not show, culled on the GPU and replayed from
// bundles. They are rebuilt only when the batches or the view's context change.

import type { Span } from '../gpu/arena.ts';
import { sameItems } from '../gpu/same-items.ts';
import { type DrawContext, overridden } from '../shading/draw-state.ts';
import type { Batching } from './batching.ts';
import type { Batch } from './bins.ts';
import { type Draw, DrawEncoder } from './draw.ts';
import { type Plan, packingFor } from './plan.ts';

/** Neighbouring draws of one `order` that are all bundled or all direct. */
export interface Segment {
  order: number;
  draws: Draw[];
  bundle: (() => GPURenderBundle) | undefined;
}

/** Takes over from frustum culling in one view: it reads the lists of some batches, and draws them its own way. */
export interface Refiner {
  /** Given the draws so far, returns those to make. Lists of its own begin at `listStart`. */
  refine(draws: Draw[], listStart: number): Draw[];
  /** How much of the view's visible list it has taken. */
  readonly listLength: number;
  /** Runs once the batches' lists and arguments are written. */
  cull(pass: GPUComputePassEncoder): void;
  destroy(): void;
}

export class CulledDraws {
  refiners: readonly Refiner[] = [];
  /** The plan of each batch, by slot, the ordered ones too. */
  planOfSlot: (Plan | undefined)[] = [];
  segments: Segment[] = [];
  records: Span | undefined;
  /** Which entities the CPU must sort: none, those of ordered batches, or all, because an override orders them. */
  sorting: 'none' | 'ordered' | 'all' = 'none';
  /** Whether the listed draws differ in rank, and so must be sorted by that too. */
  hasRanks = false;
  /** The widest line or point, in pixels, by half of which an entity outside the view can reach into it. */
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
  private plans = new Map<Batch, { plan: Plan | undefined; packing: number }>();
  private context: DrawContext | undefined;
  private seenLayout = -1;
  private seenCounts = -1;
  private seenPipelines = -1;

  constructor(batching: Batching) {
    this.batching = batching;
  }

  /** The part of the view's visible list that the GPU writes. */
  get listLength(): number {
    return this.refiners.reduce((length, { listLength }) => length + listLength, this.batching.bins.listLength);
  }

  /** A `context` is replaced, never changed. */
  update(context: DrawContext, refiners: readonly Refiner[]): void {
    const { bins, planner } = this.batching;
    const isNewContext = context !== this.context;
    if (isNewContext) this.plans.clear();
    this.context = context;
    if (!sameItems(refiners, this.refiners)) {
      for (const refiner of this.refiners) if (!refiners.includes(refiner)) refiner.destroy();
      this.refiners = refiners;
      this.seenLayout = -1;
    }
    if (isNewContext || this.seenLayout !== bins.layoutVersion || this.seenPipelines !== planner.pipelines.version) {
      this.seenLayout = bins.layoutVersion;
      this.seenPipelines = planner.pipelines.version;
      this.replan(context);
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
    for (const refiner of this.refiners) refiner.destroy();
    this.batching.indirect.reallocate(this.records, 0);
  }

  private replan(context: DrawContext): void {
    const { bins, planner } = this.batching;
    const known = this.plans;
    this.plans = new Map();
    this.planOfSlot = new Array(bins.batches.length).fill(undefined);
    this.sorting = 'none';
    for (const batch of bins.sorted) {
      const packing = packingFor(batch.capacity);
      let entry = known.get(batch);
      if (entry?.packing !== packing)
        entry = { plan: planner.plan(overridden(batch, context), context, packing), packing };
      this.plans.set(batch, entry);
      if (!entry.plan?.compiled.pipeline) continue;
      this.planOfSlot[batch.slot] = entry.plan;
      if (entry.plan.ordered && this.sorting !== 'all') this.sorting = batch.ordered ? 'ordered' : 'all';
    }
    const plans = this.planOfSlot.filter((plan) => plan !== undefined);
    this.hasRanks = new Set(plans.filter(({ ordered }) => ordered).map(({ rank }) => rank)).size > 1;
    this.widest = plans.reduce((widest, { form }) => Math.max(widest, form.hasFaces ? 0 : form.size), 0);
    this.clampsDepth = plans.some(({ state }) => state.unclippedDepth);
    this.readsSnapshots = plans.some((plan) => plan.readsColors.length > 0 || plan.readsDepth);
    this.writesStencil = plans.some(({ key }) => key.pipeline.state.stencil);
  }

  private rebuild(context: DrawContext): void {
    const { gpu, bins, indirect } = this.batching;
    this.records = indirect.reallocate(this.records, bins.batches.length);
    let own: Draw[] = [];
    for (const batch of bins.sorted) {
      const plan = this.planOfSlot[batch.slot];
      if (!plan || plan.ordered) continue;
      const record = this.records.start + batch.slot;
      indirect.writeCulled(record, plan, batch.list);
      own.push({ plan, batch, record, records: 1, entity: 0, count: 0 });
    }

    let { listLength } = bins;
    for (const refiner of this.refiners) {
      own = refiner.refine(own, listLength);
      listLength += refiner.listLength;
    }

    this.segments = [];
    for (const draw of own) {
      const { plan } = draw;
      const { order } = plan.state;
      let segment = this.segments.at(-1);
      if (segment?.order !== order || !segment.bundle !== plan.direct || draw.before) {
        const draws: Draw[] = [];
        segment = { order, draws, bundle: plan.direct ? undefined : gpu.perEpoch(() => this.record(context, draws)) };
        this.segments.push(segment);
      }
      segment.draws.push(draw);
    }
    this.interrupts = this.segments.some(({ draws }) => draws[0].before);
  }

  private record({ target }: DrawContext, draws: Draw[]): GPURenderBundle {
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
      for (const { plan } of draws) {
        if (plan.compiled.pipeline !== pipeline) totals.pipelineSwitches++;
        pipeline = plan.compiled.pipeline;
      }
    }
    for (const { slot, count } of this.batching.bins.sorted) {
      const plan = this.planOfSlot[slot];
      totals.instances += plan ? count : 0;
      totals.triangles += (plan?.triangles ?? 0) * count;
    }
  }
}
