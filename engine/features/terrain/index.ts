export type { FileSource } from '../../core/files/read-file.ts';
export { type Brush, readHeights, type Stroke, sculptTerrain, type TerrainRegion, writeHeights } from './edits.ts';
export { type HeightmapOptions, loadHeightmap } from './files/load-heightmap.ts';
export type { Heightmap, HeightmapData } from './heightmap.ts';
export { type NoiseOptions, noiseHeightmap } from './noise.ts';
export { heightAt, normalAt, raycastTerrain, type TerrainHit } from './queries.ts';
export {
  spawnTerrain,
  type TerrainOptions,
  type TerrainSettings,
  updateTerrain,
  withTerrain,
} from './spawn-terrain.ts';
export type { SurfaceLayer, SurfaceOptions } from './surface-layers.ts';
