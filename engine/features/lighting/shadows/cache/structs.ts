import { defineStruct } from '../../../../core/gpu/struct.ts';
import code from './cells.wgsl?raw';

/** A map is divided into this many cells a side, so that a row of them is a word of bits. */
export const CELLS = 32;
/** Of the sun, and of point and spot lights, together. */
export const MAX_MAPS = 96;
/** Bindings begin at multiples of 256 bytes, which is what the two masks of `MapCells` take. */
export const MAP_CELLS_BYTES = 256;
/** A row has at most 16 runs of cells to clear. */
export const MAX_RUNS = CELLS * 16;
/** The words of `CachedMaps` before its list. */
export const MAPS_HEADER = 4;

export const CachedMapStruct = defineStruct('CachedMap', {
  localToClip: 'mat4x4f',
  origin: 'vec3f',
  /** Whether all its cells are stale. */
  isLost: 'u32',
  /** The corner of its tile and the side of a cell, in the atlas's device coordinates. */
  tile: 'vec4f',
  /** Which of the atlases it lies in. */
  atlas: 'u32',
  /** The cells that this frame must make right. */
  wanted: `array<vec4u, ${CELLS / 4}>`,
});

export const CELLS_WGSL = code;

export const MAPS_WGSL = `${CachedMapStruct.wgsl}
struct CachedMaps { count: u32, list: array<CachedMap, ${MAX_MAPS}> }
struct MapCells { redrawn: array<u32, ${CELLS}>, stale: array<atomic<u32>, ${CELLS}> }
`;
