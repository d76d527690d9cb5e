// Gives a sample its world and renderer, and moves it through time.
import { createWorld } from 'bitecs';
import { createRenderer, type Renderer, type RendererOptions } from 'drawbridge-gpu';
import type { Sample, SampleContext } from './sample.ts';

export interface Host extends Pick<SampleContext, 'canvas' | 'gui' | 'hud' | 'say' | 'isSoftware'> {
  /** What the sample's own options leave open. */
  defaults: Omit<RendererOptions, 'canvas'>;
}

export interface Run {
  readonly renderer: Renderer;
  /** Moves the sample on by `delta` seconds, without drawing. */
  advance(delta: number): void;
  /** Updates the sample and draws a frame, `delta` seconds after the last. */
  frame(delta: number): void;
  /** Plays up to `time` in even steps without drawing, and then draws the same picture on every machine. */
  still(time: number): Promise<ImageData>;
  stop(): void;
}

const STILL_STEP = 1 / 30;

export async function runSample(sample: Sample, { defaults, ...host }: Host): Promise<Run> {
  const world = createWorld();
  const options = { ...defaults, ...sample.options, canvas: host.canvas };
  if (!options.autoResize) options.maxPixelRatio = undefined;
  const renderer = await createRenderer(world, options);
  const running = new AbortController();
  const stop = () => {
    running.abort();
    renderer.destroy();
  };
  const update = await (async () => sample.start({ ...host, renderer, world, signal: running.signal }))().catch(
    (error) => {
      stop();
      throw error;
    },
  );

  let now = 0;
  const advance = (delta: number) => {
    now += delta;
    update?.(now, delta);
  };
  return {
    renderer,
    stop,
    advance,
    frame(delta) {
      advance(delta);
      renderer.render(now * 1000);
    },
    async still(time) {
      for (let step = 0; now + 2 * STILL_STEP < time; step++) {
        advance(STILL_STEP);
        if (time - now < (sample.leadIn ?? 0) && step % 5 === 0) await renderer.capture(now * 1000);
      }
      // Two frames, because occlusion culling, queries and live counts go by the one before.
      advance(Math.max(0, time - now) / 2);
      await renderer.capture(now * 1000);
      advance(Math.max(0, time - now));
      return renderer.capture(now * 1000);
    },
  };
}
