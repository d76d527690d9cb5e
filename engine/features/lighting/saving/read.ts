import type { SectionReader } from '../../saving/section.ts';
import { REFLECTION_PROBE } from '../probes/components.ts';
import { updateReflectionProbe } from '../probes/spawn-probe.ts';
import { enableLighting } from '../settings.ts';

export const readLighting: SectionReader = (renderer) => ({
  finish(ids) {
    const { scene } = renderer;
    const probes = scene.membersOf(REFLECTION_PROBE.name);
    enableLighting(renderer);
    for (const eid of ids.values())
      if (probes.has(eid) && scene.hasTransform(eid)) updateReflectionProbe(renderer, eid);
  },
});
