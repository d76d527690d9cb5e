// The overlay's tabs, in the order of their buttons.
import type { Panel } from './dom.ts';
import { createDetailsPanel } from './overlay-details.ts';
import { createDrawsPanel } from './overlay-draws.ts';
import type { Profiler } from './profiler.ts';

export function createPanels(profiler: Profiler): Record<string, Panel> {
  return {
    Details: createDetailsPanel(profiler),
    Draws: createDrawsPanel(profiler),
  };
}
