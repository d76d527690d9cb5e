import { Checks } from '../../../core/gpu/checks.ts';
import { POST_ORDER } from '../../../frame/compositing/post-order.ts';
import { PICTURE_FORMAT } from '../../../frame/compositing/screen-context.ts';
import type { ScreenProgram } from '../../../frame/compositing/screen-program.ts';
import type { Feature, Pass, ScreenPass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import type { Renderer } from '../../../renderer.ts';
import { postFeature } from '../post-feature.ts';
import fxaaCode from './fxaa.wgsl?raw';
import taaCode from './taa.wgsl?raw';

/** `'taa'` averages jittered frames, and `'fxaa'` smooths the edges that it finds in one. */
export type Antialiasing = 'taa' | 'fxaa';

const FXAA: ScreenProgram = { key: 'fxaa', code: fxaaCode, reads: ['color'] };
const TAA: ScreenProgram = { key: 'taa', code: taaCode, reads: ['color', 'depth', 'motion'] };

/** The jitter repeats after this many frames. A still pixel's history is as long. */
const PERIOD = 16;

const PASSES: Record<Antialiasing, ScreenPass> = {
  fxaa: {
    slot: 'post',
    order: POST_ORDER.antialiasing,
    reads: FXAA.reads,
    includesOverlays: true,
    encode: (context) => context.draw(FXAA),
  },
  taa: {
    slot: 'post',
    order: POST_ORDER.antialiasing,
    reads: TAA.reads,
    appliesTo: ({ isOverlay }) => !isOverlay,
    encode(context) {
      const [history, color] = context.history('taa colour', PICTURE_FORMAT);
      const [historyState, state] = context.history('taa state', PICTURE_FORMAT);
      context.draw(TAA, { from: { history, historyState }, into: [color, state] });
      context.color = color;
    },
  },
};

class Antialiaser implements Feature {
  readonly name = 'antialiasing';
  method: Antialiasing | null = null;
  private readonly frame: Frame;

  constructor(frame: Frame) {
    this.frame = frame;
  }

  get passes(): Pass[] {
    return this.method ? [PASSES[this.method]] : [];
  }

  prepareCameras(cameras: ViewSetup[]): void {
    if (this.method !== 'taa') return;
    // A rank-1 lattice: every frame has a row and a column of the pixel to itself, and any run of frames is well spread.
    const along = (stride: number, start: number) =>
      (((this.frame.count * stride + start) % PERIOD) + 0.5) / PERIOD - 0.5;
    const jitter = [along(7, 8), along(3, 7)] as const;
    for (const camera of cameras) if (!camera.isOverlay) camera.jitter = jitter;
  }
}

const antialiaserOf = postFeature((frame) => new Antialiaser(frame));

/** Smooths edges in all cameras, beside MSAA or in place of it. `null` ends it. */
export function setAntialiasing(renderer: Renderer, method: Antialiasing | null): void {
  const check = new Checks('setAntialiasing');
  antialiaserOf(check, renderer).method = check.oneOf('method', method, ['taa', 'fxaa', null]);
}
