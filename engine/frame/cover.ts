// Draws one triangle over a view, inside its render pass: for backdrops, and to put back a picture that was worked on.

import type { BindingSet } from '../core/gpu/bindings.ts';
import { sharedPipeline } from '../core/gpu/lazy-pipeline.ts';
import { NESTING_BITS, stencilLevel } from '../core/shading/draw-state.ts';
import { ViewStruct } from '../core/shading/structs.ts';
import type { PassWriter } from './pass-writer.ts';
import type { View } from './view.ts';

export interface Cover {
  label: string;
  /** Equal for equal code. */
  key: string;
  /** Both stages, with `View`. The triangle lies at the far plane. */
  code(): string;
  group: BindingSet;
  /** The colour attachment that it writes. Default 0. */
  attachment?: number;
  /** Whether it keeps to the pixels that nothing was drawn on. */
  isBehindAll?: boolean;
}

export function drawCover(writer: PassWriter, view: View, cover: Cover): void {
  const pipeline = pipelineFor(view, cover);
  if (!pipeline) return;
  writer.lend((pass) => {
    pass.setStencilReference(stencilLevel(view.setup.lenses.length));
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, cover.group.group());
    pass.draw(3);
  });
}

function pipelineFor({ setup, batching: { gpu } }: View, cover: Cover): GPURenderPipeline | undefined {
  const { label, group, attachment = 0 } = cover;
  const { colorFormats, depthFormat, samples } = setup.target;
  const isNested = setup.lenses.length > 0;
  return sharedPipeline(gpu, `${label} ${cover.key} ${colorFormats} ${samples} ${isNested}`, () => {
    const { device } = gpu;
    const module = device.createShaderModule({ label, code: cover.code() + ViewStruct.wgsl + group.wgsl(0) });
    const face: GPUStencilFaceState = { compare: isNested ? 'equal' : 'always' };
    return {
      label,
      layout: device.createPipelineLayout({ label, bindGroupLayouts: [group.layout()] }),
      vertex: { module },
      fragment: {
        module,
        targets: colorFormats.map((format, index) => ({
          format,
          writeMask: index === attachment ? GPUColorWrite.ALL : 0,
        })),
      },
      multisample: { count: samples },
      depthStencil: {
        format: depthFormat,
        depthCompare: cover.isBehindAll ? 'greater-equal' : 'always',
        depthWriteEnabled: false,
        stencilFront: face,
        stencilBack: face,
        stencilReadMask: NESTING_BITS,
        stencilWriteMask: 0,
      },
    };
  });
}
