// The buffers that all emitters share, and each one's part of them.

import { Arena, type Span } from '../../core/gpu/arena.ts';
import { MirroredBuffer, ScratchBuffer } from '../../core/gpu/buffers.ts';
import type { Checks } from '../../core/gpu/checks.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import type { Effect } from './effect.ts';
import { BillboardStruct, EffectStruct, ParticleStruct, PoseStruct } from './structs.ts';

export interface Room {
  /** In the table of effects. */
  row: number;
  slots: Span;
  order: Span;
}

const SLOT_BYTES = Math.max(ParticleStruct.words, BillboardStruct.words) * 4;
/** The quads of a ribbon read two points ahead. */
const SPARE_SLOTS = 2;
const INTEGERS = new Set(Array.from(EffectStruct.wgsl.matchAll(/(\w+): u32/g), ([, field]) => field));

export class ParticleStore {
  readonly effects: MirroredBuffer;
  /** A ring for each emitter. */
  readonly particles: ScratchBuffer;
  /** For each emitter, from the newest. */
  readonly billboards: ScratchBuffer;
  readonly poses: ScratchBuffer;
  /** For each view's id, where its order starts; and then those orders. */
  readonly orders: ScratchBuffer;
  readonly orderArena = new Arena();
  private readonly gpu: Gpu;
  private readonly rows = new Arena();
  private readonly slots = new Arena();
  private reservedSlots = 0;

  constructor(gpu: Gpu) {
    const scratch = (label: string) => new ScratchBuffer(gpu, label, GPUBufferUsage.STORAGE);
    this.gpu = gpu;
    this.effects = new MirroredBuffer(gpu, 'particle effects', GPUBufferUsage.STORAGE, EffectStruct.words);
    this.particles = scratch('particles');
    this.billboards = scratch('particle billboards');
    this.poses = scratch('emitter poses');
    this.orders = scratch('particle orders');
  }

  requireRoom(check: Checks, quads: number): void {
    const span = this.slots.allocate(quads + SPARE_SLOTS);
    this.slots.free(span);
    if (span.start + span.length <= this.maxSlots) return;
    const cause = `all emitters together have room for ${this.maxSlots} particles on this device`;
    check.fail('limit-exceeded', `${cause}. Remove some, or lower their capacity.`);
  }

  allocate({ values }: Effect, quads: number): Room {
    const { effects } = this;
    const row = this.rows.allocate(1).start;
    const slots = this.slots.allocate(quads + SPARE_SLOTS);
    const order = values.isSorted ? this.orderArena.allocate(quads) : { start: 0, length: 0 };
    const first = row * EffectStruct.words;
    effects.edit(first, EffectStruct.words);
    for (const [field, value] of Object.entries({ ...values, start: slots.start, orderStart: order.start })) {
      const at = first + EffectStruct.at[field as keyof typeof EffectStruct.at];
      (INTEGERS.has(field) ? effects.words : effects.floats).set([value].flat().map(Number), at);
    }
    return { row, slots, order };
  }

  free({ row, slots, order }: Room): void {
    this.rows.free({ start: row, length: 1 });
    this.slots.free(slots);
    this.orderArena.free(order);
  }

  /** Grows the buffers for the emitters that there are, and keeps what they hold. */
  reserve(): void {
    if (this.slots.end > this.reservedSlots)
      this.reservedSlots = Math.min(Math.max(this.slots.end, this.reservedSlots * 1.5), this.maxSlots);
    grow(this.particles, this.reservedSlots * SLOT_BYTES);
    grow(this.billboards, this.reservedSlots * SLOT_BYTES);
    grow(this.poses, (this.effects.words.length / EffectStruct.words) * 2 * PoseStruct.words * 4);
  }

  private get maxSlots(): number {
    return Math.floor(this.gpu.maxStorageBytes / SLOT_BYTES);
  }
}

function grow(buffer: ScratchBuffer, bytes: number): void {
  if (!buffer.extend(bytes)) buffer.reserve(bytes);
}
