import type { mat4, vec4 } from 'gl-matrix';
import type { Batch } from '../core/draw/bins.ts';
import type { Frustum, Rect } from '../core/geometry/projection.ts';
import { intersect, isEmpty } from '../core/geometry/projection.ts';
import type { Material } from '../core/resources/materials.ts';
import type { Pipeline } from '../core/resources/pipelines.ts';
import type { Target } from '../core/resources/target.ts';
import type { Technique, ToneMapping } from '../core/shading/draw-state.ts';

/** A plane in the world that keeps its positive side, of the entities on its layers. */
export interface Clipping {
  plane: vec4;
  layers: number;
}

/** What a view shows and where. A lens's setup is its outer view's, with some fields changed. */
export interface ViewSetup {
  /** Names the view from frame to frame, and in the inspector. */
  name: string;
  /** `'scene'` views show the world, to the eye or for picking, and so get lenses, caps and outlines. */
  role: 'scene' | 'helper';
  /** The camera entity that it stems from. */
  camera: number;
  /** The light whose shadow map it draws. */
  light?: number;
  target: Target;
  technique: Technique;
  toneMapping: ToneMapping;
  /** Whether the renderer's exposure applies: it does on the canvas, and not in a texture. */
  exposed: boolean;

  /** From the camera's space to the world's, without scale. */
  pose: mat4;
  frustum: Frustum;
  /** What the sun's cascades are fitted to, in place of these two. Views with the same one share theirs. */
  shadowed?: { pose: mat4; frustum: Frustum };
  /** Magnification: a scale, then a shift, in device coordinates. */
  zoom?: readonly [scale: number, x: number, y: number];
  /** A plane in view space that takes the near plane's place. */
  nearPlane?: vec4;

  /** In pixels. The viewport may reach past the target; the scissor lies within both. */
  viewport: Rect;
  scissor: Rect;
  /** Shifts the picture, in pixels. */
  jitter?: readonly [number, number];
  /** Rendered pixels for each pixel of the output. Line widths and other sizes in pixels scale by it. Default 1. */
  pixelScale?: number;
  minDepth: number;
  maxDepth: number;

  layers: number;
  /** The only batches that can have a member in sight, where a feature knows that. They are drawn in this order. */
  batches?: Batch[];
  clearColor: ArrayLike<number>;
  /** Whether its camera starts afresh, and does not draw over what earlier ones left. */
  clearsColor?: boolean;
  clearsDepth?: boolean;
  /** Whether it draws over the picture of an earlier camera, as a HUD or a held weapon does. */
  isOverlay?: boolean;
  /** Set where the clear colour was chosen for this view, so that no backdrop takes its place. */
  keepsClearColor?: boolean;
  pipeline?: Pipeline;
  material?: Material;
  clipping: readonly Clipping[];
  blendPlane?: vec4;

  /** The lenses that it lies inside, outermost first, and how many of them are portals or mirrors. */
  lenses: readonly number[];
  portals: number;
}

/** The clear colour as it is stored. */
export function clearValueOf({ clearColor, target }: ViewSetup): ArrayLike<number> {
  return target.isSeeThrough ? Array.from(clearColor, (part, i) => (i < 3 ? part * clearColor[3] : part)) : clearColor;
}

export const overlap = (a: ViewSetup, b: ViewSetup): boolean =>
  a.target === b.target && !isEmpty(intersect(a.scissor, b.scissor));
