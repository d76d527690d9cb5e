// A view's binned phase: one indirect draw for each batch that needs no sorting, culled on the GPU and replayed from
// render bundles. It is put together from a page for each run of batches, and only pages that have changed are new.

import { sameItems } from '../gpu/same-items.ts';
import type { DrawContext } from '../shading/draw-state.ts';
import type { Page } from './batch-draws.ts';
import { BatchDraws, TRAIT } from './batch-draws.ts';
import type { Run } from './batch-runs.ts';
import type { Batching } from './batching.ts';
import type { Batch } from './bins.ts';
import type { Draw } from './draw.ts';
import type { DrawPacket } from './draw-packet.ts';
import type { Segment } from './segments.ts';
import { countSwitches, joinSegments, Segmenter } from './segments.ts';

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

/** A list of only some batches is seldom drawn twice. Up to this many draws, it is not worth recording. */
const MAX_UNRECORDED = 256;

export class BinnedPhase {
  visibilityPasses: readonly VisibilityPass[] = [];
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
  private readonly own: BatchDraws;
  /** For the draws of all batches that visibility passes have left, and for those of only some. */
  private readonly segmenters: Record<'all' | 'some', Segmenter>;
  private readonly ofRuns = new WeakMap<Run<Batch>, { segmenter: Segmenter; page?: Page; segments: Segment[] }>();
  /** The last answer of `covers`, which holds until either view has new segments. */
  private cover: { outer: Segment[]; inner: Segment[]; holds: boolean } | undefined;
  private seenLayout = -1;
  private seenCounts = -1;

  constructor(batching: Batching) {
    this.batching = batching;
    this.own = new BatchDraws(batching);
    this.segmenters = { all: new Segmenter(batching), some: new Segmenter(batching) };
  }

  /** The part of the view's visible list that the GPU writes. */
  get listLength(): number {
    return this.visibilityPasses.reduce((length, { listLength }) => length + listLength, this.batching.bins.listLength);
  }

  get firstArgs(): number {
    return this.own.firstArgs;
  }

  get packetOfSlot(): (DrawPacket | undefined)[] {
    return this.own.packetOfSlot;
  }

  /** With `only`, the caller answers for it that culling finds no member of another batch. */
  update(context: DrawContext, layers: number, visibilityPasses: readonly VisibilityPass[], only?: Batch[]): void {
    const { bins } = this.batching;
    const { own, totals } = this;
    if (!sameItems(visibilityPasses, this.visibilityPasses)) {
      for (const visibilityPass of this.visibilityPasses)
        if (!visibilityPasses.includes(visibilityPass)) visibilityPass.destroy();
      this.visibilityPasses = visibilityPasses;
      this.seenLayout = -1;
    }
    const isNew = own.begin(context, layers) || only !== undefined || this.seenLayout !== bins.layoutVersion;
    if (!isNew && this.seenCounts === bins.countVersion) return;
    this.seenLayout = only ? -1 : bins.layoutVersion;
    this.seenCounts = bins.countVersion;

    const runs = only ? [{ items: only, revision: 0, countRevision: 0 }] : bins.runs.list;
    const pages = runs.map((run) => own.pageOf(run));
    totals.instances = pages.reduce((sum, { instances }) => sum + instances, 0);
    totals.triangles = pages.reduce((sum, { triangles }) => sum + triangles, 0);
    if (!isNew) return;
    this.sumUp(pages);
    const isByRun = visibilityPasses.length === 0 && !only;
    this.segments = isByRun
      ? joinSegments(runs.flatMap((run, index) => this.segmentsOf(run, pages[index], context)))
      : this.segmentsAfterPasses(pages, context, only ? 'some' : 'all');
    this.interrupts = this.segments.some(({ draws }) => draws[0].before);
    totals.drawCalls = this.segments.reduce((sum, { draws }) => sum + draws.length, 0);
    totals.pipelineSwitches = countSwitches(this.segments);
    this.version++;
  }

  /** Whether it lists every batch that `inner` does, and culls by the near and far planes only if that does. */
  covers(inner: BinnedPhase): boolean {
    if (inner.clampsDepth && !this.clampsDepth) return false;
    if (inner.cover?.outer !== this.segments || inner.cover.inner !== inner.segments) {
      const holds = this.batching.bins.sorted.every((batch) => this.own.lists(batch) || !inner.own.lists(batch));
      inner.cover = { outer: this.segments, inner: inner.segments, holds };
    }
    return inner.cover.holds;
  }

  destroy(): void {
    for (const visibilityPass of this.visibilityPasses) visibilityPass.destroy();
    this.own.destroy();
  }

  private sumUp(pages: Page[]): void {
    const traits = pages.reduce((all, page) => all | page.traits, 0);
    this.widest = pages.reduce((most, { widest }) => Math.max(most, widest), 0);
    this.hasRanks = new Set(pages.flatMap(({ ranks }) => ranks)).size > 1;
    this.sorting = traits & TRAIT.sortedByOverride ? 'all' : traits & TRAIT.sorted ? 'ordered' : 'none';
    this.clampsDepth = (traits & TRAIT.clampsDepth) !== 0;
    this.readsSnapshots = (traits & TRAIT.readsSnapshots) !== 0;
    this.writesStencil = (traits & TRAIT.writesStencil) !== 0;
  }

  private segmentsOf(run: Run<Batch>, page: Page, { target }: DrawContext): Segment[] {
    const known = this.ofRuns.get(run) ?? { segmenter: new Segmenter(this.batching), segments: [] };
    if (known.page === page) return known.segments;
    this.ofRuns.set(run, known);
    known.page = page;
    known.segments = known.segmenter.cut(page.draws, target);
    return known.segments;
  }

  private segmentsAfterPasses(pages: Page[], { target }: DrawContext, which: 'all' | 'some'): Segment[] {
    let draws = ([] as Draw[]).concat(...pages.map((page) => page.draws));
    let { listLength } = this.batching.bins;
    for (const visibilityPass of this.visibilityPasses) {
      draws = visibilityPass.replaceDraws(draws, listLength);
      listLength += visibilityPass.listLength;
    }
    return this.segmenters[which].cut(draws, which === 'all' || draws.length > MAX_UNRECORDED ? target : undefined);
  }
}
