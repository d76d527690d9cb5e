// What a scene and its contenders promise the runner and the page. Types only.

/** What the page hands to a contender. */
export interface Stage {
  canvas: HTMLCanvasElement;
  /** Drawbridge's `features` switches, from the command line. */
  features: Record<string, boolean>;
  /** The address of the public sample files, ending in a slash. */
  corpus: string;
  /** Runs frames with their render passes dropped, for a set-up that needs some frames to settle. */
  withoutDrawing(frames: () => Promise<void>): Promise<void>;
}

/** Makes the frame's writes and submits it. `time` counts frames, and may jump back. All of it is timed. */
export type Step = (time: number) => void;

/** A function that is run in a fresh page, as `name(stage, params)`. */
export interface PageFunction {
  /** Path from tests/bench. */
  module: string;
  name: string;
}

/**
 * `earlier` is Drawbridge at an earlier commit, which the runner adds. `limit` is bare WebGPU, written for the one
 * scene. A `reference` only draws the picture that the others must match, and is not timed.
 */
export type Kind = 'drawbridge' | 'earlier' | 'limit' | 'one-object-each' | 'hand-tuned' | 'reference';

/** One way to draw a scene. Its function builds the scene and resolves to a `Step`. */
export interface Contender {
  id: string;
  title: string;
  kind: Kind;
  start: PageFunction;
  /** Added to the scene's own. */
  params?: object;
  /** Runs only when it is named, or with `--all`: a peer that takes long, and is mostly beaten by another. */
  optional?: boolean;
  /** Uses a call that the earlier commit lacks, and so is not run there. */
  isNew?: boolean;
  /** Shows something else than the scene's references do, so its picture is not compared with theirs. */
  unchecked?: boolean;
}

/** Main-thread time to the end of submit; time until the device has finished; from set-up to the first picture. */
export type Figure = 'main' | 'frame' | 'start';

/** A contender's id, or `'one-object-each'` for the fastest peer of that kind. */
export type Rival = string;

/** `of` is the id of the contender that is judged: `'drawbridge'` unless it is given. */
export type Target = { of?: string } & (
  | { figure: Figure; fasterThan: Rival; times: number }
  | { figure: Figure; atMost: Rival; times: number }
  | { gpuMegabytes: number }
);

export interface Scene {
  id: string;
  title: string;
  /** Plain data, handed to every contender. */
  params: object;
  /** Of the canvas: 640 × 360 unless it is given. */
  size?: [number, number];
  /** Paths in the corpus, without which the scene is skipped. */
  needs?: string[];
  /** Runs only when it or its group is named, or with `--all`. */
  optional?: boolean;
  /** Drawbridge is timed for at least so many frames, however slow they are: 3 unless it is given. */
  minFrames?: number;
  /** For a scene whose compute passes are so slow that the usual warm-up would end before its JavaScript is compiled. */
  warmUpFrames?: number;
  contenders: Contender[];
  /**
   * Contenders, one of whose pictures each of the others must match. Never Drawbridge. Name one for WebGPU and one
   * for WebGL: the two round edges differently, and a tolerance that covered that would hide missing objects.
   * With `'earlier'`, for a scene that no peer draws, each contender must match itself at the earlier commit.
   */
  references: string[] | 'earlier';
  /** Pixels differ if a channel is more than `levels` of 255 apart; pictures, if over `share` of the drawn ones do. */
  tolerance: { levels: number; share: number };
  targets: Target[];
}

/** How long to go on: at least `minFrames`, then until `milliseconds` have passed or `maxFrames` are done. */
export interface Effort {
  minFrames: number;
  maxFrames: number;
  milliseconds: number;
}

/** The work of one frame, which is the same on any device. WebGL shows neither its passes nor their attachments. */
export interface FrameCounts {
  renderPasses?: number;
  computePasses?: number;
  draws: number;
  /** Indices, or vertices where there are none, times instances. Indirect arguments are read back for it. */
  vertices: number;
  loadedBytes?: number;
  storedBytes?: number;
  uploadedBytes: number;
}

export interface Counts extends FrameCounts {
  /** Pipelines or programs built up to the end of the first frame, and after it. */
  pipelines: number;
  latePipelines: number;
  /** Live buffers and textures, without the canvas and transient attachments. */
  gpuBytes?: number;
}

export interface Job {
  url: string;
  name: string;
  params: object;
  size: [number, number];
  features: Stage['features'];
  corpus: string;
}

/** What the runner may ask of a page. Each page serves one job. */
export interface Page {
  findAdapter(): Promise<string>;
  /** Gives the result of a function that measures by itself. */
  run(job: Job): Promise<unknown>;
  /** Builds a contender's scene. Gives the milliseconds to its first picture, and a later one as a base64 PNG. */
  start(job: Job): Promise<{ start: number; picture: string; adapter: string }>;
  /** Runs frames without their draws, and says how many. */
  warmUp(effort: Effort): Promise<number>;
  /** Milliseconds for each frame. */
  time(effort: Effort): Promise<{ main: number[]; frame: number[] }>;
  /** Leaves the page slower, so it comes last. */
  count(effort: Effort): Promise<Counts>;
}
