// WebGPU copies texels but cannot scale or convert them, so a blit is a draw.
import code from './blit.wgsl?raw';
import type { Gpu } from './gpu.ts';

export function blit(
  gpu: Gpu,
  encoder: GPUCommandEncoder,
  source: GPUTextureView,
  destination: GPUTextureView,
  format: GPUTextureFormat,
  filter: GPUFilterMode = 'linear',
): void {
  const label = 'blit';
  const pipeline = gpu.shared(`blit ${format}`, () => {
    gpu.counts.pipelinesCompiled++;
    const module = gpu.device.createShaderModule({ label, code });
    const fragment = { module, targets: [{ format }] };
    return gpu.device.createRenderPipeline({ label, layout: 'auto', vertex: { module }, fragment });
  });
  const entries = [source, gpu.sampler({ minFilter: filter, magFilter: filter })].map((resource, binding) => ({
    binding,
    resource,
  }));
  const pass = encoder.beginRenderPass({
    label,
    colorAttachments: [{ view: destination, loadOp: 'clear', storeOp: 'store' }],
  });
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, gpu.device.createBindGroup({ label, layout: pipeline.getBindGroupLayout(0), entries }));
  pass.draw(3);
  pass.end();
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
      blit(gpu, encoder, levelView(texture, level - 1, layer), levelView(texture, level, layer), texture.format);
    }
  }
}
