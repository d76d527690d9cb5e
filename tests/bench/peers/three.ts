import { WebGLRenderer } from 'three';
import { WebGPURenderer } from 'three/webgpu';

export interface ThreeParams {
  backend: 'webgl' | 'webgpu';
}

/** A three.js renderer with one sample and no tone mapping. */
export async function startThree(canvas: HTMLCanvasElement, { backend }: ThreeParams) {
  const options = { canvas, antialias: false, alpha: false, powerPreference: 'high-performance' } as const;
  if (backend === 'webgl') return new WebGLRenderer(options);
  const renderer = await new WebGPURenderer(options).init();
  if (!('isWebGPUBackend' in renderer.backend)) throw new Error('three.js fell back to WebGL.');
  return renderer;
}
