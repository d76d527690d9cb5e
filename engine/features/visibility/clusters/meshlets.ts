// Groups a mesh's triangles with meshoptimizer.
import type { MeshoptClusterizer } from 'meshoptimizer/clusterizer';
import type { Triangles } from '../triangles.ts';

/** meshoptimizer's own limit. Nothing here depends on the number of vertices. */
const MAX_VERTICES = 256;
/** How much it favours meshlets that face one way over compact ones. */
const CONE_WEIGHT = 0.5;

/** The triangles in a new order, and where each meshlet of them ends. */
export interface MeshletIndices {
  indices: Uint32Array;
  ends: number[];
}

export function buildMeshlets(
  clusterizer: typeof MeshoptClusterizer,
  mesh: Triangles,
  triangles: number,
): MeshletIndices {
  const built = clusterizer.buildMeshlets(
    mesh.indices,
    mesh.vertices,
    mesh.stride,
    MAX_VERTICES,
    triangles,
    CONE_WEIGHT,
  );
  const indices = new Uint32Array(mesh.indices.length);
  const ends: number[] = [];
  for (let index = 0, end = 0; index < built.meshletCount; index++) {
    const meshlet = clusterizer.extractMeshlet(built, index);
    for (const corner of meshlet.triangles) indices[end++] = meshlet.vertices[corner];
    ends.push(end);
  }
  restoreFirstCorners(indices, mesh.indices, mesh.vertices.length / mesh.stride);
  return { indices, ends };
}

/** meshoptimizer turns triangles, which would change a flat-shaded one's colour and the rounding of all. */
function restoreFirstCorners(indices: Uint32Array, original: Uint32Array, vertexCount: number): void {
  // For each vertex, a linked list of the original triangles that it leads.
  const head = new Int32Array(vertexCount).fill(-1);
  const next = new Int32Array(original.length / 3);
  for (let triangle = 0; triangle < next.length; triangle++) {
    next[triangle] = head[original[triangle * 3]];
    head[original[triangle * 3]] = triangle;
  }
  const isOriginal = (a: number, b: number, c: number) => {
    let triangle = head[a];
    while (triangle >= 0 && (original[triangle * 3 + 1] !== b || original[triangle * 3 + 2] !== c))
      triangle = next[triangle];
    return triangle >= 0;
  };
  for (let at = 0; at < indices.length; at += 3) {
    const [a, b, c] = [indices[at], indices[at + 1], indices[at + 2]];
    if (!isOriginal(a, b, c)) indices.set(isOriginal(b, c, a) ? [b, c, a] : [c, a, b], at);
  }
}
