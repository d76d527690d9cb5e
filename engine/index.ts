// Brings WebGPU's global types into a game's project.
export type * from '#webgpu-types';
export type { Components } from './components.ts';
export type { Box, Vector3 } from './core/geometry/bounds.ts';
export { eulerRotation } from './core/geometry/euler-rotation.ts';
export type { Geometry, VertexData } from './core/geometry/geometry.ts';
export type { Rect } from './core/geometry/projection.ts';
export { box, capsule, cone, cylinder, disc, plane, type Shape, sphere, torus } from './core/geometry/shapes.ts';
export type { Topology } from './core/geometry/topology.ts';
export type { Features } from './core/gpu/device.ts';
export { DrawbridgeError, type ErrorCode } from './core/gpu/errors.ts';
export type { Blend, LogicOp } from './core/resources/blend.ts';
export type { BufferOptions } from './core/resources/game-buffers.ts';
export type {
  BufferHandle,
  MaterialHandle,
  MeshHandle,
  PipelineHandle,
  RenderTargetHandle,
  TextureHandle,
} from './core/resources/handles.ts';
export type { Color, MaterialOptions, TextureMap } from './core/resources/material-options.ts';
export type { MeshOptions } from './core/resources/meshes.ts';
export type { Parameter, ParameterValue } from './core/resources/parameters.ts';
export type { ColorTargetOptions, PipelineOptions, PipelineShaderOptions } from './core/resources/pipeline-options.ts';
export type { RenderTargetOptions } from './core/resources/render-targets.ts';
export type { SamplerOptions } from './core/resources/samplers.ts';
export type { ShaderOptions } from './core/resources/shaders.ts';
export { srgb } from './core/resources/srgb.ts';
export type { TextureOptions, TexturePixels } from './core/resources/texture-options.ts';
export type { TextureRegion } from './core/resources/textures.ts';
export { getEntityLabel, setEntityLabel } from './core/scene/entity-labels.ts';
export { setParent } from './core/scene/set-parent.ts';
export { setTransform, type TransformOptions } from './core/scene/set-transform.ts';
export { type SpawnOptions, spawn } from './core/scene/spawn.ts';
export { type CameraOptions, spawnCamera } from './core/scene/spawn-camera.ts';
export { getWorldMatrix, type NodeOptions, removeTree, spawnGroup } from './core/scene/spawn-node.ts';
export { lookRotation } from './core/scene/transforms.ts';
export type { ToneMapping } from './core/shading/draw-state.ts';
export { type ClipPlaneOptions, spawnClipPlane } from './features/clip-planes/spawn-clip-plane.ts';
export { type ClearOptions, clearRect } from './features/custom-passes/clear-rect.ts';
export type {
  EncoderContext,
  EndContext,
  PassOptions,
  PassRead,
  PassTextures,
  ViewContext,
} from './features/custom-passes/custom-passes.ts';
export { type BlitOptions, blit } from './features/custom-passes/game-blit.ts';
export { type LoadTextureOptions, loadTexture, type TextureSource } from './features/images/load-texture.ts';
export {
  type LensInside,
  type LensOptions,
  type MirrorOptions,
  type PortalOptions,
  spawnLens,
  spawnMirror,
  spawnPortal,
} from './features/lenses/spawn-lens.ts';
export { LIGHT_TYPES, type LightOptions, type ShadowOptions, spawnLight } from './features/lights/spawn-light.ts';
export { type OutlineOptions, setOutline } from './features/outlines/set-outline.ts';
export type { PickResult } from './features/picking/picking.ts';
export { type Ray, screenToRay, worldToScreen } from './features/picking/rays.ts';
export type { CompileRequest } from './frame/compile-ahead.ts';
export type { RendererStats } from './frame/inspection.ts';
export { createRenderer, type Renderer } from './renderer.ts';
export type { LostContents, RendererOptions } from './renderer-options.ts';
