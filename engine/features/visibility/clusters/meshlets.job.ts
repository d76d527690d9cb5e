// Groups a mesh's triangles with meshoptimizer.
import { MeshoptClusterizer } from 'meshoptimizer/clusterizer';
import { defineJob } from '../../../core/jobs/runner.ts';
import type { Triangles } from '../triangles.ts';
import { measureMeshlets } from './meshlet-bounds.ts';
import { MeshletStruct } from './structs.ts';

/** meshoptimizer's own limit. Nothing here depends on the number of vertices. */
const MAX_VERTICES = 256;
/** How much it favours meshlets that face one way over compact ones. */
const CONE_WEIGHT = 0.5;

/** The triangles in a new order, and a `Meshlet` for each run of them. */
export interface BuiltMeshlets {
  indices: Uint32Array;
  table: Uint32Array;
}

export default defineJob(async () => {
  await MeshoptClusterizer.ready;
  return build;
});

function build({ mesh, triangles }: { mesh: Triangles; triangles: number }): BuiltMeshlets {
  const { vertices, stride } = mesh;
  const { at, words } = MeshletStruct;
  const built = MeshoptClusterizer.buildMeshlets(mesh.indices, vertices, stride, MAX_VERTICES, triangles, CONE_WEIGHT);
  const indices = new Uint32Array(mesh.indices.length);
  const table = new Uint32Array(built.meshletCount * words);
  for (let index = 0, end = 0; index < built.meshletCount; index++) {
    const meshlet = MeshoptClusterizer.extractMeshlet(built, index);
    table[index * words + at.firstIndex] = end;
    table[index * words + at.indexCount] = meshlet.triangles.length;
    for (const corner of meshlet.triangles) indices[end++] = meshlet.vertices[corner];
  }
  restoreFirstCorners(indices, mesh.indices, vertices.length / stride);
  measureMeshlets(table, { indices, vertices, stride });
  return { indices, table };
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
