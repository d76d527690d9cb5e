// Indices for draws that read positions alone, such as shadows. A low-poly mesh has a vertex for each face at a corner.
import type { VertexLayout } from '../../../core/resources/meshes.ts';

const SHADING_ONLY = /^(normals|tangents|colors|uvs1?)$/;
/** The share of vertices above which a second set of indices is not worth its memory. */
const MOST_KEPT = 0.75;

/** For each vertex, the first that has its position and joints, and any other attribute that could move it. */
export function findWelds(
  vertices: Float32Array,
  { attributes, stride }: VertexLayout,
  twins: Uint32Array,
): Uint32Array {
  const moving = attributes.filter(({ name }) => !SHADING_ONLY.test(name));
  const columns = moving.flatMap(({ offset, size }) => Array.from({ length: size }, (_, k) => offset + k));
  return twins.map((twin, vertex) =>
    columns.every((column) => vertices[twin * stride + column] === vertices[vertex * stride + column]) ? twin : vertex,
  );
}

/** `added` are the vertices past the mesh's own, as in `Simplified`. Nothing where little is spared. */
export function weldIndices(indices: Uint32Array, welds: Uint32Array, added: number[]): Uint32Array | undefined {
  const welded = indices.map((index) => welds[index < welds.length ? index : added[(index - welds.length) * 2]]);
  return new Set(welded).size <= new Set(indices).size * MOST_KEPT ? welded : undefined;
}
