import type { BindingSet } from '../gpu/bindings.ts';
import { ARGS_BYTES } from '../shading/structs.ts';
import type { Batching } from './batching.ts';
import type { Batch } from './bins.ts';
import type { DrawPacket } from './draw-packet.ts';

/** One indirect draw or, for an entity with an IndirectDraw, `argsCount` of them in a row. */
export interface Draw {
  packet: DrawPacket;
  /** Unset for a feature's own shapes, such as a lens's or an outline. */
  batch: Batch | undefined;
  argsIndex: number;
  argsCount: number;
  /** In the sorted phase: the first entity, and below it the number of them. */
  entity: number;
  count: number;
  /** Further batches whose entities it draws. */
  mergedWith?: Batch[];
  /** Indices that the GPU wrote, in place of the geometry arena's. */
  indices?: { readonly buffer: GPUBuffer };
  /** Commands to run just before this draw, for which the render pass is interrupted. */
  before?: (encoder: GPUCommandEncoder) => void;
}

/** Encodes draws into a pass or a bundle, setting only the state that differs from the draw before. */
export class DrawEncoder {
  private readonly commands: GPURenderPassEncoder | GPURenderBundleEncoder;
  private readonly batching: Batching;
  private readonly groups: (BindingSet | undefined)[] = [];
  private pipeline: GPURenderPipeline | undefined;
  private indices: GPUBuffer | undefined;

  constructor(batching: Batching, commands: GPURenderPassEncoder | GPURenderBundleEncoder) {
    this.batching = batching;
    this.commands = commands;
  }

  /** Call after anything else has set state, or run a bundle, in the pass. */
  forget(): void {
    this.pipeline = undefined;
    this.groups.length = 0;
    this.indices = undefined;
  }

  draw({ packet, argsIndex, argsCount, indices }: Draw): void {
    const { commands, groups, batching } = this;
    const { pipeline } = packet.compiled;
    if (!pipeline) return;
    if (pipeline !== this.pipeline) commands.setPipeline(pipeline);
    this.pipeline = pipeline;
    for (let i = 0; i < packet.groups.length; i++) {
      if (packet.groups[i] !== groups[i]) commands.setBindGroup(i, packet.groups[i].group());
      groups[i] = packet.groups[i];
    }
    if (packet.form.indexed) {
      const source = indices?.buffer ?? batching.scene.resources.meshes.geometry.store.flush();
      if (source !== this.indices) commands.setIndexBuffer(source, 'uint32');
      this.indices = source;
    }
    const buffer = batching.indirect.store.flush();
    for (let offset = argsIndex * ARGS_BYTES; offset < (argsIndex + argsCount) * ARGS_BYTES; offset += ARGS_BYTES) {
      commands.setVertexBuffer(0, buffer, offset, ARGS_BYTES);
      if (packet.form.indexed) commands.drawIndexedIndirect(buffer, offset);
      else commands.drawIndirect(buffer, offset);
    }
  }
}
