import { assemble, type Sequence } from '../../core/geometry/topology.ts';
import type { Checks } from '../../core/gpu/checks.ts';
import type { Mesh, Meshes } from '../../core/resources/meshes.ts';

/** A copy of a mesh, as meshoptimizer reads it. */
export interface Triangles {
  /** A list, counted from the first of `vertices`. */
  indices: Uint32Array;
  /** Interleaved as in the mesh, positions first. */
  vertices: Float32Array;
  stride: number;
}

export function requireTriangles(check: Checks, { name, batchKey }: Mesh): void {
  const { topology, rule } = batchKey.pattern;
  if (rule.class !== 'triangle')
    check.fail('unsupported-combination', `${name} is a ${topology}; give a mesh of triangles.`);
  if (batchKey.layout.attributes[0]?.name !== 'positions') {
    check.fail('unsupported-combination', `${name} has its vertices made by a shader; give a mesh with positions.`);
  }
}

/** Good until the next allocation in the geometry arena. */
export function verticesOf({ geometry }: Meshes, { batchKey, vertices, vertexCount }: Mesh): Float32Array {
  return geometry.store.floats.subarray(vertices.start, vertices.start + vertexCount * batchKey.layout.stride);
}

/** The mesh's indices as they are stored, or nothing if it has none. Good until the next allocation. */
export function indicesOf({ geometry }: Meshes, { batchKey: { pattern } }: Mesh): Uint32Array | undefined {
  return pattern.indexed ? geometry.read(pattern.indices('own')) : undefined;
}

export function trianglesOf(meshes: Meshes, mesh: Mesh): Triangles {
  const { pattern, layout } = mesh.batchKey;
  const { topology, count } = pattern;
  const own = indicesOf(meshes, mesh);
  const list =
    own && topology === 'triangle-list' ? own.slice(0, count) : assemble({ topology, count, indices: own }, 'first');
  return {
    indices: shift(list, mesh.baseVertex),
    vertices: verticesOf(meshes, mesh).slice(),
    stride: layout.stride,
  };
}

/** The way back: a list of triangles as a sequence that the mesh can be drawn with. */
export function listOf({ baseVertex }: Mesh, indices: Uint32Array): Sequence {
  return { topology: 'triangle-list', count: indices.length, indices: shift(indices, -baseVertex) };
}

const shift = (indices: Uint32Array, by: number) => (by === 0 ? indices : indices.map((index) => index + by));
