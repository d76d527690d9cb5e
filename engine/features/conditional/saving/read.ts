import type { SectionReader } from '../../saving/section.ts';
import { type ConditionHandle, conditionsOf } from '../conditions.ts';

export const readConditions: SectionReader = (renderer, save, records) => {
  const conditions = conditionsOf(save.call, renderer);
  const attached = records.map(([field, record]) => {
    const { entity, condition } = save.check.members(field, record, ['entity', 'condition']);
    const handle = save.resource<ConditionHandle>(`${field}.condition`, condition, 'condition');
    return { id: save.reference(`${field}.entity`, entity), condition: conditions.require(save.call, handle) };
  });
  return {
    finish(ids) {
      for (const { id, condition } of attached) conditions.attach(ids.get(id), condition);
    },
  };
};
