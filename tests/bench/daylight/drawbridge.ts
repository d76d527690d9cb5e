import { type RendererOptions, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { enableLighting } from 'drawbridge-gpu/lighting';
import type { Stage } from '../contract.ts';
import { startDrawbridge } from '../start-drawbridge.ts';
import { AMBIENT, type Daylight, SHADOW_SIZE, SUNLIGHT } from './daylight.ts';

export async function startInDaylight(stage: Stage, daylight: Daylight, options?: Partial<RendererOptions>) {
  const { renderer } = await startDrawbridge(stage, options);
  const { direction, shadowDistance: distance } = daylight;
  if (distance) enableLighting(renderer);
  const shadows = distance ? { size: SHADOW_SIZE, cascades: 1, distance } : false;
  spawnLight(renderer, { direction, intensity: Math.PI * SUNLIGHT, shadows });
  spawnLight(renderer, { type: 'ambient', intensity: AMBIENT });
  return { renderer, camera: spawnCamera(renderer, daylight.camera) };
}
