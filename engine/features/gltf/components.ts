import type { Floats, Words } from '../../core/scene/component-types.ts';
import type { ComponentDefinition } from '../../core/scene/components.ts';
import { float, word } from '../../core/scene/components.ts';

/** Where a clip is. `blendX` and `blendY` are the place in a blend space. */
export type Playback = Words<'clip' | 'loop'> & Floats<'time' | 'speed' | 'blendX' | 'blendY'>;

/** The component of one layer of clips, as `Animation` is of the first. */
export type AnimationLayer = Playback & Floats<'weight'>;

const playback = { clip: word(), time: float(), speed: float(1), loop: word(1), blendX: float(), blendY: float() };

export const ANIMATION = { name: 'Animation', fields: { ...playback, weight: float(1) } } satisfies ComponentDefinition;
export const CROSS_FADE = {
  name: 'CrossFade',
  fields: { ...playback, weight: float(), duration: float() },
} satisfies ComponentDefinition;
export const UNANIMATED = { name: 'Unanimated', fields: {} } satisfies ComponentDefinition;

/** The Animation and CrossFade of a layer. Those above the first are defined when a game first plays on them. */
export const layerComponents = (layer: number): [typeof ANIMATION, typeof CROSS_FADE] => [
  { ...ANIMATION, name: `${ANIMATION.name}${layer || ''}` },
  { ...CROSS_FADE, name: `${CROSS_FADE.name}${layer || ''}` },
];

/** Where a skinned or morphed part's record lies in the pose buffer. */
export const POSE = { name: 'Pose', fields: { start: float() }, isOnGpu: true } satisfies ComponentDefinition;
