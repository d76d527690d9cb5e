import type { ComponentDefinition } from '../../core/scene/components.ts';
import { float, word } from '../../core/scene/components.ts';

const playback = { clip: word(), time: float(), speed: float(1), loop: word(1) };

export const ANIMATION = { name: 'Animation', fields: playback } satisfies ComponentDefinition;
export const CROSS_FADE = {
  name: 'CrossFade',
  fields: { ...playback, weight: float(), duration: float() },
} satisfies ComponentDefinition;
export const UNANIMATED = { name: 'Unanimated', fields: {} } satisfies ComponentDefinition;

/** Where a skinned or morphed part's record lies in the pose buffer. */
export const POSE = { name: 'Pose', fields: { start: float() }, isOnGpu: true } satisfies ComponentDefinition;
