// A heightmap as an island: the terrain, and a sea that reads it.
import { removeEntity } from 'bitecs';
import { cylinder, type Renderer, spawn } from 'drawbridge-gpu';
import { type Heightmap, noiseHeightmap, type SurfaceLayer, spawnTerrain, withTerrain } from 'drawbridge-gpu/terrain';
import seaCode from './sea.wgsl?raw';

/** Bits of `layers`. The lens shows the ground alone. */
export const SCENERY = 1;
export const GROUND = 2;
export const PEAK = 235;
const EXTENT = 1400;
const MEAN_SLOPE = 0.45;
export const SEA_LEVEL = 30;

const SURFACE_LAYERS: SurfaceLayer[] = [
  { color: [0.62, 0.52, 0.32] },
  { color: [0.13, 0.22, 0.035], height: [SEA_LEVEL + 5, Infinity], heightBlend: 5 },
  { color: [0.035, 0.09, 0.025], height: [58, 130], heightBlend: 36, slope: [0.3, 1.5], slopeBlend: 0.45 },
  { color: [0.17, 0.15, 0.07], height: [140, Infinity], heightBlend: 50 },
  { color: [0.15, 0.125, 0.1], slope: [0.76, Math.PI / 2], slopeBlend: 0.25 },
  { color: [0.9, 0.92, 0.96], roughness: 0.5, height: [160, Infinity], heightBlend: 24, slope: [0, 1] },
];

export interface Land {
  ground: number;
  remove(): void;
}

export function makeIsland(width: number, seed: number): Heightmap {
  const noise = noiseHeightmap({ width, seed, features: 4, gain: 0.48, ridges: 0.9, island: 1 });
  // The power widens the lowland and sharpens the peaks.
  return { ...noise, heights: noise.heights.map((height) => height ** 1.8) };
}

/** Files come in any unit and cover any area, so they are scaled to one steepness, with the lowest ground flooded. */
export function fitToSea({ width, height, heights }: Heightmap): Heightmap {
  const low = heights.reduce((a, b) => Math.min(a, b));
  const range = heights.reduce((a, b) => Math.max(a, b)) - low || 1;
  const meanRise = heights.reduce((sum, y, i) => sum + Math.abs(y - (heights[i + width] ?? y)), 0) / heights.length;
  const spacing = EXTENT / Math.max(width, height);
  const scale = Math.min((MEAN_SLOPE * spacing) / meanRise, (PEAK - SEA_LEVEL) / range);
  return { width, height, heights: heights.map((y) => (SEA_LEVEL + (y - low - 0.08 * range) * scale) / PEAK) };
}

export function spawnLand(renderer: Renderer, heightmap: Heightmap, pixelError: number): Land {
  const { width, height } = heightmap;
  const size = [width, height].map((side) => (EXTENT * side) / Math.max(width, height));
  const ground = spawnTerrain(renderer, {
    heightmap,
    size,
    heightScale: PEAK,
    surfaceLayers: SURFACE_LAYERS,
    layers: SCENERY | GROUND,
    pixelError,
    chunkSize: 16,
  });
  const mesh = renderer.createMesh(cylinder({ radius: 19_000, height: 0.01 }));
  const shader = withTerrain(renderer, ground, { code: seaCode, parameters: { size } });
  const material = renderer.createMaterial({ roughness: 0.3, shader });
  const sea = spawn(renderer, { mesh, material, position: [0, SEA_LEVEL, 0], castShadows: false });
  return {
    ground,
    remove() {
      for (const entity of [ground, sea]) removeEntity(renderer.world, entity);
      renderer.destroyMaterial(material);
      renderer.destroyMesh(mesh);
    },
  };
}
