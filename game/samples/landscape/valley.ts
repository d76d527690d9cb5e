// The ground: one heightmap as two terrains, one for each season, around a lake at y = 0.
import { lookRotation, plane, type Renderer, spawn, spawnMirror } from 'drawbridge-gpu';
import { noiseHeightmap, type SurfaceLayer, spawnTerrain } from 'drawbridge-gpu/terrain';
import { createGrain } from '../../scenery/grain.ts';
import { mix, smoothstep } from '../../scenery/numbers.ts';
import { spawnWater } from '../../scenery/water.ts';
import { AUTUMN, MAP, MIRRORED, WINTER } from './layers.ts';

export const VALLEY_SIZE = 3000;
export const TREE_LINE = 190;
const LAKE_SIZE = 1700;

const AUTUMN_GROUND: SurfaceLayer[] = [
  { color: [0.5, 0.42, 0.27] },
  { color: [0.17, 0.24, 0.025], height: [2, Infinity], heightBlend: 2 },
  { color: [0.3, 0.22, 0.07], height: [130, Infinity], heightBlend: 120 },
  { color: [0.17, 0.14, 0.14], slope: [0.68, 2], slopeBlend: 0.15 },
  { color: [0.9, 0.92, 0.96], height: [290, Infinity], heightBlend: 50, slope: [0, 0.88] },
];
const WINTER_GROUND: SurfaceLayer[] = [
  { color: [0.82, 0.88, 0.96] },
  { color: [0.13, 0.14, 0.18], slope: [0.88, 2], slopeBlend: 0.12 },
];

/** Noise, pressed flat in the middle and raised into a ring of mountains. */
function valleyHeights(width: number) {
  const heightmap = noiseHeightmap({ width, seed: 11, features: 7, ridges: 0.85, gain: 0.52 });
  heightmap.heights.forEach((noise, i, heights) => {
    const [x, z] = [i % width, Math.floor(i / width)].map((at) => (2 * at) / (width - 1) - 1);
    const fromLake = Math.hypot((x + 0.1 * Math.sin(z * 6)) * 1.2, z * 0.85);
    const rise = smoothstep(0.18, 0.95, fromLake);
    const toBorder = smoothstep(1, 0.88, Math.max(Math.abs(x), Math.abs(z)));
    heights[i] = (noise * mix(90, 640, rise ** 1.6) + mix(-72, 25, smoothstep(0.1, 0.55, fromLake))) * toBorder + 3;
  });
  return heightmap;
}

export function spawnValley(renderer: Renderer, isSoftware: boolean) {
  const ground = {
    heightmap: valleyHeights(isSoftware ? 257 : 1025),
    size: [VALLEY_SIZE, VALLEY_SIZE],
    material: createGrain(renderer, { size: 45, mottle: 0.2, bump: 0.2 }),
    pixelError: isSoftware ? 6 : 3,
  };
  const terrain = spawnTerrain(renderer, { ...ground, surfaceLayers: AUTUMN_GROUND, layers: AUTUMN | MAP | MIRRORED });
  spawnTerrain(renderer, { ...ground, surfaceLayers: WINTER_GROUND, layers: WINTER });

  const look = { shallow: [0.05, 0.42, 0.36], deep: [0.002, 0.085, 0.11], opacity: 0.5, size: 3 } as const;
  spawnWater(renderer, terrain, LAKE_SIZE, AUTUMN, { ...look, opacity: isSoftware ? 0.95 : look.opacity });
  const sheet = {
    mesh: renderer.createMesh(plane({ size: [LAKE_SIZE, LAKE_SIZE] })),
    rotation: lookRotation([0, -1, 0]),
  };
  const ice = renderer.createMaterial({ label: 'ice', color: [0.36, 0.58, 0.72], roughness: 0.3 });
  spawn(renderer, { ...sheet, material: ice, layers: WINTER, castShadows: false });
  const blue = renderer.createMaterial({ label: 'lake on the map', color: [0.03, 0.25, 0.5], unlit: true });
  spawn(renderer, { ...sheet, material: blue, layers: MAP, castShadows: false });
  if (!isSoftware)
    spawnMirror(renderer, { ...sheet, position: [0, -0.4, 0], layers: AUTUMN, inside: { layers: MIRRORED } });
  return terrain;
}
