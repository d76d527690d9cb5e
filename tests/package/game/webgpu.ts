// Only type-checked: WebGPU's names come with the package, and are not `any`.
import type { Renderer } from 'drawbridge-gpu';

export function useWebGpu(renderer: Renderer): GPUBuffer {
  renderer.createTexture({ width: 1, height: 1, sampler: { magFilter: 'nearest' } });
  // @ts-expect-error
  renderer.createTexture({ width: 1, height: 1, sampler: { magFilter: 'sharp' } });
  return renderer.device.createBuffer({ size: 4, usage: GPUBufferUsage.STORAGE });
}

export const flags: number[] = [GPUTextureUsage.COPY_SRC, GPUShaderStage.COMPUTE, GPUMapMode.READ, GPUColorWrite.ALL];
