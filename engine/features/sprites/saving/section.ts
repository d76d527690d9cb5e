// A sprite is all in its components, once its sheet has a name. A label's mesh is set again from its text.
import { isObject } from '../../../core/files/json.ts';
import { featureNamed, type Section } from '../../saving/section.ts';
import type { SpriteSheet } from '../sheet.ts';
import type { LabelSet } from '../text/label-set.ts';
import type { LabelStyle, Style } from '../text/label-style.ts';

const isSheet = (value: unknown): value is SpriteSheet => isObject(value) && 'frames' in value && 'frameCount' in value;

const optionsOf = ({ font, align, ...rest }: Style): LabelStyle => ({
  ...rest,
  font: font.options,
  align: (['left', 'center', 'right'] as const)[align * 2],
});

export const LABELS: Section = {
  name: 'labels',
  describe(check, renderer, field, value) {
    if (!isSheet(value)) return undefined;
    if (!renderer.scene.resources.materials.registry.get(value.material))
      check.reject(field, value, 'a sheet of this renderer that has not been destroyed', 'unknown-handle');
    const frames = Object.entries(value.frames).map(([name, mesh]): [string, unknown] => [`frames/${name}`, mesh]);
    return { kind: 'spriteSheet', contents: [['material', value.material], ...frames] };
  },
  writer(renderer) {
    const labels = featureNamed<LabelSet>(renderer, 'labels');
    if (!labels) return undefined;
    const { Mesh, Material } = renderer.components;
    return {
      implies(eid, component) {
        const label = labels.byEntity.get(eid);
        if (!label) return false;
        if (component === 'Mesh') return Mesh.id[eid] === label.mesh;
        return component === 'Material' ? Material.id[eid] === labels.material : component === 'Bounds';
      },
      write: (save) =>
        [...labels.byEntity]
          .filter(([entity]) => save.use(entity))
          .map(([entity, { style }]) => ({ entity, style: optionsOf(style) })),
    };
  },
  reader: async () => (await import('./read.ts')).readLabels,
};
