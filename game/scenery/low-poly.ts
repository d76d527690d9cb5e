// Small coloured meshes, turned as on a lathe. They have no normals, so each face is lit flat.
import type { Geometry } from 'drawbridge-gpu';
import { TURN } from './numbers.ts';

export type Rgb = readonly [number, number, number];
export type Ring = readonly [radius: number, y: number, color: Rgb];

export interface Part {
  sides: number;
  /** From the bottom up. */
  rings: readonly Ring[];
  at?: readonly [number, number, number];
}

export const shade = ([r, g, b]: Rgb, factor: number): Rgb => [r * factor, g * factor, b * factor];

export function lowPoly(...parts: Part[]): Geometry {
  const positions: number[] = [];
  const colors: number[] = [];
  const indices: number[] = [];
  for (const { sides, rings, at: [x, lift, z] = [0, 0, 0] } of parts) {
    const corners = rings.map(([radius, y, color]) => {
      const first = positions.length / 3;
      const count = radius === 0 ? 1 : sides;
      for (let side = 0; side < count; side++) {
        const angle = ((side + 0.5) / sides) * TURN;
        positions.push(x + radius * Math.sin(angle), lift + y, z + radius * Math.cos(angle));
        colors.push(...color, 1);
      }
      return (side: number) => first + (side % count);
    });
    for (let ring = 1; ring < rings.length; ring++) {
      const [below, above] = [corners[ring - 1], corners[ring]];
      for (let side = 0; side < sides; side++) {
        if (rings[ring - 1][0] > 0) indices.push(below(side), below(side + 1), above(side));
        if (rings[ring][0] > 0) indices.push(below(side + 1), above(side + 1), above(side));
      }
    }
  }
  return { positions, colors, indices };
}
