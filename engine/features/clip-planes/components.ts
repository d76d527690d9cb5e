import type { ComponentDefinition } from '../../core/scene/components.ts';
import { word } from '../../core/scene/components.ts';
export const CLIP_PLANE = {
  name: 'ClipPlane',
  fields: { cap: word(), nearPlane: word() },
} satisfies ComponentDefinition;
