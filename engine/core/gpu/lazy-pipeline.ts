// A pipeline of the renderer's own that draws no entities. It is built in the background where a rehearsal gives
// warning of it, and else at its first use.

import type { Gpu } from './gpu.ts';

type PipelineFor<Descriptor> = Descriptor extends GPUComputePipelineDescriptor ? GPUComputePipeline : GPURenderPipeline;

export class LazyPipeline<Descriptor extends GPUComputePipelineDescriptor | GPURenderPipelineDescriptor> {
  private readonly gpu: Gpu;
  private readonly describe: () => Descriptor;
  private readonly slot: () => { pipeline?: GPUComputePipeline | GPURenderPipeline; isStarted?: boolean };

  constructor(gpu: Gpu, describe: () => Descriptor) {
    this.gpu = gpu;
    this.slot = gpu.perDevice(() => ({}));
    this.describe = () => {
      gpu.coldPipelines.delete(this);
      gpu.counts.pipelinesCompiled++;
      return describe();
    };
    gpu.coldPipelines.add(this);
  }

  /** Nothing in a rehearsal, which draws nothing. */
  get(): PipelineFor<Descriptor> | undefined {
    if (this.gpu.isRehearsing) return void this.warm();
    const slot = this.slot();
    if (!slot.pipeline) {
      const { device } = this.gpu;
      const descriptor = this.describe();
      slot.pipeline =
        'compute' in descriptor ? device.createComputePipeline(descriptor) : device.createRenderPipeline(descriptor);
    }
    return slot.pipeline as PipelineFor<Descriptor>;
  }

  /** Unless it `isAwaited`, nothing waits for it. */
  warm(isAwaited = true): void {
    const slot = this.slot();
    if (slot.pipeline || slot.isStarted) return;
    const { device, pending } = this.gpu;
    const descriptor = this.describe();
    slot.isStarted = true;
    const done = (
      'compute' in descriptor
        ? device.createComputePipelineAsync(descriptor)
        : device.createRenderPipelineAsync(descriptor)
    )
      .then((pipeline) => {
        slot.pipeline ??= pipeline;
      })
      // The first use tries again, and reports why it fails.
      .catch(() => {})
      .finally(() => pending.delete(done));
    if (isAwaited) pending.add(done);
  }
}

/** One for each key and device. */
export const sharedPipeline = (gpu: Gpu, key: string, describe: () => GPURenderPipelineDescriptor) =>
  gpu.shared(key, () => new LazyPipeline(gpu, describe)).get();
