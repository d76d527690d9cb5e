import { Checks } from '../../../core/gpu/checks.ts';
import type { MeshHandle } from '../../../core/resources/handles.ts';
import type { Renderer } from '../../../renderer.ts';
import { cullingOf } from '../culling.ts';
import { MAX_LEVELS } from '../structs.ts';
import { listOf, requireTriangles, trianglesOf } from '../triangles.ts';
import { type DetailLevel, readLevels, storeLevels } from './levels.ts';
import { simplify } from './simplify.ts';

export type { DetailLevel };

/** Options of `generateDetailLevels`. */
export interface GenerateDetailOptions {
  /** The most levels to make, up to 8. It stops sooner where the mesh cannot be made simpler. Default 6. */
  levels?: number;
  /** The share of its triangles that each level keeps of the one before, from 0.05 to 0.9. Default 0.5. */
  ratio?: number;
  /** Keeps the open edges where they are, for meshes that must meet others. Default false. */
  lockBorder?: boolean;
}

/** A level that `generateDetailLevels` made. */
export interface GeneratedLevel {
  /** In the mesh's own units. */
  error: number;
  triangles: number;
}

/**
 * Gives a mesh coarser versions, from fine to coarse, in place of any it had. In each view, the GPU draws an entity
 * at the coarsest level whose error covers less than a pixel.
 */
export function setDetailLevels(renderer: Renderer, mesh: MeshHandle, levels: readonly DetailLevel[]): void {
  const check = new Checks('setDetailLevels');
  const culling = cullingOf(check, renderer);
  const { meshes } = renderer.scene.resources;
  const record = culling.requireMesh(check, mesh);
  storeLevels(culling, record, readLevels(check, meshes, record, levels));
}

/** Simplifies a mesh of triangles with meshoptimizer, which it loads on first use, and sets the results as its levels. */
export async function generateDetailLevels(
  renderer: Renderer,
  mesh: MeshHandle,
  options: GenerateDetailOptions = {},
): Promise<GeneratedLevel[]> {
  const check = new Checks('generateDetailLevels');
  const culling = cullingOf(check, renderer);
  check.options(options, ['levels', 'ratio', 'lockBorder']);
  const settings = {
    levels: check.integer('levels', options.levels ?? 6, 1, MAX_LEVELS),
    ratio: check.number('ratio', options.ratio ?? 0.5, 0.05, 0.9),
    lockBorder: check.boolean('lockBorder', options.lockBorder ?? false),
  };
  const { MeshoptSimplifier } = await import('meshoptimizer/simplifier');
  await MeshoptSimplifier.ready;

  // The mesh is looked up only now, as it may have changed or gone meanwhile.
  const { meshes } = renderer.scene.resources;
  const record = culling.requireMesh(check, mesh);
  requireTriangles(check, record);
  const made = simplify(MeshoptSimplifier, trianglesOf(meshes, record), record.batchKey.layout, settings);
  const sources = made.map(({ error, indices }) => ({ error, sequence: listOf(record, indices) }));
  storeLevels(culling, record, sources);
  return made.map(({ error, indices }) => ({ error, triangles: indices.length / 3 }));
}

/** How many pixels a level's error may cover, for all meshes. Default 1; 0 draws everything at full detail. */
export function setPixelError(renderer: Renderer, pixels: number): void {
  const check = new Checks('setPixelError');
  cullingOf(check, renderer).pixelError = check.number('pixels', pixels, 0, 1e6);
}
