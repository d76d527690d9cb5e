// The half of a renderer's methods that make, change and destroy resources.
import type { VertexData } from '../geometry/geometry.ts';
import { Checks } from '../gpu/checks.ts';
import type { BufferOptions } from './game-buffers.ts';
import type {
  BufferHandle,
  MaterialHandle,
  MeshHandle,
  PipelineHandle,
  RenderTargetHandle,
  TextureHandle,
} from './handles.ts';
import type { MaterialOptions } from './material-options.ts';
import type { MeshOptions } from './meshes.ts';
import type { ParameterValue } from './parameters.ts';
import type { PipelineOptions } from './pipeline-options.ts';
import type { RenderTargetOptions } from './render-targets.ts';
import type { Resources } from './resources.ts';
import type { TextureOptions, TexturePixels } from './texture-options.ts';
import type { TextureRegion } from './textures.ts';

export abstract class ResourceCalls {
  /** @internal Throws once the renderer is destroyed. */
  protected abstract get resources(): Resources;

  /** Copies the geometry into the shared arena. */
  createMesh(geometry: MeshOptions): MeshHandle {
    return this.resources.meshes.create(geometry);
  }

  /** Replaces all of a mesh's geometry. Its entities follow, Static ones too. */
  updateMesh(mesh: MeshHandle, geometry: MeshOptions): void {
    this.resources.meshes.update(mesh, geometry);
  }

  /** Overwrites some attributes of some vertices in place, and uploads only those vertices. */
  updateMeshVertices(mesh: MeshHandle, vertices: VertexData, firstVertex = 0): void {
    this.resources.meshes.updateVertices(mesh, vertices, firstVertex);
  }

  destroyMesh(mesh: MeshHandle): void {
    this.resources.meshes.destroy(mesh);
  }

  createMaterial(options: MaterialOptions = {}): MaterialHandle {
    return this.resources.materials.create(options);
  }

  /** A new material like this one as it is now, but for the given options. The two share textures, and nothing else. */
  cloneMaterial(material: MaterialHandle, changes: MaterialOptions = {}): MaterialHandle {
    return this.resources.materials.clone(material, changes);
  }

  /** Changes the given options and keeps the rest. */
  updateMaterial(material: MaterialHandle, options: MaterialOptions): void {
    this.resources.materials.update(material, options);
  }

  destroyMaterial(material: MaterialHandle): void {
    this.resources.materials.destroy(material);
  }

  /** A pipeline is immutable, and equal descriptions give the same handle. */
  createPipeline(options: PipelineOptions = {}): PipelineHandle {
    return this.resources.pipelines.create(options);
  }

  /** The handle stays valid until it has been destroyed as often as it was created. */
  destroyPipeline(pipeline: PipelineHandle): void {
    this.resources.pipelines.destroy(pipeline);
  }

  /** Changes some of the parameters that the owner's `shader` option declared. */
  setParameters(owner: MaterialHandle | MeshHandle | PipelineHandle, values: Record<string, ParameterValue>): void {
    const check = new Checks('setParameters');
    const { materials, meshes, pipelines, shaders } = this.resources;
    const material = materials.registry.get(owner);
    if (material) {
      materials.setParameters(check, material, values);
      return;
    }
    const mesh = meshes.registry.get(owner);
    const found = mesh?.batchKey ?? pipelines.registry.get(owner);
    if (!found) check.reject('owner', owner, 'the handle of a living material, mesh or pipeline', 'unknown-handle');
    shaders.setParameters(check, mesh?.generator?.shader ?? found?.shader, values);
  }

  createTexture(options: TextureOptions): TextureHandle {
    return this.resources.textures.create(options);
  }

  /** Replaces all of a texture's texels, at any size. What uses it follows. */
  updateTexture(texture: TextureHandle, pixels: TexturePixels): void {
    this.resources.textures.update(texture, pixels);
  }

  /** Overwrites a rectangle of a texture that was made from `data`, and uploads only that. */
  updateTextureRegion(texture: TextureHandle, region: TextureRegion): void {
    this.resources.textures.updateRegion(texture, region);
  }

  /** For custom passes. Ask in each frame: a resize or a device loss replaces it. */
  getTexture(texture: TextureHandle): GPUTexture {
    return this.resources.textures.expose(texture);
  }

  destroyTexture(texture: TextureHandle): void {
    this.resources.textures.destroy(texture);
  }

  /** Something for cameras to draw into, with a depth and stencil buffer of its own. */
  createRenderTarget(options: RenderTargetOptions): RenderTargetHandle {
    return this.resources.targets.create(options);
  }

  /** The texture of one of a target's colour attachments, for materials to use. */
  getTargetTexture(target: RenderTargetHandle, attachment = 0): TextureHandle {
    return this.resources.targets.textureOf(target, attachment);
  }

  resizeRenderTarget(target: RenderTargetHandle, width: number, height: number): void {
    this.resources.targets.resize(target, width, height);
  }

  /** Destroys its textures too. */
  destroyRenderTarget(target: RenderTargetHandle): void {
    this.resources.targets.destroy(target);
  }

  /** A buffer for custom shaders, compute passes and indirect draws. */
  createBuffer(options: BufferOptions): BufferHandle {
    return this.resources.buffers.create(options);
  }

  /** `offset` is in bytes. */
  updateBuffer(buffer: BufferHandle, data: ArrayBufferView, offset = 0): void {
    this.resources.buffers.update(buffer, data, offset);
  }

  /** For custom passes. Ask in each frame: a device loss replaces it. */
  getBuffer(buffer: BufferHandle): GPUBuffer {
    return this.resources.buffers.registry.require(new Checks('getBuffer'), 'buffer', buffer).buffer;
  }

  /** The buffer's contents once the frames submitted so far are done. */
  async readBuffer(buffer: BufferHandle): Promise<ArrayBuffer> {
    return this.resources.buffers.read(buffer);
  }

  destroyBuffer(buffer: BufferHandle): void {
    this.resources.buffers.destroy(buffer);
  }
}
