import { attach } from '../../../core/scene/spawn-node.ts';
import type { SectionReader } from '../../saving/section.ts';
import { labelsOf } from '../labels.ts';
import type { Label } from '../text/label-set.ts';
import { defaultStyle, type LabelStyle, readStyle, STYLE_FIELDS } from '../text/label-style.ts';

export const readLabels: SectionReader = (renderer, save, records) => {
  const { check } = save;
  const { scene } = renderer;
  const labels = labelsOf(renderer);
  const { typesetter } = labels;
  // They are set now, because the atlas may be too full for them.
  const waiting = new Map<number, Label>();
  save.onFailure(() => {
    for (const label of waiting.values()) labels.discard(label);
  });
  for (const [field, record] of records) {
    const { entity, style } = check.members(field, record, ['entity', 'style']);
    const options = check.options(style as LabelStyle, STYLE_FIELDS, `${field}.style`);
    const id = save.entity(`${field}.entity`, entity);
    waiting.set(id, labels.set(check, readStyle(check, typesetter, defaultStyle(check, typesetter, false), options)));
  }
  return {
    build(ids) {
      for (const [id, label] of waiting) {
        const eid = ids.get(id);
        attach(scene, eid, 'Transform', {});
        attach(scene, eid, 'Mesh', { id: label.mesh });
        attach(scene, eid, 'Material', { id: labels.material });
        waiting.delete(id);
        labels.give(eid, label);
      }
    },
  };
};
