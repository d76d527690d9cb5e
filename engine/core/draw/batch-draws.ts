// What one view keeps of each batch: its packet, its indirect arguments and its draw. They are built again only when
// that batch or the view's context changes.

import type { Span } from '../gpu/arena.ts';
import { type DrawContext, overridden } from '../shading/draw-state.ts';
import type { Run } from './batch-runs.ts';
import type { Batching } from './batching.ts';
import type { Batch } from './bins.ts';
import type { Draw } from './draw.ts';
import { type DrawPacket, packingFor } from './draw-packet.ts';

/** What a view must know of its draws as a whole. */
export const TRAIT = { sorted: 1, sortedByOverride: 2, clampsDepth: 4, readsSnapshots: 8, writesStencil: 16 } as const;

interface Entry {
  batch: Batch;
  revision: number;
  era: number;
  packing: number;
  packet: DrawPacket | undefined;
  draw: Draw | undefined;
}

/** What one run of batches comes to in the view. */
export interface Page {
  draws: Draw[];
  traits: number;
  /** Of its lines and points. */
  widest: number;
  /** Of its sorted packets. */
  ranks: number[];
  instances: number;
  triangles: number;
}

export class BatchDraws {
  /** The draw packet of each batch that the view shows, by slot. Those of the sorted phase are here too. */
  readonly packetOfSlot: (DrawPacket | undefined)[] = [];
  context: DrawContext | undefined;
  private readonly batching: Batching;
  private readonly entries: (Entry | undefined)[] = [];
  private readonly pages = new WeakMap<Run<Batch>, { page: Page; era: number; revision: number; counted: number }>();
  private argsSpan: Span | undefined;
  /** Rises when all arguments must be written again. */
  private era = 0;
  private layers = 0;
  private seenPipelines = -1;

  constructor(batching: Batching) {
    this.batching = batching;
    batching.bins.onSlotChange.add(this.forget);
  }

  /** Where its indirect arguments begin. There is one set for each batch slot. */
  get firstArgs(): number {
    return this.argsSpan?.start ?? 0;
  }

  /** Returns whether all pages are out of date. Contexts are immutable, so a change is told by identity. */
  begin(context: DrawContext, layers: number): boolean {
    const { bins, indirect, packetBuilder } = this.batching;
    const { entries, packetOfSlot } = this;
    const { version } = packetBuilder.pipelines;
    const slots = bins.batches.length;
    const room = this.argsSpan?.length ?? 0;
    const isMoved = slots > room || slots * 4 < room - 32;
    const isNewEra = isMoved || context !== this.context || layers !== this.layers || version !== this.seenPipelines;
    if (isMoved) this.argsSpan = indirect.reallocate(this.argsSpan, slots + (slots >> 2));
    if (context !== this.context) entries.length = 0;
    while (entries.length < slots) packetOfSlot[entries.push(undefined) - 1] = undefined;
    entries.length = packetOfSlot.length = slots;
    this.context = context;
    this.layers = layers;
    this.seenPipelines = version;
    this.era += Number(isNewEra);
    return isNewEra;
  }

  /** The same object for as long as its draws are the same. */
  pageOf(run: Run<Batch>): Page {
    let known = this.pages.get(run);
    if (known?.era !== this.era || known.revision !== run.revision) {
      known = { page: this.makePage(run.items), era: this.era, revision: run.revision, counted: -1 };
      this.pages.set(run, known);
    }
    if (known.counted !== run.countRevision) this.count(known.page, run.items);
    known.counted = run.countRevision;
    return known.page;
  }

  lists({ slot }: Batch): boolean {
    return this.entries[slot]?.draw !== undefined;
  }

  destroy(): void {
    this.batching.bins.onSlotChange.delete(this.forget);
    this.batching.indirect.reallocate(this.argsSpan, 0);
  }

  /** No page lists a batch that has gone, so nothing else would drop its packet and the resources that this holds. */
  private readonly forget = (slot: number): void => {
    if (slot < this.entries.length) this.entries[slot] = this.packetOfSlot[slot] = undefined;
  };

  private makePage(batches: Batch[]): Page {
    const page: Page = { draws: [], traits: 0, widest: 0, ranks: [], instances: 0, triangles: 0 };
    for (const batch of batches) {
      const known = this.entries[batch.slot];
      const { draw } = known?.revision === batch.revision && known.era === this.era ? known : this.enter(batch);
      const packet = this.packetOfSlot[batch.slot];
      if (draw) page.draws.push(draw);
      if (!packet) continue;
      if (packet.ordered && !page.ranks.includes(packet.rank)) page.ranks.push(packet.rank);
      page.widest = Math.max(page.widest, packet.form.hasFaces ? 0 : packet.form.size);
      page.traits |=
        (packet.ordered ? TRAIT.sorted | (batch.ordered ? 0 : TRAIT.sortedByOverride) : 0) |
        (packet.state.unclippedDepth ? TRAIT.clampsDepth : 0) |
        (packet.readsColors.length > 0 || packet.readsDepth ? TRAIT.readsSnapshots : 0) |
        (packet.key.pipeline.state.stencil ? TRAIT.writesStencil : 0);
    }
    return page;
  }

  private count(page: Page, batches: Batch[]): void {
    page.instances = page.triangles = 0;
    for (const { slot, count } of batches) {
      const packet = this.packetOfSlot[slot];
      page.instances += packet ? count : 0;
      page.triangles += (packet?.triangles ?? 0) * count;
    }
  }

  private enter(batch: Batch): Entry {
    const { packetBuilder, indirect } = this.batching;
    const context = this.context as DrawContext;
    const { slot, revision } = batch;
    const known = this.entries[slot];
    const packing = packingFor(batch.capacity);
    const isKnown = known?.batch === batch && known.packing === packing;
    const packet = isKnown ? known.packet : packetBuilder.build(overridden(batch, context), context, packing);
    const shown = packet?.compiled.pipeline && batch.layers & this.layers ? packet : undefined;
    const argsIndex = this.firstArgs + slot;
    const draw =
      shown && !shown.ordered ? { packet: shown, batch, argsIndex, argsCount: 1, entity: 0, count: 0 } : undefined;
    if (draw) indirect.writeBinned(argsIndex, draw.packet, batch.list);
    else indirect.clear(argsIndex, 1);
    const entry = { batch, revision, era: this.era, packing, packet, draw };
    this.entries[slot] = entry;
    this.packetOfSlot[slot] = shown;
    return entry;
  }
}
