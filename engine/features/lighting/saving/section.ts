// Lights and probes are all in their components. A save only notes that they need this feature.
import { LIGHT } from '../../lights/components.ts';
import { LIGHT_TYPE } from '../../lights/spawn-light.ts';
import type { Section } from '../../saving/section.ts';
import { REFLECTION_PROBE } from '../probes/components.ts';

export const LIGHTING: Section = {
  name: 'lighting',
  components: [REFLECTION_PROBE.name],
  writer: ({ scene }) => ({
    write(save) {
      const needsLighting = (eid: number) =>
        scene.get(LIGHT).type[eid] >= LIGHT_TYPE.point || scene.get(LIGHT).shadows[eid] !== 0;
      return [...scene.membersOf(LIGHT.name)].some((eid) => needsLighting(eid) && save.use(eid)) ? [{}] : [];
    },
  }),
  reader: async () => (await import('./read.ts')).readLighting,
};
