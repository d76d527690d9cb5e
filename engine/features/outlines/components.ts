import type { ComponentDefinition } from '../../core/scene/components.ts';
import { float, rgba } from '../../core/scene/components.ts';
export const OUTLINE = {
  name: 'Outline',
  fields: { ...rgba(float(1)), width: float(3) },
} satisfies ComponentDefinition;
