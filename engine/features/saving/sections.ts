import type { ComponentStore } from '../../core/scene/components.ts';
import { CONDITIONS } from '../conditional/saving/section.ts';
import { DECALS } from '../decals/saving/section.ts';
import { MODELS } from '../gltf/saving/section.ts';
import { LIGHTING } from '../lighting/saving/section.ts';
import { EMITTERS } from '../particles/saving/section.ts';
import { LABELS } from '../sprites/saving/section.ts';
import { TERRAINS } from '../terrain/saving/section.ts';
import { ENTITY_LABELS } from './entity-labels.ts';
import type { Section } from './section.ts';
import { SETTINGS } from './settings/section.ts';

/** Models come last, because they list the parts that the others have referred to. */
export const SECTIONS: readonly Section[] = [
  LIGHTING,
  DECALS,
  TERRAINS,
  LABELS,
  EMITTERS,
  CONDITIONS,
  ENTITY_LABELS,
  SETTINGS,
  MODELS,
];

export function isSaved({ components }: ComponentStore, name: string): boolean {
  if (SECTIONS.some(({ replaces }) => replaces?.includes(name))) return false;
  const descriptor = Object.getOwnPropertyDescriptor(components, name);
  return !!descriptor && (descriptor.enumerable || SECTIONS.some((section) => section.components?.includes(name)));
}
