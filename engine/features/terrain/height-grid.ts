// The finest surface, in grid space: x counts columns, z counts rows, and y is in the terrain's own units.
// sample.wgsl is its twin on the GPU.
import { clamp } from '../../core/geometry/clamp.ts';
import type { HeightmapData } from './heightmap.ts';

export class HeightGrid {
  readonly width: number;
  readonly height: number;
  readonly lastX: number;
  readonly lastZ: number;
  /** In the heightmap's units. */
  readonly heights: Float32Array<ArrayBuffer>;
  readonly heightScale: number;
  /** Along X and Z, in the terrain's own units. */
  readonly size: [number, number];
  /** From one sample to the next, in the terrain's own units. */
  readonly spacingX: number;
  readonly spacingZ: number;

  constructor({ width, height, heights }: HeightmapData, size: ArrayLike<number>, heightScale: number) {
    this.width = width;
    this.height = height;
    this.lastX = width - 1;
    this.lastZ = height - 1;
    this.heights = new Float32Array(heights);
    this.heightScale = heightScale;
    this.size = [size[0], size[1]];
    this.spacingX = size[0] / this.lastX;
    this.spacingZ = size[1] / this.lastZ;
  }

  at(column: number, row: number): number {
    return this.heights[row * this.width + column] * this.heightScale;
  }

  /** The height of the triangles, each cell being split as a strip splits it. Beyond the border, the border's. */
  surfaceAt(x: number, z: number): number {
    const column = clamp(Math.floor(x), 0, this.lastX - 1);
    const row = clamp(Math.floor(z), 0, this.lastZ - 1);
    const { heights, width } = this;
    const at = row * width + column;
    const [u, v] = [clamp(x - column, 0, 1), clamp(z - row, 0, 1)];
    return inCell(heights[at], heights[at + 1], heights[at + width], heights[at + width + 1], u, v) * this.heightScale;
  }

  /** The rise along the terrain's own X at a sample, from its two neighbours. */
  slopeX(column: number, row: number): number {
    const before = column > 0 ? column - 1 : 0;
    const after = column < this.lastX ? column + 1 : column;
    return (this.at(after, row) - this.at(before, row)) / ((after - before) * this.spacingX);
  }

  slopeZ(column: number, row: number): number {
    const before = row > 0 ? row - 1 : 0;
    const after = row < this.lastZ ? row + 1 : row;
    return (this.at(column, after) - this.at(column, before)) / ((after - before) * this.spacingZ);
  }

  /** The smooth normal in the terrain's own space, not of unit length: a blend of the four samples' around. */
  normalAt(x: number, z: number): [number, number, number] {
    const column = clamp(Math.floor(x), 0, this.lastX - 1);
    const row = clamp(Math.floor(z), 0, this.lastZ - 1);
    const [u, v] = [clamp(x - column, 0, 1), clamp(z - row, 0, 1)];
    const normal: [number, number, number] = [0, 0, 0];
    for (let corner = 0; corner < 4; corner++) {
      const [across, down] = [corner & 1, corner >> 1];
      const slopeX = this.slopeX(column + across, row + down);
      const slopeZ = this.slopeZ(column + across, row + down);
      const weight = (across ? u : 1 - u) * (down ? v : 1 - v) * octahedralScale(slopeX, slopeZ);
      normal[0] -= slopeX * weight;
      normal[2] -= slopeZ * weight;
    }
    normal[1] = 1 - Math.abs(normal[0]) - Math.abs(normal[2]);
    return normal;
  }
}

/** Brings the normal (-slopeX, 1, -slopeZ) onto the octahedron, where the normal map stores and filters it. */
export const octahedralScale = (slopeX: number, slopeZ: number): number =>
  1 / (1 + Math.abs(slopeX) + Math.abs(slopeZ));

/** The height at (u, v) of a cell with the corners a b over c d. Its diagonal runs from b to c. */
export function inCell(a: number, b: number, c: number, d: number, u: number, v: number): number {
  return u + v <= 1 ? a + (b - a) * u + (c - a) * v : d + (c - d) * (1 - u) + (b - d) * (1 - v);
}
