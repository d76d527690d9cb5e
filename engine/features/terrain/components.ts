import type { ComponentDefinition } from '../../core/scene/components.ts';
import { float } from '../../core/scene/components.ts';
/** A chunk's place in the quadtree, and its morph weights as three bytes. */
export const CHUNK = {
  name: 'TerrainChunk',
  fields: { column: float(), row: float(), level: float(), weights: float() },
  isOnGpu: true,
} satisfies ComponentDefinition;
