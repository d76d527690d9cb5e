// Models a skinned mesh out of turned shapes.
import { ColorUtils } from '@gltf-transform/core';
import { quat, vec3 } from 'gl-matrix';
import { jointIndex, type Point } from './skeleton.ts';

/** A circle of a turned shape. With two joints, each holds half of it. */
export type Ring = [y: number, radius: number, ...joints: string[]];

export interface Shape {
  /** As sRGB, 0xrrggbb. */
  color: number;
  /** Holds the rings that name no joint. */
  joint: string;
  at?: Point;
  scale?: Point;
  /** In degrees about x, y and z. */
  turn?: Point;
  /** Moves each ring along x by this much for each unit of y. */
  lean?: number;
  sides?: number;
}

export class Sculpture {
  readonly positions: number[] = [];
  readonly colors: number[] = [];
  readonly joints: number[] = [];
  readonly weights: number[] = [];
  readonly indices: number[] = [];

  /** Rings go from the bottom up. A radius of 0 closes the shape. */
  turned(
    { color, joint, at = [0, 0, 0], scale = [1, 1, 1], turn = [0, 0, 0], lean = 0, sides = 8 }: Shape,
    rings: Ring[],
  ): void {
    const rotation = quat.fromEuler([], ...turn);
    const rgb = ColorUtils.hexToFactor(color, [0, 0, 0]);
    const rows = rings.map(([y, radius, first = joint, second]) => {
      const start = this.positions.length / 3;
      for (let side = 0; side < (radius > 0 ? sides : 1); side++) {
        const angle = ((side + 0.5) / sides) * 2 * Math.PI;
        const point = vec3.multiply([], [Math.sin(angle) * radius + y * lean, y, Math.cos(angle) * radius], scale);
        this.positions.push(...vec3.add(point, vec3.transformQuat(point, point, rotation), at));
        this.colors.push(...rgb);
        this.joints.push(jointIndex(first), second ? jointIndex(second) : 0, 0, 0);
        this.weights.push(...(second ? [0.5, 0.5] : [1, 0]), 0, 0);
      }
      return (side: number) => start + (radius > 0 ? side % sides : 0);
    });
    for (let row = 1; row < rows.length; row++) {
      for (let side = 0; side < sides; side++) {
        const [a, b, c, d] = [rows[row - 1](side), rows[row - 1](side + 1), rows[row](side + 1), rows[row](side)];
        if (a !== b) this.indices.push(a, b, c);
        if (c !== d) this.indices.push(a, c, d);
      }
    }
  }

  /** A sphere of radius 1, for `scale` to size. */
  ball(shape: Shape, bands = 3): void {
    const ring = (band: number): Ring => [
      -Math.cos((band / bands) * Math.PI),
      band % bands && Math.sin((band / bands) * Math.PI),
    ];
    this.turned(
      { sides: 6, ...shape },
      Array.from({ length: bands + 1 }, (_, band) => ring(band)),
    );
  }

  /** Each the mean of the triangles around its vertex. */
  get normals(): number[] {
    const sums = Array.from({ length: this.positions.length / 3 }, (): vec3 => [0, 0, 0]);
    for (let i = 0; i < this.indices.length; i += 3) {
      const corners = this.indices.slice(i, i + 3);
      const [a, b, c] = corners.map((vertex) => this.positions.slice(vertex * 3, vertex * 3 + 3));
      const normal = vec3.cross([], vec3.subtract([], b, a), vec3.subtract([], c, a));
      for (const vertex of corners) vec3.add(sums[vertex], sums[vertex], vec3.normalize(normal, normal));
    }
    return sums.flatMap((sum) => [...vec3.normalize(sum, sum)]);
  }
}
