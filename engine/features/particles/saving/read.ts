import { optional } from '../../../core/gpu/checks.ts';
import type { TextureHandle } from '../../../core/resources/handles.ts';
import { attach } from '../../../core/scene/spawn-node.ts';
import type { SectionReader } from '../../saving/section.ts';
import { EMITTER } from '../components.ts';
import { readEmitter, readTrail } from '../effect.ts';
import { particlesOf } from '../spawn-emitter.ts';

export const readEmitters: SectionReader = (renderer, save, records) => {
  const { check } = save;
  const { scene, frame } = renderer;
  const plans = records.map(([field, record]) => {
    const { entity, kind, options } = check.members(field, record, ['entity', 'kind', 'options']);
    const saved = Object.fromEntries(check.entries(`${field}.options`, options));
    const colorMap = optional(saved.colorMap, (place) => save.resource<TextureHandle>(field, place, 'texture'));
    const read = check.oneOf(`${field}.kind`, kind, ['emitter', 'trail']) === 'trail' ? readTrail : readEmitter;
    return { id: save.entity(`${field}.entity`, entity), effect: read(check, { ...saved, colorMap }) };
  });
  return {
    build(ids) {
      for (const { id, effect } of plans) {
        const eid = ids.get(id);
        for (const component of ['Transform', EMITTER] as const) attach(scene, eid, component, {});
        particlesOf(frame).add(save.call, effect, undefined, () => eid);
      }
    },
  };
};
