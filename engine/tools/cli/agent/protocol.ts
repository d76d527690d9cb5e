// What the command line and its agent in the page say to each other.

/** The global that holds the `Plan` before the agent starts. */
export const PLAN = '__drawbridgePlan';
/** The global function through which the agent sends each `Message`. */
export const SEND = '__drawbridgeSend';

export interface Plan {
  name: string;
  url: string;
  frames: number;
  warmup: number;
  stepMs: number;
  seed: number;
  camera: 'path' | 'game';
}

export type Message =
  | { type: 'loaded' }
  | { type: 'renderer' }
  /** `frames` includes the warm-up. */
  | { type: 'progress'; frames: number }
  | { type: 'failed'; reason: string }
  | { type: 'done'; json: string };
