// The volumes that an overlap asks about, in the world.
import { vec3 } from 'gl-matrix';

export interface Volume {
  /** Inward planes around it, with normals of unit length. */
  readonly planes: Float64Array;
  holdsSphere(sphere: Float64Array): boolean;
  touchesTriangle(corners: Float64Array): boolean;
}

/** The planes of a box. `axes` are its unit axes, four numbers apart as in a matrix. */
export function planesOfBox(centre: ArrayLike<number>, axes: ArrayLike<number>, halfSize: number[]): Float64Array {
  const planes = new Float64Array(24);
  for (let plane = 0; plane < 6; plane++) {
    const axis = plane >> 1;
    planes[plane * 4 + 3] = halfSize[axis];
    for (let k = 0; k < 3; k++) {
      planes[plane * 4 + k] = plane & 1 ? axes[axis * 4 + k] : -axes[axis * 4 + k];
      planes[plane * 4 + 3] -= planes[plane * 4 + k] * centre[k];
    }
  }
  return planes;
}

const heightOver = (planes: Float64Array, plane: number, points: Float64Array, at: number) =>
  planes[plane] * points[at] +
  planes[plane + 1] * points[at + 1] +
  planes[plane + 2] * points[at + 2] +
  planes[plane + 3];

/** Each of six planes adds at most one corner to a triangle. Rounding gets as much room again. */
const polygons = [new Float64Array(54), new Float64Array(54)];

/** A box or a frustum. */
export class Convex implements Volume {
  readonly planes: Float64Array;

  constructor(planes: Float64Array) {
    this.planes = planes;
  }

  holdsSphere(sphere: Float64Array): boolean {
    const { planes } = this;
    for (let at = 0; at < planes.length; at += 4) if (!(heightOver(planes, at, sphere, 0) >= sphere[3])) return false;
    return true;
  }

  /** Cuts the triangle by each plane, and sees whether anything is left. */
  touchesTriangle(corners: Float64Array): boolean {
    const { planes } = this;
    let polygon = corners;
    let length = 9;
    for (let plane = 0; plane < planes.length && length > 0; plane += 4) {
      const kept = polygons[(plane >> 2) & 1];
      let end = 0;
      for (let at = 0, before = length - 3; at < length; before = at, at += 3) {
        const from = heightOver(planes, plane, polygon, before);
        const to = heightOver(planes, plane, polygon, at);
        for (let k = 0; k < 3 && from * to < 0; k++) {
          kept[end++] = polygon[before + k] + ((polygon[at + k] - polygon[before + k]) * from) / (from - to);
        }
        for (let k = 0; k < 3 && to >= 0; k++) kept[end++] = polygon[at + k];
      }
      polygon = kept;
      length = end;
    }
    return length > 0;
  }
}

const WORLD_AXES = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
const [normal, edge, inward, nearest, ...offsets] = Array.from({ length: 7 }, () => new Float64Array(3));

export class Ball implements Volume {
  readonly planes: Float64Array;
  private readonly centre: number[];
  private readonly radius: number;

  constructor(centre: number[], radius: number) {
    this.centre = centre;
    this.radius = radius;
    this.planes = planesOfBox(centre, WORLD_AXES, [radius, radius, radius]);
  }

  holdsSphere(sphere: Float64Array): boolean {
    return vec3.distance(sphere, this.centre) + sphere[3] <= this.radius;
  }

  /** The nearest point lies on an edge, or else straight under the centre. */
  touchesTriangle(corners: Float64Array): boolean {
    const squared = this.radius ** 2;
    for (let i = 0; i < 3; i++) for (let k = 0; k < 3; k++) offsets[i][k] = corners[i * 3 + k] - this.centre[k];
    const [a, b, c] = offsets;
    vec3.cross(normal, vec3.subtract(edge, b, a), vec3.subtract(inward, c, a));
    let isOver = vec3.squaredLength(normal) > 0;
    for (let i = 0; i < 3; i++) {
      const from = offsets[i];
      vec3.subtract(edge, offsets[(i + 1) % 3], from);
      const along = Math.min(Math.max(-vec3.dot(from, edge) / vec3.squaredLength(edge) || 0, 0), 1);
      if (vec3.squaredLength(vec3.scaleAndAdd(nearest, from, edge, along)) <= squared) return true;
      if (vec3.dot(vec3.cross(inward, normal, edge), from) > 0) isOver = false;
    }
    return isOver && vec3.dot(normal, a) ** 2 <= squared * vec3.squaredLength(normal);
  }
}
