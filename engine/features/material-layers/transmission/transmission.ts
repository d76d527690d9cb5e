// Draws glass. It lists a view's sorted draws anew, with a copy of the picture before each layer of glass:
//
//   copy ─ back faces of double-sided glass ─ copy ─ the layer's entities, back to front

import type { Draw } from '../../../core/draw/draw.ts';
import type { DrawPacket } from '../../../core/draw/draw-packet.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import { useCompositor } from '../../../frame/compositing/use-compositor.ts';
import type { Feature, Pass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { View } from '../../../frame/view.ts';
import { IDLE_FRAMES } from '../../../frame/views.ts';
import { Backdrop } from './backdrop.ts';
import { putContentsFirst } from './contents-first.ts';
import { packetOf, planGlassLayers } from './layers-of-glass.ts';

export { default } from './transmission.wgsl?raw';

const READS_CANVAS: Pass[] = [{ slot: 'present', reads: ['color'], encode() {} }];

/**
 * Glass needs the light behind it before tone mapping, so the canvas must be drawn in half floats. That gives everything
 * a new pipeline, and is a feature of its own so that it can be held back while they compile.
 */
const halfFloatCanvas = (isInUse: () => boolean): Feature => ({
  name: 'half floats for glass',
  get altersPipelines() {
    return isInUse();
  },
  get passes() {
    return isInUse() ? READS_CANVAS : undefined;
  },
});

const hasBothSides = ({ state, form }: DrawPacket) => state.refracts && form.hasFaces && state.cullMode === 'none';

export class Transmission implements Feature {
  /** Features go by name, and this one must come before those that add shapes to the sorted phase. */
  readonly name = 'backdrop';
  readonly backdrop: Backdrop;
  private readonly frame: Frame;
  private readonly isInUse: () => boolean;
  private readonly sides = new WeakMap<DrawPacket, Record<'back' | 'front', DrawPacket | undefined>>();
  /** The size of the backdrop, and the last frame that needed all of it. */
  private room = { width: 1, height: 1, frame: 0 };
  private readonly wanted = { width: 1, height: 1 };

  constructor(frame: Frame, isInUse: () => boolean) {
    this.frame = frame;
    this.isInUse = isInUse;
    this.backdrop = new Backdrop(frame.gpu);
    useCompositor(frame);
    frame.features.add(halfFloatCanvas(isInUse));
  }

  prepare(): void {
    this.wanted.width = this.wanted.height = 1;
    if (this.isInUse()) {
      this.backdrop.reserve(this.room.width, this.room.height);
    } else {
      this.backdrop.release();
      this.room.width = this.room.height = 1;
    }
  }

  prepareView(view: View): void {
    const { sorted, setup } = view;
    if (!this.isInUse() || !sorted.draws.some(({ packet }, i) => i < sorted.count && packet.state.refracts)) return;
    sorted.count = 0;
    // The canvas itself cannot be read, so glass is left out until its stand-in is there.
    if (setup.target !== this.frame.canvas.target) this.listLayers(view);
    else this.list(view, 0, sorted.entities.length, (packet) => (packet.state.refracts ? undefined : packet));
    sorted.sortedCount = sorted.count;
  }

  /** The backdrop grows at once, and shrinks only when it has long been too large for the glass in sight. */
  openViews(draws: boolean): void {
    const { room, wanted } = this;
    const { frame } = this.frame.views;
    if (!draws || wanted.width * wanted.height === 1) return;
    if (frame - room.frame > IDLE_FRAMES || (wanted.width === room.width && wanted.height === room.height))
      this.room = { ...wanted, frame };
  }

  private listLayers(view: View): void {
    const { sorted, setup } = view;
    this.makeRoom(setup.target);
    view.interrupts = true;
    putContentsFirst(view);
    const layers = planGlassLayers(view);
    this.list(view, 0, layers[0].start, (packet) => packet);
    for (const [index, { start, area, blur }] of layers.entries()) {
      const end = layers[index + 1]?.start ?? sorted.entities.length;
      const copy = (encoder: GPUCommandEncoder) => this.backdrop.fill(encoder, setup, area, blur);
      const backs = this.list(view, start, end, (packet) =>
        hasBothSides(packet) ? this.sidesOf(packet).back : undefined,
      );
      const rest = this.list(view, start, end, (packet) =>
        hasBothSides(packet) ? this.sidesOf(packet).front : packet,
      );
      for (const first of [backs, rest]) if (first) first.before = copy;
    }
  }

  private makeRoom({ width, height }: { width: number; height: number }): void {
    for (const size of [this.wanted, this.room]) {
      size.width = Math.max(size.width, width);
      size.height = Math.max(size.height, height);
    }
    this.backdrop.reserve(this.room.width, this.room.height);
  }

  /** Adds a draw for each run of one batch among these entities, and returns the first. */
  private list(view: View, from: number, to: number, choose: (packet: DrawPacket) => DrawPacket | undefined) {
    const { sorted, batching } = view;
    const { ids } = sorted.entities;
    let first: Draw | undefined;
    for (let start = from, end = from + 1; start < to; start = end++) {
      const packet = packetOf(view, ids[start]);
      if (!packet.solo) while (end < to && packetOf(view, ids[end]) === packet) end++;
      const chosen = choose(packet);
      if (!chosen) continue;
      const batch = batching.bins.batches[batching.scene.table.word(COLUMN.batch, ids[start])];
      const draw = sorted.add(chosen, batch, start, end - start);
      first ??= draw;
    }
    return first;
  }

  private sidesOf(packet: DrawPacket) {
    let sides = this.sides.get(packet);
    if (!sides) {
      const { key, context, copies } = packet;
      const without = (cullMode: GPUCullMode, dynamic = key.dynamic) => {
        const pipeline = { ...key.pipeline, state: { ...key.pipeline.state, cullMode } };
        return this.frame.batching.packetBuilder.build({ ...key, pipeline, dynamic }, context, copies);
      };
      // An entity has one occlusion query.
      sides = { back: without('front', key.dynamic && { ...key.dynamic, queried: undefined }), front: without('back') };
      this.sides.set(packet, sides);
    }
    return sides;
  }
}
