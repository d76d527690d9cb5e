import type { ComponentDefinition } from '../../core/scene/components.ts';
import { float, handle, rgba } from '../../core/scene/components.ts';

// biome-ignore format: a table
export const DECAL = {
  name: 'Decal',
  fields: {
    width: float(1), height: float(1), depth: float(1), ...rgba(float(1)), colorStrength: float(1),
    emissiveR: float(), emissiveG: float(), emissiveB: float(), roughness: float(-1), metallic: float(-1),
    colorMap: handle, normalMap: handle, metallicRoughnessMap: handle, normalScale: float(1),
    u: float(), v: float(), uSize: float(1), vSize: float(1), maxAngle: float(Math.PI / 2), fade: float(), order: float(),
  },
} satisfies ComponentDefinition;
