import type { Section } from '../../saving/section.ts';
import { DECAL } from '../components.ts';

/** A decal is all in its component. A save with one has only to start the feature. */
export const DECALS: Section = {
  name: 'decals',
  components: [DECAL.name],
  reader: async () => (await import('./read.ts')).readDecals,
};
