import { featureNamed, type Section } from '../../saving/section.ts';
import type { Conditions } from '../conditions.ts';

export const CONDITIONS: Section = {
  name: 'conditions',
  describe: (_check, renderer, _field, value) =>
    featureNamed<Conditions>(renderer, 'conditions')?.byHandle.has(value as number) ? { kind: 'condition' } : undefined,
  writer(renderer) {
    const conditions = featureNamed<Conditions>(renderer, 'conditions');
    return (
      conditions && {
        write: (save) =>
          [...conditions.byEntity]
            .filter(([entity]) => save.use(entity))
            .map(([entity, { handle }]) => ({
              entity,
              condition: save.resource(handle, `the condition of entity ${entity}`),
            })),
      }
    );
  },
  reader: async () => (await import('./read.ts')).readConditions,
};
