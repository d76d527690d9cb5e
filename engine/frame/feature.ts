// The one way to join the frame. The core calls features, and knows none of them.

import type { VisibilityPass } from '../core/draw/binned-phase.ts';
import type { Batch } from '../core/draw/bins.ts';
import type { EntityHooks } from '../core/draw/entity-state.ts';
import type { Attempt, Shader } from '../core/resources/shaders.ts';
import type { ComponentDefinition } from '../core/scene/components.ts';
import type { ScreenContext } from './compositing/screen-context.ts';
import type { Output } from './output.ts';
import type { PassWriter } from './pass-writer.ts';
import type { FrameSettings, View, ViewChunk, ViewSlot } from './view.ts';
import type { ViewSetup } from './view-setup.ts';

/**
 * What a pass can read of the picture. Each is made only in a frame in which some pass reads it: `color` has the
 * cameras draw into half floats, the next three come from a prepass, and `depth-buffer` has that attachment stored.
 */
export type Read = 'color' | 'depth' | 'normal' | 'motion' | 'depth-buffer';

interface Reader {
  reads?: readonly Read[];
}

export interface FrameContext {
  encoder: GPUCommandEncoder;
  /** In `'target'`, the one that is drawn next. In `'present'`, the canvas's, if it has a size. */
  output: Output | undefined;
  afterSubmit: (() => void)[];
}

/** Runs between render passes. `'upload'` and `'read-back'` also run in a frame that draws no camera. */
export interface FramePass extends Reader {
  slot: 'upload' | 'simulate' | 'cull' | 'shadow' | 'target' | 'resolve' | 'present' | 'read-back';
  encode(context: FrameContext): void;
}

/** Runs inside the render pass of each view that it applies to, after the entities of its slot. */
export interface ViewPass extends Reader {
  slot: ViewSlot;
  appliesTo(setup: ViewSetup): boolean;
  encode(writer: PassWriter, view: View): void;
}

/** Draws over the whole picture of each camera that it applies to: once the prepass is done, or the picture itself. */
export interface ScreenPass extends Reader {
  slot: 'prepass' | 'post';
  /** Lower ones run first, and equal ones as they are listed. */
  order?: number;
  appliesTo?(camera: ViewSetup): boolean;
  /** It waits for the cameras that draw over this one without clearing, and so runs once for all of them. */
  includesOverlays?: boolean;
  /** It runs in the view inside this entity, in place of the camera's. */
  inside?: number;
  encode(context: ScreenContext): void;
}

export type Pass = FramePass | ViewPass | ScreenPass;

export const isScreenPass = (pass: Pass): pass is ScreenPass => pass.slot === 'post' || pass.slot === 'prepass';

/** Whether a pass wants what it reads from this camera. One between render passes wants it from all of the canvas's. */
export const readsFrom = (pass: Pass, camera: ViewSetup): boolean =>
  isScreenPass(pass) || 'appliesTo' in pass ? (pass.appliesTo?.(camera) ?? true) : camera.exposed;

/** The hooks are listed in the order of a frame. Those before `passes` may run twice for one time. */
export interface Feature extends EntityHooks {
  readonly name: string;
  /** The features that it must follow, if they are there. All others go by name. */
  readonly after?: readonly string[];
  readonly components?: readonly ComponentDefinition[];
  /**
   * Whether it now gives all entities other pipelines, as one with a screen pass is taken to. When that begins, the
   * feature is left out of frames until they have compiled.
   */
  readonly altersPipelines?: boolean;
  /** Before the components are read: the place to write them, and to spawn and remove. */
  update?(settings: FrameSettings): void;
  /** Once components and cameras are read. It may change the list, and what it spawns or touches joins this frame. */
  prepareCameras?(cameras: ViewSetup[]): void;
  /** Once the entities are in their batches. */
  prepare?(): void;
  /** The share of the canvas's width and height at which its cameras draw. */
  resolution?(): number;
  /** As a view is opened, before anything reads its setup. */
  adjustView?(setup: ViewSetup): void;
  shader?(setup: ViewSetup): ViewChunk | undefined;
  /** The view destroys one that this no longer gives. */
  visibility?(view: View): VisibilityPass | undefined;
  /** For each view of the scene: the place to add steps, and to open views inside it. */
  prepareView?(view: View): void;
  /** Once the cameras' views are open. `draws` is false in a frame that only answers questions, and has none. */
  openViews?(draws: boolean): void;
  /** For a batch that it draws differently from time to time: a number that rises when it does. */
  revisionOf?(batch: Batch): (() => number) | undefined;
  /** In the pass that places the entities, before any view is culled. It also runs in a frame that draws no camera. */
  afterPlacing?(pass: GPUComputePassEncoder): void;
  /** Read afresh in each frame. */
  readonly passes?: Iterable<Pass>;
  /** For one that compiles a game's shaders itself: starts to compile these edited copies of them, to see if they pass. */
  tryShaders?(copies: ReadonlyMap<Shader, Shader>): Attempt[];
  entityRemoved?(eid: number): void;
  destroy?(): void;
}
