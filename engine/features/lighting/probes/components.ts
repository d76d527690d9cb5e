import type { ComponentDefinition } from '../../../core/scene/components.ts';
import { float, word } from '../../../core/scene/components.ts';

// biome-ignore format: a table
export const REFLECTION_PROBE = {
  name: 'ReflectionProbe',
  fields: {
    width: float(10), height: float(10), depth: float(10), offsetX: float(), offsetY: float(), offsetZ: float(),
    fade: float(0.5), intensity: float(1), boxProjection: word(1), diffuse: word(1), resolution: word(128), layers: word(1),
  },
} satisfies ComponentDefinition;
