// WebGPU copies texels but cannot scale or convert them, so a blit is a draw.

import code from './blit.wgsl?raw';
import type { Gpu } from './gpu.ts';
import { sharedPipeline } from './lazy-pipeline.ts';

export interface BlitParts {
  /** The name of its pass. */
  label?: string;
  filter?: GPUFilterMode;
  premultiply?: boolean;
  /** x, y, width and height, as fractions of the source. */
  from?: number[];
  /** x, y, width and height, in texels of the destination, whose other texels are then kept. */
  to?: [number, number, number, number];
}

export function blit(
  gpu: Gpu,
  encoder: GPUCommandEncoder,
  source: GPUTextureView,
  destination: GPUTextureView,
  format: GPUTextureFormat,
  { label = 'blit', filter = 'linear', premultiply, from, to }: BlitParts = {},
): void {
  const entryPoint = premultiply ? 'premultiply' : 'copy';
  const pipeline = sharedPipeline(gpu, `blit ${entryPoint} ${format}`, () => {
    const module = gpu.device.createShaderModule({ label, code });
    const fragment = { module, entryPoint, targets: [{ format }] };
    return { label, layout: 'auto', vertex: { module }, fragment };
  });
  if (!pipeline) return;
  const buffer = from ? uniformOf(gpu, from) : gpu.shared('whole source', () => uniformOf(gpu, [0, 0, 1, 1]));
  const sampler = gpu.sampler({ minFilter: filter, magFilter: filter });
  const entries = [source, sampler, { buffer }].map((resource, binding) => ({ binding, resource }));
  const pass = gpu.beginRenderPass(encoder, {
    label,
    colorAttachments: [{ view: destination, loadOp: to ? 'load' : 'clear', storeOp: 'store' }],
  });
  if (to) pass.setViewport(...to, 0, 1);
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, gpu.device.createBindGroup({ label, layout: pipeline.getBindGroupLayout(0), entries }));
  pass.draw(3);
  pass.end();
}

/**
 * Not made through `Gpu.createBuffer`, which would have every bind group made again. The garbage collector frees it.
 */
function uniformOf({ device }: Gpu, floats: number[]): GPUBuffer {
  const buffer = device.createBuffer({
    label: 'blit',
    size: 16,
    usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST,
  });
  device.queue.writeBuffer(buffer, 0, new Float32Array(floats));
  return buffer;
}

/** A view that can be drawn to: one level of one layer. */
export function levelView(texture: GPUTexture, baseMipLevel = 0, baseArrayLayer = 0): GPUTextureView {
  const { label } = texture;
  return texture.createView({
    label,
    dimension: '2d',
    baseMipLevel,
    mipLevelCount: 1,
    baseArrayLayer,
    arrayLayerCount: 1,
  });
}

export function generateMipmaps(gpu: Gpu, encoder: GPUCommandEncoder, texture: GPUTexture): void {
  for (let layer = 0; layer < texture.depthOrArrayLayers; layer++) {
    for (let level = 1; level < texture.mipLevelCount; level++) {
      const [larger, smaller] = [levelView(texture, level - 1, layer), levelView(texture, level, layer)];
      blit(gpu, encoder, larger, smaller, texture.format, { label: 'mipmaps' });
    }
  }
}
