// The overlay's tabs, in the order of their buttons.
import type { GameComponents } from '../inspector/game-components.ts';
import { inspectorTabs } from '../inspector/tabs.ts';
import type { Panel } from './dom.ts';
import { createDetailsPanel } from './overlay-details.ts';
import { createDrawsPanel } from './overlay-draws.ts';
import { type Profiler, rendererOf } from './profiler.ts';

export function createPanels(profiler: Profiler, components: GameComponents): Record<string, Panel> {
  const renderer = rendererOf(profiler);
  return {
    Details: createDetailsPanel(profiler),
    Draws: createDrawsPanel(profiler),
    ...(renderer && inspectorTabs(renderer, components)),
  };
}
