import type { World } from 'bitecs';
import type { Renderer, RendererOptions } from 'drawbridge-gpu';
import type GUI from 'lil-gui';

export interface SampleContext {
  renderer: Renderer;
  world: World;
  canvas: HTMLCanvasElement;
  /** The panel of live controls. A link can set them by property name: `?scene=name&wireframe=true`. */
  gui: GUI;
  /** Whether the CPU stands in for a GPU, so that the sample should do less. */
  isSoftware: boolean;
  /** Lies over the canvas, for the sample's own elements. It lets the pointer through. */
  hud: HTMLElement;
  /** Shows a line of text under the summary, in place of the last one. */
  say(text: string): void;
  /** Aborted when the sample ends: for listeners on anything but the canvas. */
  signal: AbortSignal;
}

/** Called before each frame, with seconds since the start and since the last call. */
export type Update = (time: number, delta: number) => void;

/** The default export of each file in `game/samples`. */
export interface Sample {
  title: string;
  summary: string;
  options?: Omit<RendererOptions, 'canvas' | 'onError'>;
  /** A still draws frames through its last so many seconds, for what only frames move on, such as particles. */
  leadIn?: number;
  // biome-ignore lint/suspicious/noConfusingVoidType: a still scene returns nothing
  start(context: SampleContext): Promise<Update | void> | Update | void;
}
