import type { Blend, LogicOp } from './blend.ts';
import type { Color } from './material-options.ts';
import type { ShaderOptions } from './shaders.ts';

/** A whole stage or two in the game's own WGSL. A stage without an entry point stays the built-in one. */
export interface PipelineShaderOptions extends ShaderOptions {
  /** The name of a `@vertex` function that takes a `DrawInput`. */
  vertex?: string;
  /** The name of a `@fragment` function. After the built-in vertex stage it takes `Varyings`. */
  fragment?: string;
}

/** How one colour attachment is written. */
export interface ColorTargetOptions {
  /** Default: what the material's `alphaMode` implies. */
  blend?: Blend;
  /** `GPUColorWrite` bits. Default 15, all four channels. */
  writeMask?: number;
  /** In place of blending, on 8-bit attachments. Each entity costs a copy of the attachment. */
  logicOp?: LogicOp;
}

/** Options of `createPipeline`. Depths run from 0 (near) to 1 (far), so `'less'` is nearer. */
export interface PipelineOptions extends ColorTargetOptions {
  label?: string;
  /** Entities with a lower order are drawn first, whatever else they are. Default 0. */
  order?: number;
  shader?: PipelineShaderOptions;

  /** `'line'` draws a wireframe. Default `'fill'`. */
  polygonMode?: 'fill' | 'line' | 'point';
  /** Default: `'back'` for filled triangles of a single-sided material, else `'none'`. */
  cullMode?: GPUCullMode | 'front-and-back';
  frontFace?: GPUFrontFace;
  /** In pixels. Default 1. */
  lineWidth?: number;
  /** In pixels. Default 1. */
  pointSize?: number;
  /** Takes a primitive's colour and normal from its provoking vertex. Default: on if `provokingVertex` is given. */
  flatShading?: boolean;
  provokingVertex?: 'first' | 'last';
  /** Draws each filled triangle's edges as part of its face, where they cannot z-fight. `width` is in pixels. */
  edges?: { color?: Color; width?: number };
  rasterizerDiscard?: boolean;
  /** Depth clamp: what lies outside the near and far planes is drawn on them. */
  unclippedDepth?: boolean;
  /** In units of the depth buffer's resolution; positive is away from the camera. */
  depthBias?: number;
  depthBiasSlopeScale?: number;
  depthBiasClamp?: number;

  /** The samples that may be written. */
  sampleMask?: number;
  alphaToCoverageEnabled?: boolean;
  /** Runs the fragment stage for each sample. */
  sampleShading?: boolean;

  /** `false` neither tests nor writes depth. */
  depthTest?: boolean;
  /** Default: on unless blending. */
  depthWriteEnabled?: boolean;
  /** Default `'less-equal'`. */
  depthCompare?: GPUCompareFunction;
  /** Draws only where the depth already stored lies within `[min, max]`. */
  depthBounds?: ArrayLike<number>;

  stencilFront?: GPUStencilFaceState;
  /** Default: as `stencilFront`. */
  stencilBack?: GPUStencilFaceState;
  stencilReadMask?: number;
  stencilWriteMask?: number;
  stencilReference?: number;

  /** Overrides `blend`, `writeMask` and `logicOp` for each colour attachment. */
  targets?: ColorTargetOptions[];
  blendConstant?: Color;
}
