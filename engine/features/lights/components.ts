// biome-ignore format: a table
import type { ComponentDefinition } from '../../core/scene/components.ts';
import { float, word } from '../../core/scene/components.ts';
export const LIGHT = {
  name: 'Light',
  fields: {
    type: word(),
    r: float(1),
    g: float(1),
    b: float(1),
    intensity: float(Math.PI),
    range: float(),
    innerConeAngle: float(),
    outerConeAngle: float(Math.PI / 4),
    shadows: word(),
    shadowSize: word(),
    shadowDistance: float(100),
    shadowCascades: word(4),
    shadowBias: float(1),
    shadowLayers: word(),
    shadowFit: word(1),
  },
} satisfies ComponentDefinition;
