import { plane, type Renderer, spawn } from 'drawbridge-gpu';
import { withTerrain } from 'drawbridge-gpu/terrain';
import type { Rgb } from './low-poly.ts';
import code from './water.wgsl?raw';

export interface WaterLook {
  shallow: Rgb;
  deep: Rgb;
  /** Where it is deep. */
  opacity: number;
  /** Of ripples and foam. */
  size: number;
}

export function spawnWater(renderer: Renderer, terrain: number, width: number, layers: number, look: WaterLook) {
  const shader = withTerrain(renderer, terrain, { code, parameters: { ...look } });
  return spawn(renderer, {
    mesh: renderer.createMesh(plane({ size: [width, width], facing: 'y' })),
    material: renderer.createMaterial({ label: 'water', alphaMode: 'blend', roughness: 0.18, shader }),
    layers,
    castShadows: false,
  });
}
