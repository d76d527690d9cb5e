// biome-ignore format: a table
import type { ComponentDefinition } from '../../core/scene/components.ts';
import { clearColor, entity, float, handle, word } from '../../core/scene/components.ts';
export const LENS = {
  name: 'Lens',
  fields: {
    pipeline: handle,
    material: handle,
    layers: word(),
    near: float(),
    magnification: float(1),
    ownClear: word(),
    ...clearColor,
    camera: entity,
    exit: entity,
    mirror: word(),
    recursion: word(3),
    screen: word(),
    within: entity,
    order: float(),
    debugView: word(),
  },
} satisfies ComponentDefinition;
