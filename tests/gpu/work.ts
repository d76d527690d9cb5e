// Counts what a renderer asks of its device from now on, by watching the real calls.
import { onTestFinished, vi } from 'vitest';

export function watchWork({ device }) {
  const spies = [];
  const watch = (object, method) => {
    const spy = vi.spyOn(object, method);
    spy.mockClear();
    spies.push(spy);
    return spy.mock;
  };
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
  });
  const pipelines = watch(GPUComputePassEncoder.prototype, 'setPipeline');
  const dispatches = watch(GPUComputePassEncoder.prototype, 'dispatchWorkgroups');
  const passes = watch(GPUCommandEncoder.prototype, 'beginRenderPass');
  const recorded = watch(GPURenderBundleEncoder.prototype, 'drawIndexedIndirect');
  const groups = watch(device, 'createBindGroup');
  const atOnce = [watch(device, 'createRenderPipeline'), watch(device, 'createComputePipeline')];
  const labels = ({ calls }) => calls.map(([{ label }]) => label);
  return {
    /** Of the kernels with this label, in whole workgroups of 64. */
    invocations: (label) =>
      dispatches.calls.reduce(
        (sum, [x, y = 1], i) => sum + (pipelines.calls[i][0].label === label ? x * y * 64 : 0),
        0,
      ),
    passes: () => labels(passes),
    bindGroups: () => labels(groups),
    recordedDraws: () => recorded.calls.length,
    /** The pipelines that were not built in the background. */
    builtAtOnce: () => atOnce.flatMap(labels),
  };
}
