import { Checks, optional } from '../../core/gpu/checks.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { debugViewsOf } from './debug-views.ts';
import type { Circle } from './painter.ts';
import { batchIndex, DEBUG_VIEWS, type DebugView, type LegendEntry, PALETTES } from './palettes.ts';

export type { DebugView, LegendEntry };

/** Options of `setDebugView`. */
export interface DebugViewOptions {
  view: DebugView;
  /** Keeps it to a circle, in pixels of the canvas from its top left. It needs no entity, and is cheap to move. */
  lens?: { x: number; y: number; radius: number };
}

/** Shows a debug view in place of the canvas's picture. `null` brings the picture back. */
export function setDebugView(renderer: Renderer, options: DebugViewOptions | null): void {
  const check = new Checks('setDebugView');
  sceneOf(check, renderer);
  if (options !== null) check.options(options, ['view', 'lens']);
  const readCircle = (lens: Circle): Circle => ({
    x: check.number('lens.x', check.options(lens, ['x', 'y', 'radius'], 'lens').x),
    y: check.number('lens.y', lens.y),
    radius: check.positive('lens.radius', lens.radius),
  });
  debugViewsOf(renderer.frame).shown = options
    ? { view: check.oneOf('view', options.view, DEBUG_VIEWS), circle: optional(options.lens, readCircle) }
    : undefined;
}

/** What makes a lens show a debug view: give it as `inside.debugView` of `spawnLens`, or write it to `Lens.debugView`. */
export function debugView(renderer: Renderer, view: DebugView): number {
  const check = new Checks('debugView');
  sceneOf(check, renderer);
  check.oneOf('view', view, DEBUG_VIEWS);
  debugViewsOf(renderer.frame);
  return DEBUG_VIEWS.indexOf(view) + 1;
}

/** What a debug view's colours stand for. That of `'batches'` lists the last frame's, the largest first. */
export function debugLegend(renderer: Renderer, view: DebugView): LegendEntry[] {
  const check = new Checks('debugLegend');
  sceneOf(check, renderer);
  const palette = PALETTES[check.oneOf('view', view, DEBUG_VIEWS)];
  if (view !== 'batches') return structuredClone(palette);
  return renderer.frame.batching.bins.sorted
    .toSorted((a, b) => b.count - a.count || a.slot - b.slot)
    .map(({ slot, count, meshName, materialName }) => ({
      label: `${count} × ${meshName} · ${materialName}`,
      color: [...palette[batchIndex(slot)].color],
    }));
}
