export type Floats<Field extends string> = { readonly [name in Field]: Float32Array };
export type Words<Field extends string> = { readonly [name in Field]: Uint32Array };
export type Rgba = Floats<'r' | 'g' | 'b' | 'a'>;

/** The components that belong to no feature. */
export interface CoreComponents {
  /** Position, rotation and scale, relative to the parent. */
  readonly Transform: Floats<'x' | 'y' | 'z' | 'qx' | 'qy' | 'qz' | 'qw' | 'sx' | 'sy' | 'sz'>;
  /** The entity whose transform and visibility this one follows; 0 for none. */
  readonly Parent: Words<'id'>;
  /** `visible` 0 hides an entity and all below it. A view draws those whose `layers` share a bit with its own. */
  readonly Visibility: Words<'visible' | 'layers'>;
  readonly Mesh: Words<'id'>;
  /** 0 is the default material. */
  readonly Material: Words<'id'>;
  /** 0 is the pipeline that the material implies. */
  readonly Pipeline: Words<'id'>;
  /** A tag: the entity is read at the first frame after it is added, and again only after `renderer.touch`. */
  readonly Static: Record<never, never>;
  /** Multiplies the material's colour. */
  readonly Tint: Rgba;
  /** Adds to the light that the material gives off, as for a hit flash. */
  readonly Emission: Floats<'r' | 'g' | 'b'>;
  /** Four numbers for custom shaders, which read them as `vertex.params` and `surface.params`. */
  readonly Params: Floats<'x' | 'y' | 'z' | 'w'>;
  /** A sphere in the entity's own space that replaces the mesh's for culling, unless its radius is 0. */
  readonly Bounds: Floats<'x' | 'y' | 'z' | 'radius'>;

  /** See `CameraOptions`. An `aspect` of 0 follows the viewport, and a `target` of 0 is the canvas. */
  readonly Camera: Floats<'fovY' | 'height' | 'aspect' | 'near' | 'far' | 'order'> &
    Floats<'clearR' | 'clearG' | 'clearB' | 'clearA'> &
    Words<'orthographic' | 'clearColor' | 'clearDepth' | 'layers' | 'target'>;
  /** Scales a camera's picture into a rectangle, given as fractions of the target from its top left. */
  readonly Viewport: Floats<'x' | 'y' | 'width' | 'height' | 'minDepth' | 'maxDepth'>;
  /** Cuts a camera's picture to a rectangle, given as fractions of the target from its top left. */
  readonly Scissor: Floats<'x' | 'y' | 'width' | 'height'>;
  /** An entity whose `cast` is 0 casts no shadow. */
  readonly Shadow: Words<'cast'>;

  /** Dynamic state: replaces the pipeline's `lineWidth`. */
  readonly LineWidth: Floats<'value'>;
  /** Dynamic state: replaces the pipeline's `pointSize`. */
  readonly PointSize: Floats<'value'>;
  /** Dynamic state: replaces the pipeline's `depthBias`, `depthBiasSlopeScale` and `depthBiasClamp`. */
  readonly DepthBias: Floats<'constant' | 'slopeScale' | 'clamp'>;
  /** Dynamic state: replaces the pipeline's `depthBounds`. */
  readonly DepthBounds: Floats<'min' | 'max'>;
  /** Dynamic state: replaces the pipeline's `blendConstant`. */
  readonly BlendConstant: Rgba;
  /** Dynamic state: replaces the pipeline's `stencilReference`, `stencilReadMask` and `stencilWriteMask`. */
  readonly Stencil: Words<'reference' | 'readMask' | 'writeMask'>;
  /** Draws the entity's mesh from `count` records in the game's buffer. A `stride` of 0 packs them tightly. */
  readonly IndirectDraw: Words<'buffer' | 'offset' | 'count' | 'stride'>;
  /** The renderer writes `visible`, a frame or two late: 1 if any sample of the entity passed the tests. */
  readonly OcclusionQuery: Words<'visible'>;
}

export type ComponentName = keyof CoreComponents;
