// Has a mesh simplified in a worker, and stores the results as its levels.
import type { Checks } from '../../../core/gpu/checks.ts';
import { Job } from '../../../core/jobs/job.ts';
import type { MeshHandle } from '../../../core/resources/handles.ts';
import type { Mesh, Meshes } from '../../../core/resources/meshes.ts';
import type { Culling } from '../culling.ts';
import { listOf, requireTriangles, trianglesOf, verticesOf } from '../triangles.ts';
import { type LevelSource, storeLevels } from './levels.ts';
import type { Simplified, SimplifySettings } from './simplify.job.ts';

const simplifier = /* @__PURE__ */ new Job('simplifier', {
  worker: () => import('./simplify.job.ts?worker&inline'),
  local: () => import('./simplify.job.ts'),
});

/** What a model knows of its mesh, and the renderer does not. */
export interface DetailHints {
  /** See `Simplification`. */
  motion?: Float32Array;
  /** Set if the mesh's shader moves a vertex by its position and joints alone. */
  isSkinOnly?: boolean;
  /** May drop levels, and change their errors. */
  revise?(levels: Simplified['levels']): Simplified['levels'];
}

export function generateLevels(
  check: Checks,
  culling: Culling,
  handle: MeshHandle,
  settings: SimplifySettings,
  { motion, isSkinOnly = false, revise }: DetailHints = {},
) {
  const { gpu, scene } = culling.frame;
  const { meshes } = scene.resources;
  const simplify = (mesh: Mesh) => {
    requireTriangles(check, mesh);
    const { layout, shader } = mesh.batchKey;
    // Unlocked seams add vertices, of which a shader that goes by a vertex's index knows nothing.
    const lockSeams = settings.lockSeams || /\.index\b/.test(shader?.code ?? '');
    const canWeld = gpu.features.weldedDraws && (!shader || isSkinOnly);
    return simplifier.run(check, { ...trianglesOf(meshes, mesh), ...settings, lockSeams, layout, motion, canWeld });
  };
  return culling.derive(check, handle, simplify, (mesh, { levels, welded, added }, hasMoved) => {
    const kept = revise?.(levels) ?? levels;
    const sources: LevelSource[] = kept.map(({ error, indices }) => ({ error, sequence: listOf(mesh, indices) }));
    const hasAdded = added.length > 0 && sources.length > 0;
    if (hasAdded) sources[0].vertices = copyVertices(meshes, mesh, added);
    // A mesh with levels is drawn apart from all others, which is not worth it for none.
    if (sources.length > 0 || culling.parts.has(mesh.batchKey)) {
      const welds = hasMoved ? [] : [welded, ...kept.map((level) => level.welded)];
      storeLevels(culling, mesh, sources, {
        welded: welds.map((indices) => indices && listOf(mesh, indices)),
        follow: hasAdded ? () => copyVertices(meshes, mesh, added) : undefined,
      });
    }
    return kept.map(({ error, indices }) => ({ error, triangles: indices.length / 3 }));
  });
}

function copyVertices(meshes: Meshes, mesh: Mesh, added: Uint32Array): Float32Array {
  const { stride, attributes } = mesh.batchKey.layout;
  const vertices = verticesOf(meshes, mesh);
  const isUv = new Uint8Array(stride);
  for (const { name, offset, size } of attributes) if (name.startsWith('uvs')) isUv.fill(1, offset, offset + size);
  return new Float32Array((added.length / 2) * stride).map((_, at) => {
    const column = at % stride;
    return vertices[added[Math.floor(at / stride) * 2 + isUv[column]] * stride + column];
  });
}
