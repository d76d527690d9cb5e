import type { ComponentDefinition } from '../../core/scene/components.ts';
import { float } from '../../core/scene/components.ts';
export const SPRITE = {
  name: 'Sprite',
  fields: { facing: float(), inPixels: float(), offsetX: float(), offsetY: float() },
  isOnGpu: true,
} satisfies ComponentDefinition;
