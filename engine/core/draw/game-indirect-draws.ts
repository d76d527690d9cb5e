// Draws from a game's own indirect buffer. Its arguments are copied into the renderer's and not used in place, which
// keeps them working as wireframes, inside lenses, and where the device lacks `indirect-first-instance`.
import { MirroredBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { Kernel } from '../gpu/kernel.ts';
import { defineStruct } from '../gpu/struct.ts';
import type { GameBuffer } from '../resources/game-buffers.ts';
import { type IndirectDraw, strideOf } from '../scene/indirect-draw.ts';
import { IndirectArgsStruct } from '../shading/structs.ts';
import type { DrawPacket } from './draw-packet.ts';
import code from './game-indirect-draws.wgsl?raw';
import type { IndirectBuffer } from './indirect-buffer.ts';

const JobStruct = defineStruct('Job', {
  offset: 'u32',
  stride: 'u32',
  count: 'u32',
  indexed: 'u32',
  firstArgs: 'u32',
  available: 'u32',
  // The rest is for draws whose vertex stage assembles the primitives. For all others `elementsPerPrimitive` is 0.
  size: 'u32',
  step: 'u32',
  closes: 'u32',
  elementsPerPrimitive: 'u32',
});

/** Uniforms are bound at multiples of 256 bytes. */
const JOB_STRIDE = 64;

export class GameIndirectDraws {
  private readonly indirect: IndirectBuffer;
  private readonly kernel: Kernel;
  private readonly store: MirroredBuffer;
  private readonly jobs: { source: GameBuffer; count: number }[] = [];

  constructor(gpu: Gpu, indirect: IndirectBuffer) {
    this.indirect = indirect;
    this.kernel = new Kernel(gpu, 'translate indirect draws', code + JobStruct.wgsl + IndirectArgsStruct.wgsl);
    this.store = new MirroredBuffer(gpu, 'indirect draw translations', GPUBufferUsage.UNIFORM);
  }

  queue(packet: DrawPacket, draw: IndirectDraw, source: GameBuffer, firstArgs: number): void {
    const { indexed, length, rule, topology } = packet.key.mesh.pattern;
    const job: Record<keyof typeof JobStruct.at, number> = {
      offset: draw.offset / 4,
      stride: strideOf(draw, indexed) / 4,
      count: draw.count,
      indexed: Number(indexed),
      firstArgs,
      available: length,
      size: rule.size,
      step: rule.step,
      closes: Number(topology === 'line-loop'),
      elementsPerPrimitive: packet.form.pulled ? packet.form.elementsPerPrimitive : 0,
    };
    const start = this.jobs.length * JOB_STRIDE;
    this.store.edit(start, JOB_STRIDE);
    for (const [field, offset] of Object.entries(JobStruct.at))
      this.store.words[start + offset] = job[field as keyof typeof job];
    this.jobs.push({ source, count: draw.count });
  }

  translate(pass: GPUComputePassEncoder): void {
    if (this.jobs.length === 0) return;
    const buffer = this.store.flush();
    for (const [index, { source, count }] of this.jobs.entries()) {
      const job = { buffer, offset: index * JOB_STRIDE * 4, size: JOB_STRIDE * 4 };
      this.kernel.bind(() => [job, source.buffer, this.indirect.store.flush()])(pass, count);
    }
    this.jobs.length = 0;
  }
}
