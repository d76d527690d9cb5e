// Translates a draw's state into WebGPU's. Depth is reversed inside, so comparisons and biases turn round here.
import type { TargetFormat } from '../resources/target.ts';
import { frontIsClockwise, type PipelineKey } from './variant.ts';

export interface FixedFunction {
  primitive: GPUPrimitiveState;
  multisample: GPUMultisampleState;
  targets: GPUColorTargetState[];
  depthStencil: GPUDepthStencilState;
}

const REVERSED: Partial<Record<GPUCompareFunction, GPUCompareFunction>> = {
  less: 'greater',
  'less-equal': 'greater-equal',
  greater: 'less',
  'greater-equal': 'less-equal',
};

export function fixedFunction(pipelineKey: PipelineKey, canUnclipDepth: boolean): FixedFunction {
  const { state, form } = pipelineKey;
  const target: TargetFormat = pipelineKey.context.target;
  const isStrip = form.topology.endsWith('strip');
  // WebGPU refuses a depth bias on lines and points; the vertex stage applies theirs, at every width.
  const bias = form.hasFaces && {
    depthBias: -Math.round(state.depthBias),
    depthBiasSlopeScale: -state.depthBiasSlopeScale,
    depthBiasClamp: -state.depthBiasClamp,
  };
  const stencil = state.stencil && {
    stencilFront: state.stencil.front,
    stencilBack: form.hasFaces ? state.stencil.back : state.stencil.front,
    stencilReadMask: state.stencilReadMask,
    stencilWriteMask: state.stencilWriteMask,
  };
  return {
    primitive: {
      topology: form.topology,
      stripIndexFormat: isStrip && form.indexed ? 'uint32' : undefined,
      cullMode: form.hasFaces ? (state.cullMode as GPUCullMode) : 'none',
      frontFace: form.hasFaces && frontIsClockwise(pipelineKey) ? 'cw' : 'ccw',
      unclippedDepth: state.unclippedDepth && canUnclipDepth,
    },
    multisample: {
      count: target.samples,
      mask: state.sampleMask,
      alphaToCoverageEnabled: state.alphaToCoverageEnabled && target.samples > 1,
    },
    targets: target.colorFormats.map((format, index) => {
      const { blend, writeMask } = state.targets[index];
      return { format, blend: pipelineKey.context.technique.blend ?? blend ?? undefined, writeMask };
    }),
    depthStencil: {
      format: target.depthFormat,
      depthWriteEnabled: state.depthWriteEnabled,
      depthCompare: REVERSED[state.depthCompare] ?? state.depthCompare,
      ...bias,
      ...stencil,
    },
  };
}
