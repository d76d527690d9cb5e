import { Checks, optional } from '../../core/gpu/checks.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import { attach, sceneOf } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { PLACEMENT_FIELDS, type PlacementOptions, readPlacement, spawnFlat } from './placement.ts';
import { LabelSet } from './text/label-set.ts';
import { defaultStyle, type LabelStyle, readStyle, STYLE_FIELDS } from './text/label-style.ts';

/** Options of `spawnLabel`. */
export interface LabelOptions extends PlacementOptions, LabelStyle {}

const FIELDS = [...PLACEMENT_FIELDS, ...STYLE_FIELDS];
/** @internal */
export const labelsOf = onePer((renderer: Renderer) => renderer.frame.features.add(new LabelSet(renderer)));

/** Makes an entity that shows text. Removing the entity frees all that the label held. */
export function spawnLabel(renderer: Renderer, options: LabelOptions): number {
  const check = new Checks('spawnLabel');
  sceneOf(check, renderer);
  const placement = readPlacement(check, check.options(options, FIELDS));
  const { inPixels } = placement;
  const tint = check.color('color', options.color ?? [1, 1, 1]);
  const labels = labelsOf(renderer);
  const { typesetter, material } = labels;
  const label = labels.set(check, readStyle(check, typesetter, defaultStyle(check, typesetter, inPixels), options));
  try {
    const eid = spawnFlat(check, renderer, options, placement, {
      mesh: label.mesh,
      material,
      tint,
      castShadows: false,
    });
    labels.give(eid, label);
    return eid;
  } catch (error) {
    labels.discard(label);
    throw error;
  }
}

/** Changes the given options and keeps the rest. Giving a label the text that it has costs next to nothing. */
export function updateLabel(renderer: Renderer, entity: number, options: LabelStyle): void {
  const check: Checks = new Checks('updateLabel');
  const scene = sceneOf(check, renderer);
  const labels = labelsOf(renderer);
  const label = labels.byEntity.get(entity);
  if (!label) check.reject('entity', entity, 'a living entity from spawnLabel', 'invalid-entity');
  const style = readStyle(check, labels.typesetter, label.style, check.options(options, STYLE_FIELDS));
  const color = optional(options.color, (given) => check.color('color', given));
  if (JSON.stringify(style) !== JSON.stringify(label.style)) labels.give(entity, labels.set(check, style, label));
  if (!color) return;
  attach(scene, entity, 'Tint', { r: color[0], g: color[1], b: color[2], a: color[3] });
  scene.touch(entity);
}
