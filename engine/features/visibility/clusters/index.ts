import { Checks, optional } from '../../../core/gpu/checks.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { Job } from '../../../core/jobs/job.ts';
import type { MeshHandle } from '../../../core/resources/handles.ts';
import type { Mesh } from '../../../core/resources/meshes.ts';
import type { Renderer } from '../../../renderer.ts';
import { cullingOf } from '../culling.ts';
import { requireTriangles, trianglesOf } from '../triangles.ts';
import { MeshMeshlets } from './mesh-meshlets.ts';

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

const builder = /* @__PURE__ */ new Job('cluster builder', {
  worker: () => import('./meshlets.job.ts?worker&inline'),
  local: () => import('./meshlets.job.ts'),
});

/**
 * Splits a large mesh into clusters with meshoptimizer, in a worker. From then on the GPU leaves out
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
  const { gpu, scene } = culling.frame;
  const { meshes } = scene.resources;
  const split = async (record: Mesh) => {
    const capacity = capacityFor(check, gpu, record, wanted);
    return { capacity, meshlets: await builder.run(check, { mesh: trianglesOf(meshes, record), triangles }) };
  };
  return culling.derive(check, mesh, split, (record, { meshlets, capacity }, hasMoved) => {
    const made = new MeshMeshlets(gpu, meshes, record, meshlets, capacity);
    if (hasMoved) made.invalidate();
    culling.partsOf(record).setMeshlets(made);
    return { clusters: made.count, capacity };
  });
}

/** Refuses a mesh that cannot be split. */
function capacityFor(check: Checks, gpu: Gpu, mesh: Mesh, wanted: number | undefined): number {
  const { shader, pattern } = mesh.batchKey;
  requireTriangles(check, mesh);
  if (shader) {
    check.fail(
      'unsupported-combination',
      `${mesh.name} has a shader that moves its vertices, so its clusters have no bounds. Give a rigid mesh.`,
    );
  }
  if (pattern.primitives === 0) check.fail('invalid-geometry', `${mesh.name} has no triangles. Give a mesh with some.`);
  const bytes = pattern.primitives * 12;
  const most = Math.floor(Math.min(gpu.maxStorageBytes / bytes, INDEX_RANGE / pattern.stride));
  const capacity = wanted ?? Math.max(1, Math.min(most, DEFAULT_CAPACITY, Math.floor(DEFAULT_BYTES / bytes)));
  if (capacity > most)
    check.reject('capacity', capacity, `at most ${most} for this mesh on this device`, 'limit-exceeded');
  return capacity;
}

/** Draws the mesh whole again, and frees its clusters. */
export function disableClusterCulling(renderer: Renderer, mesh: MeshHandle): void {
  const check = new Checks('disableClusterCulling');
  const culling = cullingOf(check, renderer);
  const { batchKey } = renderer.scene.resources.meshes.registry.require(check, 'mesh', mesh);
  culling.parts.get(batchKey)?.setMeshlets(undefined);
}
