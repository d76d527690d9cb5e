import type { ArraysOf, ComponentDefinition } from '../../core/scene/components.ts';
import { entity, float, word } from '../../core/scene/components.ts';

// biome-ignore format: a table
export const EMITTER = {
  name: 'Emitter',
  fields: {
    emitting: word(1), rate: float(), burst: word(), speedScale: float(1), sizeScale: float(1), gravityX: float(),
    gravityY: float(), gravityZ: float(), terrain: entity, seed: word(), time: float(), timeScale: float(1), alive: word(),
  },
} satisfies ComponentDefinition;

export type EmitterFields = ArraysOf<typeof EMITTER>;
