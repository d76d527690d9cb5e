import { Checks } from '../../../core/gpu/checks.ts';
import type { MeshHandle } from '../../../core/resources/handles.ts';
import type { Renderer } from '../../../renderer.ts';
import { cullingOf } from '../culling.ts';
import { generateLevels } from './generate.ts';
import { type DetailLevel, readLevels, storeLevels } from './levels.ts';
import { type GenerateDetailOptions, readSettings } from './options.ts';

export type { DetailLevel, GenerateDetailOptions };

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

/** Simplifies a mesh of triangles with meshoptimizer, in a worker, and sets the results as its levels. */
export async function generateDetailLevels(
  renderer: Renderer,
  mesh: MeshHandle,
  options: GenerateDetailOptions = {},
): Promise<GeneratedLevel[]> {
  const check = new Checks('generateDetailLevels');
  const culling = cullingOf(check, renderer);
  const settings = readSettings(check, options, { levels: 6, ratio: 0.5, lockBorder: false, lockSeams: true });
  return generateLevels(check, culling, mesh, settings);
}

/** How many pixels a level's error may cover, for all meshes. Default 1; 0 draws everything at full detail. */
export function setPixelError(renderer: Renderer, pixels: number): void {
  const check = new Checks('setPixelError');
  cullingOf(check, renderer).pixelError = check.number('pixels', pixels, 0, 1e6);
}
