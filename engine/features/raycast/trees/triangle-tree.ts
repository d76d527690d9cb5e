import { emptyBox, widenBox } from '../../../core/geometry/bounds.ts';
import { BACK, type Crossing, type Cutout, FRONT, type Shape, type Triangles } from '../shapes/shape.ts';
import { Bvh, type TreeRay } from './bvh.ts';

const LEAF_SIZE = 6;
/** Triangles overlap by this share of their size, so that no ray slips through an edge that two share. */
const OVERLAP = 1e-9;

const box = new Float64Array(6);
const corners = new Float64Array(9);

/** Triangles, in a tree. */
export class TriangleTree extends Bvh implements Shape {
  positions: Float32Array;
  /** In the order of the leaves. */
  private readonly indices: Uint32Array;

  /** Given a tree `like` it, it shares that one's indices and nodes, and only measures the boxes. */
  constructor({ positions, indices }: Triangles, like?: TriangleTree) {
    super();
    this.positions = positions;
    if (like) {
      this.indices = like.indices;
      this.links = like.links;
      this.root = like.root;
      this.boxes = new Float32Array(like.boxes.length);
    } else {
      const centres = new Float32Array(indices.length);
      for (let at = 0; at < indices.length; at += 3) {
        for (let k = 0; k < 3; k++) {
          const sum = positions[indices[at] * 3 + k] + positions[indices[at + 1] * 3 + k];
          centres[at + k] = (sum + positions[indices[at + 2] * 3 + k]) / 3;
        }
      }
      const order = this.divide(centres, LEAF_SIZE);
      this.indices = new Uint32Array(indices.length);
      for (let i = 0; i < order.length; i++) {
        for (let k = 0; k < 3; k++) this.indices[i * 3 + k] = indices[order[i] * 3 + k];
      }
    }
    this.refit();
  }

  /** The same triangles over other positions. */
  over(positions: Float32Array): TriangleTree {
    return new TriangleTree({ positions, indices: this.indices }, this);
  }

  /** Call after writing the positions. */
  refit(): void {
    const { links, indices, positions } = this;
    for (let node = links.length / 2 - 1; node >= 0; node--) {
      if (links[node * 2] >= 0) {
        this.enclose(node);
        continue;
      }
      const first = ~links[node * 2];
      emptyBox(box);
      for (let i = first * 3; i < (first + links[node * 2 + 1]) * 3; i++) {
        for (let axis = 0, at = indices[i] * 3; axis < 3; axis++, at++)
          widenBox(box, axis, positions[at], positions[at]);
      }
      this.setBox(node, box);
    }
  }

  cross(ray: TreeRay, limit: number, sides: number, out: Crossing, isCutAway?: Cutout): boolean {
    let isHit = false;
    this.walkRay(ray, limit, (first, count, given) => {
      let reach = given;
      for (let triangle = first; triangle < first + count; triangle++) {
        if (!this.crossTriangle(triangle, ray, reach, sides, out, isCutAway)) continue;
        reach = out.distance;
        isHit = true;
      }
      return reach;
    });
    return isHit;
  }

  someTriangle(planes: Float64Array, test: (corners: Float64Array) => boolean): boolean {
    const { indices, positions } = this;
    return this.walkPlanes(planes, (first, count) => {
      for (let at = first * 3; at < (first + count) * 3; at += 3) {
        for (let i = 0; i < 3; i++) for (let k = 0; k < 3; k++) corners[i * 3 + k] = positions[indices[at + i] * 3 + k];
        if (test(corners)) return true;
      }
      return false;
    });
  }

  /** Möller and Trumbore's test, arranged so that the normal comes out of it. */
  private crossTriangle(
    triangle: number,
    ray: TreeRay,
    limit: number,
    sides: number,
    out: Crossing,
    isCutAway?: Cutout,
  ): boolean {
    const { indices, positions } = this;
    const { origin, direction } = ray;
    const a = indices[triangle * 3] * 3;
    const b = indices[triangle * 3 + 1] * 3;
    const c = indices[triangle * 3 + 2] * 3;
    const ux = positions[b] - positions[a];
    const uy = positions[b + 1] - positions[a + 1];
    const uz = positions[b + 2] - positions[a + 2];
    const vx = positions[c] - positions[a];
    const vy = positions[c + 1] - positions[a + 1];
    const vz = positions[c + 2] - positions[a + 2];
    const nx = uy * vz - uz * vy;
    const ny = uz * vx - ux * vz;
    const nz = ux * vy - uy * vx;
    const facing = -(direction[0] * nx + direction[1] * ny + direction[2] * nz);
    if (facing === 0 || !(sides & (facing > 0 ? FRONT : BACK))) return false;

    const x = origin[0] - positions[a];
    const y = origin[1] - positions[a + 1];
    const z = origin[2] - positions[a + 2];
    const distance = (x * nx + y * ny + z * nz) / facing;
    if (!(distance >= 0 && distance <= limit)) return false;
    const px = y * direction[2] - z * direction[1];
    const py = z * direction[0] - x * direction[2];
    const pz = x * direction[1] - y * direction[0];
    const u = (vx * px + vy * py + vz * pz) / facing;
    const v = -(ux * px + uy * py + uz * pz) / facing;
    if (!(u >= -OVERLAP && v >= -OVERLAP && u + v <= 1 + OVERLAP)) return false;
    if (isCutAway?.(distance, { vertices: [a / 3, b / 3, c / 3], weights: [1 - u - v, u, v] })) return false;
    out.distance = distance;
    out.normal[0] = nx;
    out.normal[1] = ny;
    out.normal[2] = nz;
    return true;
  }
}
