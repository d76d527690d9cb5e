// The box and the normal cone of a meshlet.
import { vec3 } from 'gl-matrix';
import { boxAround } from '../../../core/geometry/bounds.ts';
import type { Triangles } from '../triangles.ts';
import { MeshletStruct } from './structs.ts';

/** Snapping to the pixel grid can turn a triangle that is seen almost edge on, so the cone is widened by this. */
const SLACK = 0.05;
const ALL_WAYS = 2;

/** Writes the bounds of each meshlet in `table`, whose runs of indices are there already. */
export function measureMeshlets(table: Uint32Array, { indices, vertices, stride }: Triangles, baseVertex = 0): void {
  const { at, words } = MeshletStruct;
  const floats = new Float32Array(table.buffer);
  for (let start = 0; start < table.length; start += words) {
    const first = table[start + at.firstIndex];
    const corners = new Float32Array(table[start + at.indexCount] * 3);
    for (let i = 0; i < corners.length; i += 3) {
      const vertex = (indices[first + i / 3] + baseVertex) * stride;
      for (let k = 0; k < 3; k++) corners[i + k] = vertices[vertex + k];
    }
    writeBounds(floats, start, corners);
  }
}

/** Writes one meshlet at word `start`. `corners` holds the positions of its triangles, nine numbers for each. */
function writeBounds(floats: Float32Array, start: number, corners: Float32Array): void {
  const { at } = MeshletStruct;
  const { min, max } = boxAround(corners, corners.length / 3);
  for (let k = 0; k < 3; k++) {
    floats[start + at.centre + k] = (min[k] + max[k]) / 2;
    floats[start + at.halfSize + k] = (max[k] - min[k]) / 2;
  }

  const normals = normalsOf(corners);
  const axis = normals.reduce((sum, normal) => vec3.add(sum, sum, normal), [0, 0, 0]);
  vec3.normalize(axis, axis);
  const cosine = normals.reduce((least, normal) => Math.min(least, vec3.dot(normal, axis)), 1);
  floats.set(axis as number[], start + at.axis);
  floats[start + at.spread] = cosine > 0 ? Math.sqrt(1 - cosine * cosine) + SLACK : ALL_WAYS;
}

/** Of the triangles that have an area. */
function normalsOf(corners: Float32Array): vec3[] {
  const normals: vec3[] = [];
  const [first, second]: vec3[] = [
    [0, 0, 0],
    [0, 0, 0],
  ];
  for (let at = 0; at < corners.length; at += 9) {
    for (let k = 0; k < 3; k++) {
      first[k] = corners[at + 3 + k] - corners[at + k];
      second[k] = corners[at + 6 + k] - corners[at + k];
    }
    const normal = vec3.cross([0, 0, 0], first, second);
    if (vec3.squaredLength(normal) > 0) normals.push(vec3.normalize(normal, normal));
  }
  return normals;
}
