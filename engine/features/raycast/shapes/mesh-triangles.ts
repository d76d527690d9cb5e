// Reads a mesh's triangles back from the CPU's copy of the geometry arena.
import { assemble } from '../../../core/geometry/topology.ts';
import type { Mesh, Meshes } from '../../../core/resources/meshes.ts';

/** False for points, lines and patches, and where only the GPU knows the vertices. */
export function hasTriangles({ batchKey, generator }: Mesh): boolean {
  return (
    batchKey.pattern.rule.class === 'triangle' && !generator && batchKey.layout.attributes[0]?.name === 'positions'
  );
}

export function readIndices({ geometry }: Meshes, { batchKey: { pattern }, baseVertex }: Mesh): Uint32Array {
  const { topology, count } = pattern;
  const own = pattern.indexed ? geometry.read(pattern.indices('own')) : undefined;
  const list =
    own && topology === 'triangle-list' ? own.slice(0, count) : assemble({ topology, count, indices: own }, 'first');
  if (baseVertex !== 0) for (let i = 0; i < list.length; i++) list[i] += baseVertex;
  return list;
}

/** Three numbers for each vertex, from `offset` words into it. */
export function readPositions(
  { geometry }: Meshes,
  { batchKey, vertices, vertexCount }: Mesh,
  out: Float32Array = new Float32Array(vertexCount * 3),
  offset = 0,
): Float32Array {
  const { floats } = geometry.store;
  const { stride } = batchKey.layout;
  for (let i = 0, at = vertices.start + offset; i < vertexCount * 3; i += 3, at += stride) {
    for (let k = 0; k < 3; k++) out[i + k] = floats[at + k];
  }
  return out;
}

/** Applies the part of a matrix that is not its translation. */
export function transformLinearly(positions: Float32Array, matrix: ArrayLike<number>): Float32Array {
  for (let at = 0; at < positions.length; at += 3) {
    const [x, y, z] = [positions[at], positions[at + 1], positions[at + 2]];
    for (let k = 0; k < 3; k++) positions[at + k] = matrix[k] * x + matrix[4 + k] * y + matrix[8 + k] * z;
  }
  return positions;
}
