// The stored format, described in docs/profiling.md. Fields may be added within a version; any other change needs a
// new version, and a reader for the old one. All times are milliseconds.

import type { Evidence } from './evidence/evidence.ts';

export const REPORT_FORMAT = 'drawbridge-profile';
export const REPORT_VERSION = 1;
/** The most frames that a profiler keeps, and so that a report holds. */
export const MAX_FRAMES = 50_000;

/** A named stretch of time: a stage of the renderer, a scope of the game, or a GPU pass. */
export interface Span {
  name: string;
  /** From the start of the frame; for a GPU pass, from the start of the frame's first pass. */
  startMs: number;
  durationMs: number;
}

/** A pass on the GPU. Its `name` ends with the labels of the cameras or lights that it draws for, if they have any. */
export interface PassSpan extends Span {
  /** The name without those labels. */
  pass?: string;
}

/** How much work a frame was. Instances and triangles are summed over the views. */
export interface FrameCounts {
  entities: number;
  batches: number;
  views: number;
  drawCalls: number;
  pipelineSwitches: number;
  /** Before culling. */
  instances: number;
  /** After culling; null until the GPU has answered, or if it did not. */
  visibleInstances: number | null;
  /** Before culling. */
  triangles: number;
  /** After culling; null until the GPU has answered, or if it did not. */
  visibleTriangles: number | null;
  bytesUploaded: number;
  gpuBytes: number;
  gpuObjects: number;
  /** Since the renderer was made. */
  pipelinesCompiled: number;
  /** Those built for this frame with no warning, so that the GPU had to wait. Early reports lack this and the rest. */
  blockingPipelines?: number;
  /** Entities without `Static`. */
  comparedEntities?: number;
  /** Entities in sight that the CPU sorted. */
  sortedEntities?: number;
  /** Maps of which something was drawn. */
  shadowMaps?: number;
  /** Of the cameras' pictures. */
  pixels?: number;
}

/** One call of `renderer.render()`, with the game's scopes that led up to it. */
export interface FrameRecord {
  /** The renderer's `stats.frame` after the call. */
  frame: number;
  /** On the page's clock. */
  startMs: number;
  /** From the end of the frame before; in a headless run, from the game's callback until the GPU has finished. */
  frameMs: number;
  /** Main-thread time inside `render()` or a scope. */
  mainMs: number;
  /** Main-thread time inside `render()`. */
  renderMs: number;
  /** Time in which some pass of the frame ran; null where it is not known. */
  gpuMs: number | null;
  /** In play: how long the main thread was busy in this animation frame outside `render()`, roughly. */
  outsideMs?: number;
  stages: Span[];
  /** Each feature's main-thread time in each stage, summed from where it first ran there. */
  features?: Span[];
  scopes: Span[];
  /** Scopes past the limit for one frame, which are not in `scopes`. */
  droppedScopes: number;
  passes: PassSpan[];
  counts: FrameCounts;
}

/** One draw, as the batch inspector lists it. */
export interface DrawRecord {
  view: string;
  phase: string;
  mesh: string;
  material: string;
  pipeline: string;
  topology: string;
  packed: boolean;
  /** Before culling. */
  instances: number;
  /** After culling; null where it is not known. */
  visibleInstances: number | null;
  trianglesPerInstance: number;
  /** Why this draw did not merge with the one before. */
  splitReason: string;
}

/** Where a recording was made. */
export interface Environment {
  adapter: string;
  /** The adapter runs on the CPU, so its times say little about a real GPU. */
  softwareAdapter: boolean;
  /** The device has timestamp queries. */
  gpuTiming: boolean;
  /** The page is cross-origin isolated, without which the CPU clock is coarse. */
  fineClock: boolean;
  userAgent: string;
  width: number;
  height: number;
}

/** How the command line drove a headless run. */
export interface RunSettings {
  url: string;
  warmup: number;
  /** Null if the game drew outside `requestAnimationFrame`, at its own pace. */
  stepMs: number | null;
  seed: number;
  camera: 'path' | 'game';
}

/** What holds the frames back. `'gpu'` is GPU time that is neither clearly vertices nor clearly pixels. */
export type Bound = 'game' | 'renderer' | 'vertices' | 'pixels' | 'gpu' | 'uploads' | 'compiling' | 'none' | 'unknown';

/** A change that would make the frames cheaper. */
export interface Advice {
  /** Its kind, as docs/profiling.md lists them. */
  id: string;
  /** What to do. */
  title: string;
  /** What was seen, and how to change it. */
  evidence: string;
  /** The figure that the evidence names, which following the advice lowers. */
  count: number;
  /** The id of the metric in which that shows. */
  metric: string;
  /** A page and heading of the manual, such as `entities.md#entities`. */
  manual: string;
}

/** What a recording comes to. */
export interface Verdict {
  bound: Bound;
  /** A few words. */
  title: string;
  /** The figures behind it. */
  reason: string;
  /** The frame time that it was judged by. */
  targetMs: number;
  /** At most five, the most gainful first. */
  advice: Advice[];
}

/** A recording. `JSON.stringify` stores it and `parseReport` reads it back. */
export interface ProfileReport {
  format: typeof REPORT_FORMAT;
  version: typeof REPORT_VERSION;
  /** Follows from the rest, and is worked out again by whatever reads the report. Early reports lack it. */
  verdict?: Verdict;
  name: string;
  /** ISO 8601. */
  createdAt: string;
  environment: Environment;
  /** Null for a recording of live play. */
  run: RunSettings | null;
  /** Oldest first; at least one. */
  frames: FrameRecord[];
  /** The draws of the last frame, in order. */
  draws: DrawRecord[];
  /** What the advice rests on. Early reports lack it. */
  evidence?: Evidence;
}
