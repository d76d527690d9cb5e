// An emitter is saved as its options. Its particles follow from its seed and its time, and are made again.
import { NODE_FIELDS } from '../../../core/scene/spawn-node.ts';
import { featureNamed, type Section, type Writing } from '../../saving/section.ts';
import type { Emitter } from '../emitter.ts';
import type { Particles } from '../particles.ts';

/** The options that only give components their first values. */
const IN_COMPONENTS: readonly string[] = [...NODE_FIELDS, 'layers', 'emitting', 'gravity', 'color', 'seed', 'time'];

export const EMITTERS: Section = {
  name: 'emitters',
  writer(renderer) {
    const emitters = featureNamed<Particles>(renderer, 'particles')?.emitters;
    const { components } = renderer;
    return (
      emitters && {
        implies(eid, component) {
          const look = emitters.get(eid)?.look;
          if (!look) return false;
          if (component === 'Material') return components.Material.id[eid] === look.material;
          if (component === 'Pipeline') return components.Pipeline.id[eid] === look.pipeline;
          return component === 'Mesh' || component === 'Bounds';
        },
        write: (save) => [...emitters.values()].filter(({ eid }) => save.use(eid)).map((each) => recordOf(save, each)),
      }
    );
  },
  reader: async () => (await import('./read.ts')).readEmitters,
};

function recordOf(save: Writing, { eid, effect: { options, values } }: Emitter) {
  const { colorMap, collide } = options;
  return {
    entity: eid,
    kind: values.isTrail ? 'trail' : 'emitter',
    options: {
      ...Object.fromEntries(Object.entries(options).filter(([name]) => !IN_COMPONENTS.includes(name))),
      colorMap: colorMap && save.resource(colorMap, `the colorMap of emitter ${eid}`),
      // Which terrain it is stands in `Emitter.terrain`.
      collide: collide && { ...collide, terrain: collide.terrain && 0 },
    },
  };
}
