// What a scene and its contenders promise the runner and the page. Types only.

/** What the page hands to a contender. */
export interface Stage {
  canvas: HTMLCanvasElement;
  /** Drawbridge's `features` switches, from the command line. */
  features: Record<string, boolean>;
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

/** One way to draw a scene. Its function builds the scene and resolves to a `Step`. */
export interface Contender {
  id: string;
  title: string;
  kind: 'drawbridge' | 'one-object-each' | 'hand-tuned' | 'limit';
  start: PageFunction;
  /** Added to the scene's own. */
  params?: object;
}

/** Main-thread time to the end of submit, or time until the device has finished. */
export type Figure = 'main' | 'frame';

export type Target =
  /** Drawbridge is at least `times` as fast as the fastest such peer. 1 means "no slower". */
  | { figure: Figure; fasterThan: 'peer' | 'one-object-each'; times: number }
  /** Drawbridge takes at most `times` the limit's time, or its own time in another scene. */
  | { figure: Figure; atMost: 'limit' | { scene: string }; times: number }
  /** Drawbridge's slowest frame takes at most `times` its median. */
  | { figure: Figure; worstFrame: true; times: number };

export interface Scene {
  id: string;
  title: string;
  /** Plain data, handed to every contender. */
  params: object;
  contenders: Contender[];
  /**
   * Contenders, one of whose pictures each of the others must match. Never Drawbridge. Name one for WebGPU and one
   * for WebGL: the two round edges differently, and a tolerance that covered that would hide missing objects.
   */
  references: string[];
  /** Pixels differ if a channel is more than `levels` of 255 apart; pictures, if over `share` of the drawn ones do. */
  tolerance: { levels: number; share: number };
  targets: Target[];
}

/** How long to measure: at least `minFrames`, then until `milliseconds` have passed or `maxFrames` are done. */
export interface Effort {
  minFrames: number;
  maxFrames: number;
  milliseconds: number;
}

/** What the page measured: milliseconds for each frame, and one frame as a base64 PNG. */
export interface Measurement {
  main: number[];
  frame: number[];
  picture: string;
  adapter: string;
}
