import {
  MeshletDrawingPipeline,
  type MeshletDrawingPipelineParameters,
} from 'three/addons/pipelines/MeshletDrawingPipeline.js';
import { type Camera, type Scene, WebGPURenderer } from 'three/webgpu';

/** Switches a WebGPU renderer to culling and choosing detail on the GPU, and waits until the meshlets are built. */
export async function useMeshlets(
  renderer: object,
  scene: Scene,
  camera: Camera,
  options?: MeshletDrawingPipelineParameters,
) {
  if (!(renderer instanceof WebGPURenderer)) throw new Error('Meshlets need the WebGPU renderer.');
  renderer.drawingPipeline = new MeshletDrawingPipeline(options);
  await renderer.compileAsync(scene, camera);
}
