import type { Gpu } from '../core/gpu/gpu.ts';
import { sharedPipeline } from '../core/gpu/lazy-pipeline.ts';
import type { Target } from '../core/resources/target.ts';
import { GAME_BITS, NESTING_BITS, stencilLevel } from '../core/shading/draw-state.ts';
import { ViewStruct } from '../core/shading/structs.ts';
import code from './fill.wgsl?raw';

/** A clear inside a pass: of the pixels in the scissor whose stencil equals `reference` in the `readMask` bits. */
export interface Fill {
  color?: boolean;
  depth?: boolean;
  /** The depth to write, from 0 (near) to 1 (far, the default). */
  depthValue?: number;
  reference?: number;
  readMask?: number;
  /** What happens to the `writeMask` bits of their stencil. Default `'zero'`. */
  passOp?: GPUStencilOperation;
  writeMask?: number;
}

/** Zeroes all of the stencil that is not a lens's, in a view that lies this many lenses deep. */
export const clearGameBits = (nesting: number): Fill =>
  nesting === 0
    ? { writeMask: 255 }
    : { reference: stencilLevel(nesting), readMask: NESTING_BITS, writeMask: GAME_BITS };

const CONSTANT: GPUBlendComponent = { srcFactor: 'constant', dstFactor: 'zero' };

/** The colour is the view's, from a bind group of this `layout`; without one it is the blend constant. */
export function fillPipeline(
  gpu: Gpu,
  target: Target,
  layout: GPUBindGroupLayout | undefined,
  fill: Fill,
): GPURenderPipeline | undefined {
  const { color = false, depth = false, readMask = 0, passOp = 'zero', writeMask = 0 } = fill;
  const { colorFormats, depthFormat, samples } = target;
  const entryPoint = layout ? 'clear' : 'white';
  const blend = layout ? undefined : { color: CONSTANT, alpha: CONSTANT };
  const key = `fill ${entryPoint} ${colorFormats} ${samples} ${color} ${depth} ${readMask} ${passOp} ${writeMask}`;
  return sharedPipeline(gpu, key, () => {
    const { device } = gpu;
    const label = 'fill';
    const module = gpu.shared(label, () => device.createShaderModule({ label, code: code + ViewStruct.wgsl }));
    const face: GPUStencilFaceState = { compare: 'equal', passOp };
    return {
      label,
      layout: device.createPipelineLayout({ label, bindGroupLayouts: layout ? [layout] : [] }),
      vertex: { module },
      fragment: {
        module,
        entryPoint,
        targets: colorFormats.map((format) => ({ format, blend, writeMask: color ? GPUColorWrite.ALL : 0 })),
      },
      multisample: { count: samples },
      depthStencil: {
        format: depthFormat,
        depthCompare: 'always',
        depthWriteEnabled: depth,
        stencilFront: face,
        stencilBack: face,
        stencilReadMask: readMask,
        stencilWriteMask: writeMask,
      },
    };
  });
}
