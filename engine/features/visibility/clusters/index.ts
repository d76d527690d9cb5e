import { Checks, optional } from '../../../core/gpu/checks.ts';
import type { MeshHandle } from '../../../core/resources/handles.ts';
import type { Renderer } from '../../../renderer.ts';
import { cullingOf } from '../culling.ts';
import { requireTriangles, trianglesOf } from '../triangles.ts';
import { MeshMeshlets } from './mesh-meshlets.ts';
import { buildMeshlets } from './meshlets.ts';

/** Options of `enableClusterCulling`. */
export interface ClusterOptions {
  /** The most triangles in a cluster, from 8 to 512. Smaller clusters cull more, and take longer to test. Default 128. */
  triangles?: number;
  /**
   * How many entities of one batch a view splits; any more in sight are drawn whole. Each takes 12 bytes a triangle in
   * each view. Default: as many as fit in 32 MB, from 1 to 256.
   */
  capacity?: number;
}

/** What `enableClusterCulling` made. */
export interface ClusterInfo {
  clusters: number;
  capacity: number;
}

const DEFAULT_CAPACITY = 256;
const DEFAULT_BYTES = 2 ** 25;
/** An index holds the entity's place in the list above the vertex's number. */
const INDEX_RANGE = 2 ** 31;

/**
 * Splits a large mesh into clusters with meshoptimizer, which it loads on first use. From then on the GPU leaves out
 * the clusters that lie outside a view, face away from it or, with occlusion culling, are hidden.
 */
export async function enableClusterCulling(
  renderer: Renderer,
  mesh: MeshHandle,
  options: ClusterOptions = {},
): Promise<ClusterInfo> {
  const check = new Checks('enableClusterCulling');
  const culling = cullingOf(check, renderer);
  const triangles = check.integer(
    'triangles',
    check.options(options, ['triangles', 'capacity']).triangles ?? 128,
    8,
    512,
  );
  const wanted = optional(options.capacity, (value) => check.integer('capacity', value, 1));
  const { MeshoptClusterizer } = await import('meshoptimizer/clusterizer');
  await MeshoptClusterizer.ready;

  // The mesh is looked up only now, as it may have changed or gone meanwhile.
  const { gpu, scene } = renderer.frame;
  const { meshes } = scene.resources;
  const record = culling.requireMesh(check, mesh);
  const { shader, pattern } = record.batchKey;
  requireTriangles(check, record);
  if (shader) {
    check.fail(
      'unsupported-combination',
      `${record.name} has a shader that moves its vertices, so its clusters have no bounds. Give a rigid mesh.`,
    );
  }
  if (pattern.primitives === 0)
    check.fail('invalid-geometry', `${record.name} has no triangles. Give a mesh with some.`);
  const bytes = pattern.primitives * 12;
  const most = Math.floor(Math.min(gpu.maxStorageBytes / bytes, INDEX_RANGE / pattern.stride));
  const capacity = wanted ?? Math.max(1, Math.min(most, DEFAULT_CAPACITY, Math.floor(DEFAULT_BYTES / bytes)));
  if (capacity > most)
    check.reject('capacity', capacity, `at most ${most} for this mesh on this device`, 'limit-exceeded');

  const meshlets = buildMeshlets(MeshoptClusterizer, trianglesOf(meshes, record), triangles);
  culling.partsOf(record).setMeshlets(new MeshMeshlets(gpu, meshes, record, meshlets, capacity));
  return { clusters: meshlets.ends.length, capacity };
}

/** Draws the mesh whole again, and frees its clusters. */
export function disableClusterCulling(renderer: Renderer, mesh: MeshHandle): void {
  const check = new Checks('disableClusterCulling');
  const culling = cullingOf(check, renderer);
  const { batchKey } = renderer.scene.resources.meshes.registry.require(check, 'mesh', mesh);
  culling.parts.get(batchKey)?.setMeshlets(undefined);
}
