import { createBindGroup } from './bindings.ts';
import type { Gpu } from './gpu.ts';

export const WORKGROUP_SIZE = 64;
const MAX_WORKGROUPS = 65535;

// A dispatch folds into rows, because one dimension holds at most 65,535 workgroups.
const PRELUDE = `
const WORKGROUP_SIZE = ${WORKGROUP_SIZE}u;
fn itemIndex(id: vec3u) -> u32 { return id.y * ${MAX_WORKGROUPS * WORKGROUP_SIZE}u + id.x; }
`;

/** Runs a kernel for at least `items` invocations: the shader must ignore those past its own count. */
export type Dispatch = (pass: GPUComputePassEncoder, items: number) => void;

/** A compute shader with one bind group and an invocation for each item. */
export class Kernel {
  private readonly gpu: Gpu;
  private readonly label: string;
  private readonly pipeline: () => GPUComputePipeline;

  constructor(gpu: Gpu, label: string, code: string) {
    this.gpu = gpu;
    this.label = label;
    const slot = gpu.perDevice((): { pipeline?: GPUComputePipeline } => ({}));
    const describe = (): GPUComputePipelineDescriptor => {
      gpu.coldKernels.delete(compileAhead);
      gpu.counts.pipelinesCompiled++;
      const module = gpu.device.createShaderModule({ label, code: code + PRELUDE });
      return { label, layout: 'auto', compute: { module } };
    };
    const compileAhead = async () => {
      const ofDevice = slot();
      // If this fails, the first dispatch tries again and reports why.
      const pipeline = await gpu.device.createComputePipelineAsync(describe()).catch(() => undefined);
      ofDevice.pipeline ??= pipeline;
    };
    gpu.coldKernels.add(compileAhead);
    this.pipeline = () => (slot().pipeline ??= gpu.device.createComputePipeline(describe()));
  }

  /** `resources` lists the bindings in order, and is asked again whenever one may have been replaced. */
  bind(resources: () => (GPUBuffer | GPUBufferBinding | GPUTextureView | GPUSampler)[]): Dispatch {
    const { gpu, label, pipeline } = this;
    const group = gpu.madeOf(resources, (parts) =>
      createBindGroup(gpu, label, pipeline().getBindGroupLayout(0), parts),
    );
    return (pass, items) => {
      if (items === 0) return;
      const workgroups = Math.ceil(items / WORKGROUP_SIZE);
      pass.setPipeline(pipeline());
      pass.setBindGroup(0, group());
      pass.dispatchWorkgroups(Math.min(workgroups, MAX_WORKGROUPS), Math.ceil(workgroups / MAX_WORKGROUPS));
    };
  }
}
