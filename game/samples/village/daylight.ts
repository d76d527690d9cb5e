import { type Renderer, spawnLight } from 'drawbridge-gpu';
import { setSky } from 'drawbridge-gpu/lighting';

/** An afternoon sun under a clear sky. */
export function spawnDaylight(renderer: Renderer, isSoftware: boolean): void {
  setSky(renderer, { ground: [0.25, 0.36, 0.5] });
  const shadows = { size: isSoftware ? 1024 : 2048, cascades: isSoftware ? 1 : 2, distance: 40 };
  spawnLight(renderer, { direction: [0.7, -0.75, -0.55], color: [1, 0.92, 0.78], shadows });
}
