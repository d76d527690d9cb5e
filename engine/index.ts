// Brings WebGPU's global types into a game's project.
export type * from '#webgpu-types';
export type { Box, Vector3 } from './geometry/bounds.ts';
export type { Geometry, VertexData } from './geometry/geometry.ts';
export type { Rect } from './geometry/projection.ts';
export { box, capsule, cone, cylinder, disc, plane, type Shape, sphere, torus } from './geometry/shapes.ts';
export type { Topology } from './geometry/topology.ts';
export type { Features } from './gpu/device.ts';
export { DrawbridgeError, type ErrorCode } from './gpu/errors.ts';
export type { RendererStats } from './inspection.ts';
export { type LoadTextureOptions, loadTexture, type TextureSource } from './load-texture.ts';
export { type ClearOptions, clearRect } from './passes/clear-rect.ts';
export type { CompileRequest } from './passes/compile-ahead.ts';
export type { EncoderContext, EndContext, PassOptions, ViewContext } from './passes/custom-passes.ts';
export { type BlitOptions, blit } from './passes/game-blit.ts';
export type { PickResult } from './passes/picking.ts';
export { type Ray, screenToRay, worldToScreen } from './passes/rays.ts';
export { createRenderer, type Renderer } from './renderer.ts';
export type { LostContents, RendererOptions } from './renderer-options.ts';
export type { Blend, LogicOp } from './resources/blend.ts';
export type { BufferOptions } from './resources/game-buffers.ts';
export type {
  BufferHandle,
  MaterialHandle,
  MeshHandle,
  PipelineHandle,
  RenderTargetHandle,
  TextureHandle,
} from './resources/handles.ts';
export type { Color, MaterialOptions, TextureMap } from './resources/material-options.ts';
export type { MeshOptions } from './resources/meshes.ts';
export type { Parameter, ParameterValue } from './resources/parameters.ts';
export type { ColorTargetOptions, PipelineOptions, PipelineShaderOptions } from './resources/pipeline-options.ts';
export type { RenderTargetOptions } from './resources/render-targets.ts';
export type { SamplerOptions } from './resources/samplers.ts';
export type { ShaderOptions } from './resources/shaders.ts';
export type { TextureOptions, TexturePixels } from './resources/texture-options.ts';
export type { TextureRegion } from './resources/textures.ts';
export type { Components } from './scene/component-types.ts';
export { type OutlineOptions, setOutline } from './scene/set-outline.ts';
export { setTransform, type TransformOptions } from './scene/set-transform.ts';
export { type SpawnOptions, spawn } from './scene/spawn.ts';
export { type CameraOptions, spawnCamera } from './scene/spawn-camera.ts';
export { type ClipPlaneOptions, spawnClipPlane } from './scene/spawn-clip-plane.ts';
export {
  type LensInside,
  type LensOptions,
  type MirrorOptions,
  type PortalOptions,
  spawnLens,
  spawnMirror,
  spawnPortal,
} from './scene/spawn-lens.ts';
export { LIGHT_TYPES, type LightOptions, type ShadowOptions, spawnLight } from './scene/spawn-light.ts';
export { getWorldMatrix, type NodeOptions, removeTree, spawnGroup } from './scene/spawn-node.ts';
export { lookRotation } from './scene/transforms.ts';
export type { ToneMapping } from './shading/draw-state.ts';
