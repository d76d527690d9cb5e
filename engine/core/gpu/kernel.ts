import { createBindGroup } from './bindings.ts';
import type { Gpu } from './gpu.ts';
import { LazyPipeline } from './lazy-pipeline.ts';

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
  readonly pipeline: LazyPipeline<GPUComputePipelineDescriptor>;

  constructor(gpu: Gpu, label: string, code: string) {
    this.gpu = gpu;
    this.label = label;
    this.pipeline = new LazyPipeline(gpu, () => ({
      label,
      layout: 'auto',
      compute: { module: gpu.device.createShaderModule({ label, code: code + PRELUDE }) },
    }));
  }

  /** `resources` lists the bindings in order, and is asked again whenever one may have been replaced. */
  bind(resources: () => (GPUBuffer | GPUBufferBinding | GPUTextureView | GPUSampler)[]): Dispatch {
    const { gpu, label, pipeline } = this;
    const group = gpu.madeOf(resources, (parts) =>
      createBindGroup(gpu, label, (pipeline.get() as GPUComputePipeline).getBindGroupLayout(0), parts),
    );
    return (pass, items) => {
      const built = items > 0 && pipeline.get();
      if (!built) return;
      const workgroups = Math.ceil(items / WORKGROUP_SIZE);
      pass.setPipeline(built);
      pass.setBindGroup(0, group());
      pass.dispatchWorkgroups(Math.min(workgroups, MAX_WORKGROUPS), Math.ceil(workgroups / MAX_WORKGROUPS));
    };
  }
}
