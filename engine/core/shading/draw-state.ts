// What decides how something is drawn, and the state that results when pipeline, material and components meet.

import type { BindingSet } from '../gpu/bindings.ts';
import { BLEND_PRESETS, type LogicOp } from '../resources/blend.ts';
import type { MaterialBatchKey } from '../resources/materials.ts';
import type { MeshBatchKey } from '../resources/meshes.ts';
import type { DynamicState, PipelineState } from '../resources/pipeline-state.ts';
import type { Pipeline } from '../resources/pipelines.ts';
import type { Shader } from '../resources/shaders.ts';
import type { Target } from '../resources/target.ts';
import type { IndirectDraw } from '../scene/indirect-draw.ts';
import type { ShaderChunk } from './chunk.ts';

/** What an entity's optional components say about its draw. */
export interface EntityState extends Partial<DynamicState> {
  /** Whether each entity has a size of its own, in a table. `lineWidth` or `pointSize` is then an upper bound. */
  hasLineWidth?: boolean;
  hasPointSize?: boolean;
  indirect?: IndirectDraw;
  queried?: true;
  castsNoShadow?: true;
  /** The predicate that switches the draw off. */
  predicate?: number;
}

/** The batch key: entities with equal ones can share a draw. */
export interface DrawKey {
  mesh: MeshBatchKey;
  material: MaterialBatchKey;
  pipeline: Pipeline;
  mirrored: boolean;
  dynamic: EntityState | undefined;
}

export interface DrawState
  extends PipelineState,
    Pick<EntityState, 'hasLineWidth' | 'hasPointSize' | 'indirect' | 'queried' | 'castsNoShadow'> {
  cullMode: NonNullable<PipelineState['cullMode']>;
  depthWriteEnabled: boolean;
  /** Whether its material reads what is drawn behind it, and so must come after all that is opaque. */
  isTransmissive: boolean;
  /** Whether it is glass, which is sorted among the blended entities and shows all that was drawn before it. */
  refracts: boolean;
  /** Four numbers for a technique's chunk, which reads them as `drawColor`. */
  drawColor?: readonly number[];
  targets: { blend: GPUBlendState | null; writeMask: number; logicOp?: LogicOp }[];
}

/** What a view draws of the scene: its colours, or something else, such as ids or depth alone. */
export interface Technique {
  readonly name: string;
  readonly chunk?: ShaderChunk;
  /** Replaces every draw's blending, and leaves the draw in its phase and place. */
  readonly blend?: GPUBlendState;
  /** Returns the state to draw with, or nothing to leave the draw out. */
  adjust(state: DrawState, key: DrawKey): DrawState | undefined;
  /** False where a plain material draws the same, which spares bindings and pipelines. */
  needsMaterial?(key: DrawKey): boolean;
  /** Shaders that it derives from a draw's own. They may bind up to `freeBuffers` storage buffers between them. */
  derive?(shaders: readonly Shader[], freeBuffers: number): Shader[];
}

export const COLOR_TECHNIQUE: Technique = { name: 'color', adjust: (state) => state };

/** All that a view adds to a batch key. Its draw packets are built again when any of it changes. */
export interface DrawContext {
  target: Target;
  technique: Technique;
  /** What features add to the view's shaders. */
  chunks: readonly ShaderChunk[];
  /** The view's own bind group. */
  bindings: BindingSet;
  toneMapping: ToneMapping;
  /** Whether the view is itself a mirror image. */
  flipped: boolean;
  clipped: boolean;
  /** How many other views it lies inside. */
  nesting: number;
  hasBlendPlane: boolean;
  pipeline: Pipeline | undefined;
  material: MaterialBatchKey | undefined;
}

export const TONE_MAPPINGS = ['none', 'neutral', 'aces', 'agx'] as const;
/** `'neutral'` is Khronos PBR Neutral. */
export type ToneMapping = (typeof TONE_MAPPINGS)[number];

// Views inside views, such as lenses, count their nesting in the stencil's top three bits.
export const MAX_NESTING = 7;
export const NESTING_BITS = 0xe0;
export const GAME_BITS = 0x1f;
/**
 * A stencil bit that marks where a lens is in front. It is one of the game's, which are free once the entities are
 * drawn.
 */
export const INNER_VIEW_BIT = 2;
export const stencilLevel = (nesting: number): number => nesting << 5;

/** The key as a view draws it, inside a lens that replaces the pipeline or the material. */
export function overridden(key: DrawKey, { pipeline = key.pipeline, material = key.material }: DrawContext): DrawKey {
  return { mesh: key.mesh, mirrored: key.mirrored, dynamic: key.dynamic, pipeline, material };
}

export function resolveState({ mesh, material, pipeline, dynamic }: DrawKey): DrawState {
  const { state } = pipeline;
  const usesAlphaOtherwise = state.targets[0].logicOp || state.alphaToCoverageEnabled;
  const implied = material.alphaMode === 'blend' && !usesAlphaOtherwise ? BLEND_PRESETS.alpha : null;
  const targets = state.targets.map(({ blend, ...rest }, index) => ({
    // A material's alpha belongs to its colour; the other attachments hold data.
    blend: blend === undefined ? (index === 0 ? implied : null) : blend,
    ...rest,
  }));
  const hasOneSide = mesh.pattern.rule.class === 'triangle' && state.polygonMode === 'fill' && !material.doubleSided;
  return {
    ...state,
    ...dynamic,
    targets,
    isTransmissive: material.reads.length > 0,
    refracts: Boolean(material.layers?.refracts),
    cullMode: state.cullMode ?? (hasOneSide ? 'back' : 'none'),
    depthWriteEnabled: state.depthWriteEnabled ?? !targets[0].blend,
  };
}

export const isBiased = (state: DrawState): boolean => state.depthBias !== 0 || state.depthBiasSlopeScale !== 0;

/** Whether its entities must be drawn one to a draw. */
export const isSolo = (state: DrawState): boolean =>
  Boolean(state.targets.some(({ logicOp }) => logicOp) || state.indirect || state.queried);

/** Whether its entities belong to the sorted phase. */
export const isOrdered = (state: DrawState): boolean => isSolo(state) || state.isTransmissive || showsOrder(state);

/** Whether it hides what lies behind it. In the sorted phase, such a draw goes ahead of the blended ones. */
export const isOpaque = (state: DrawState): boolean => state.depthWriteEnabled && !showsOrder(state);

function showsOrder(state: DrawState): boolean {
  const paintsOver = state.targets[0].writeMask !== 0 && (!state.depthWriteEnabled || state.depthCompare === 'always');
  const readsBehind = state.refracts || state.depthBounds !== undefined;
  return paintsOver || readsBehind || state.targets.some(({ blend, logicOp }) => blend || logicOp);
}
