// Run-time edits. Queries see them at once, and the next frame uploads the region that changed.
import type { Rect } from '../../core/geometry/projection.ts';
import { Checks } from '../../core/gpu/checks.ts';
import type { Renderer } from '../../renderer.ts';
import type { HeightGrid } from './height-grid.ts';
import { checkHeights, type Heightmap, type HeightmapData, MAX_HEIGHT } from './heightmap.ts';
import type { Terrain } from './terrain.ts';
import { requirePlacedTerrain, requireTerrain } from './terrains.ts';

/** A rectangle of a terrain's samples: `x` is its first column and `y` its first row. Default: all of them. */
export type TerrainRegion = Partial<Rect>;

/** A disc of the world, seen from above. */
export interface Brush {
  /** x and z. */
  center: ArrayLike<number>;
  radius: number;
}

/** Gives the new y for the sample at `x`, `y`, `z`. `weight` falls smoothly from 1 at the brush's centre to 0. */
export type Stroke = (y: number, weight: number, x: number, z: number) => number;

const REGION_FIELDS = ['x', 'y', 'width', 'height'] as const;

/** A copy of a terrain's samples as they are now, in its heightmap's units. */
export function readHeights(renderer: Renderer, terrain: number, region: TerrainRegion = {}): Heightmap {
  const check = new Checks('readHeights');
  const { grid } = requireTerrain(check, renderer, terrain);
  return copyOut(grid, readRegion(check, grid, check.options(region, REGION_FIELDS, 'the region')));
}

/** Overwrites the samples from column `x` and row `y` on, in the heightmap's units. */
export function writeHeights(renderer: Renderer, terrain: number, patch: HeightmapData & { x?: number; y?: number }) {
  const check = new Checks('writeHeights');
  const found = requireTerrain(check, renderer, terrain);
  const region = readRegion(check, found.grid, check.options(patch, [...REGION_FIELDS, 'heights'], 'the patch'));
  checkHeights(check, 'heights', { ...region, heights: patch.heights });
  copyIn(found, region, patch.heights);
}

/** Reshapes the ground under a brush, in the world's units. While `stroke` runs, `heightAt` gives the old ground. */
export function sculptTerrain(renderer: Renderer, terrain: number, brush: Brush, stroke: Stroke): void {
  const check = new Checks('sculptTerrain');
  const found = requirePlacedTerrain(check, renderer, terrain);
  const { grid, placement } = found;
  const [centreX, centreZ] = Array.from(
    check.vector('center', check.options(brush, ['center', 'radius'], 'brush').center, 2),
  );
  const radius = check.positive('radius', brush.radius);
  if (typeof stroke !== 'function') check.reject('stroke', stroke, 'a function that returns the new y');
  if (!placement.isUpright || grid.heightScale === 0) {
    check.fail('unsupported-combination', 'the terrain is tilted, or its heightScale is 0. Use writeHeights.');
  }

  const { worldToGrid: toGrid, gridToWorld: toWorld } = placement;
  const reach = (axis: number, last: number) => {
    const middle = toGrid[axis] * centreX + toGrid[8 + axis] * centreZ + toGrid[12 + axis];
    const extent = radius * Math.hypot(toGrid[axis], toGrid[8 + axis]);
    const first = Math.max(Math.ceil(middle - extent), 0);
    return [first, Math.min(Math.floor(middle + extent), last) - first + 1];
  };
  const [[left, width], [top, height]] = [reach(0, grid.lastX), reach(2, grid.lastZ)];
  if (width <= 0 || height <= 0) return;

  const region = { x: left, y: top, width, height };
  const { heights } = copyOut(grid, region);
  const unit = toWorld[5] * grid.heightScale;
  for (let row = top, at = 0; row < top + height; row++) {
    for (let column = left; column < left + width; column++, at++) {
      const x = toWorld[0] * column + toWorld[8] * row + toWorld[12];
      const z = toWorld[2] * column + toWorld[10] * row + toWorld[14];
      const base = toWorld[1] * column + toWorld[9] * row + toWorld[13];
      const inside = 1 - ((x - centreX) ** 2 + (z - centreZ) ** 2) / radius ** 2;
      if (inside <= 0) continue;
      const y = check.number("stroke's result", stroke(base + heights[at] * unit, inside * inside, x, z));
      heights[at] = check.number('the new height', (y - base) / unit, -MAX_HEIGHT, MAX_HEIGHT);
    }
  }
  copyIn(found, region, heights);
}

function readRegion(check: Checks, grid: HeightGrid, region: TerrainRegion): Rect {
  const x = check.integer('x', region.x ?? 0, 0, grid.lastX);
  const y = check.integer('y', region.y ?? 0, 0, grid.lastZ);
  const width = check.integer('width', region.width ?? grid.width - x, 1, grid.width - x);
  return { x, y, width, height: check.integer('height', region.height ?? grid.height - y, 1, grid.height - y) };
}

function copyOut(grid: HeightGrid, { x, y, width, height }: Rect): Heightmap {
  const heights = new Float32Array(width * height);
  for (let row = 0; row < height; row++) {
    const start = (y + row) * grid.width + x;
    heights.set(grid.heights.subarray(start, start + width), row * width);
  }
  return { width, height, heights };
}

function copyIn(terrain: Terrain, region: Rect, heights: ArrayLike<number>): void {
  const { grid } = terrain;
  for (let row = 0, from = 0; row < region.height; row++) {
    const start = (region.y + row) * grid.width + region.x;
    for (let at = start; at < start + region.width; at++) grid.heights[at] = heights[from++];
  }
  terrain.reshape(region);
}
