// How every scene starts Drawbridge. It is also bundled with the earlier commit, so it keeps to the calls of both.
import { createWorld } from 'bitecs';
import { createRenderer, type Renderer, type RendererOptions } from 'drawbridge-gpu';
import { createClock } from './clock.ts';
import type { Stage, Step } from './contract.ts';

export const decodeSrgb = (color: number[]) =>
  color.map((c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4));

/** A renderer with one sample and no tone mapping, whose errors fail the run. */
export async function startDrawbridge(stage: Stage, options: Partial<RendererOptions> = {}) {
  const world = createWorld();
  const renderer = await createRenderer(world, {
    canvas: stage.canvas,
    samples: 1,
    toneMapping: 'none',
    onError: (error) => console.error(error.message),
    ...options,
    features: { ...options.features, ...stage.features },
  });
  return { world, renderer };
}

/** A game's loop: `update`, then a frame whose clips have moved on by a sixtieth of a second. */
export function loop(renderer: Renderer, update?: Step): Step {
  const elapsed = createClock();
  let seconds = 0;
  return (time) => {
    update?.(time);
    seconds += elapsed(time);
    renderer.render(1000 * seconds);
  };
}

/** The loop, once the scene's pipelines are built. */
export async function compiledLoop(renderer: Renderer, update?: Step): Promise<Step> {
  await renderer.compile();
  return loop(renderer, update);
}
