import { putLabel } from '../../core/scene/entity-labels.ts';
import type { Section, SectionReader } from './section.ts';

const read: SectionReader = ({ scene }, save, records) => {
  const labelled = records.map(([field, record]) => {
    const { entity, label } = save.check.members(field, record, ['entity', 'label']);
    return { id: save.reference(`${field}.entity`, entity), label: save.check.text(`${field}.label`, label) };
  });
  return {
    finish(ids) {
      for (const { id, label } of labelled) if (scene.hasTransform(ids.get(id))) putLabel(scene, ids.get(id), label);
    },
  };
};

/** The core's one piece of state outside components. */
export const ENTITY_LABELS: Section = {
  name: 'entityLabels',
  writer: ({ scene }) => ({
    write: (save) =>
      [...scene.labels]
        .filter(([entity]) => save.use(entity))
        .sort(([a], [b]) => a - b)
        .map(([entity, label]) => ({ entity, label })),
  }),
  reader: async () => read,
};
