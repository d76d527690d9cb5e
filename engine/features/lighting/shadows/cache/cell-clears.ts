// Clears the cells that a frame redraws. Only the GPU knows which they are, so it lists them for an indirect draw.

import { createBindGroup } from '../../../../core/gpu/bindings.ts';
import { type MirroredBuffer, ScratchBuffer } from '../../../../core/gpu/buffers.ts';
import type { Gpu } from '../../../../core/gpu/gpu.ts';
import { type Dispatch, Kernel } from '../../../../core/gpu/kernel.ts';
import { LazyPipeline } from '../../../../core/gpu/lazy-pipeline.ts';
import code from './clear-cells.wgsl?raw';
import { CELLS, MAPS_WGSL, MAX_RUNS } from './structs.ts';
import takeCode from './take-cells.wgsl?raw';

const ARGS_BYTES = 16;

export class CellClears {
  private readonly gpu: Gpu;
  /** Each atlas's indirect arguments, and then their runs of cells. */
  private readonly runs: ScratchBuffer;
  private readonly take: Dispatch;
  private readonly pipeline: LazyPipeline<GPURenderPipelineDescriptor>;
  private readonly group: () => GPUBindGroup;

  constructor(gpu: Gpu, maps: MirroredBuffer, cells: ScratchBuffer) {
    const label = 'clear shadow cells';
    this.gpu = gpu;
    this.runs = new ScratchBuffer(gpu, 'shadow cell runs', GPUBufferUsage.STORAGE | GPUBufferUsage.INDIRECT);
    this.take = new Kernel(gpu, 'take shadow cells', takeCode + MAPS_WGSL).bind(() => [
      maps.flush(),
      cells.buffer,
      this.runs.buffer,
    ]);
    this.pipeline = new LazyPipeline<GPURenderPipelineDescriptor>(gpu, () => ({
      label,
      layout: 'auto',
      vertex: { module: gpu.device.createShaderModule({ label, code: code + MAPS_WGSL }) },
      depthStencil: { format: 'depth32float', depthCompare: 'always', depthWriteEnabled: true },
    }));
    this.group = gpu.madeOf(
      () => [maps.flush(), this.runs.buffer],
      (buffers) => createBindGroup(gpu, label, this.built.getBindGroupLayout(0), buffers),
    );
  }

  private get built(): GPURenderPipeline {
    return this.pipeline.get() as GPURenderPipeline;
  }

  /** Of `count` maps, the first `inFirstAtlas` lie in the first atlas. */
  list(pass: GPUComputePassEncoder, count: number, inFirstAtlas: number): void {
    this.runs.reserve(2 * ARGS_BYTES + count * MAX_RUNS * 4);
    this.gpu.write(this.runs.buffer, 0, Uint32Array.of(0, 1, 0, 0, 0, 1, inFirstAtlas * MAX_RUNS * 6, 0), 0, 8);
    this.take(pass, count * CELLS);
  }

  draw(pass: GPURenderPassEncoder, atlas: number): void {
    pass.setPipeline(this.built);
    pass.setBindGroup(0, this.group());
    pass.drawIndirect(this.runs.buffer, atlas * ARGS_BYTES);
  }

  destroy(): void {
    this.runs.destroy();
  }
}
