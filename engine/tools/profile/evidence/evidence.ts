// What a report stores for its advice: facts only, so that a later release can judge them by its own rules.
// Names are the game's labels, or a kind and a number. Each list has its largest items first.

/** What was seen of the scene over a recording, and at its end. */
export interface Evidence {
  /** Entities without `Static` of which nothing changed in the last `frames`. Estimated from a sample. */
  unchanged: { entities: number; frames: number; meshes: string[] };
  /** Meshes without detail levels, and their entities in sight that have more triangles than pixels. Estimated. */
  denseMeshes: { mesh: string; entities: number; triangles: number; pixels: number }[];
  /** Sets of draws that differ in nothing but their textures. With one texture, `saved` of the `draws` would go. */
  textureSplits: { mesh: string; draws: number; saved: number; textures: string[]; textureCount: number }[];
  /** Blended batches: their entities in sight that the CPU sorts, and an estimate of the pixels that all cover. */
  blended: { material: string; sorted: number; pixels: number }[];
  shadows: ShadowEvidence[];
  uploads: UploadEvidence[];
  /** The pipelines that were built in a frame, and not ahead of it. */
  pipelines: { frame: number; labels: string[] }[];
  /** `kind` is `'compute'`, `'scene'` for a pass that draws entities, or `'screen'`. */
  passes: { name: string; kind: string }[];
  dynamicResolution: boolean;
  /** Only a headless run has it. */
  scissorTest?: ScissorTest;
}

/** The last frames as they were, with every pass cut to one pixel, and with no draws. */
export type ScissorTest = Record<'whole' | 'scissored' | 'empty', Trial>;

export interface Trial {
  gpuMs: number;
  /** After culling. Occlusion culling finds nothing to hide behind in a picture of one pixel. */
  triangles: number;
}

export interface ShadowEvidence {
  light: string;
  /** In how many frames some map of it was drawn, and in how many of those the light had moved, or changed its range or cone. */
  frames: number;
  movedFrames: number;
  /** The means of those frames. `texels` counts whole maps. */
  maps: number;
  texels: number;
  triangles: number;
  /** The meshes with most triangles in its maps. */
  casters: string[];
  /** Its casters whose shader moves them with the time, and has not been told how far. */
  unbounded: string[];
  /** False if `features.shadowCache` is off. */
  cached: boolean;
}

export interface UploadEvidence {
  name: string;
  /** `'texture'`, `'buffer'` or `'meshes'` for the game's own that it writes again, `'new'` for those that it loads, and else `'renderer'`. */
  kind: string;
  /** In how many frames it was written, and the mean of those. */
  frames: number;
  bytes: number;
  /** For `'meshes'`: those that were edited most often. */
  meshes: string[];
}
