// The sky, the fog, post-processing and the like. A setting that a save does not list is left as the game has it.

import { isObject } from '../../../core/files/json.ts';
import type { Renderer } from '../../../renderer.ts';
import type { Section, Writing } from '../section.ts';
import { type Options, sceneWide, settingsOf } from './given.ts';
import { CALLS, PROPERTIES, RESOURCE_OPTIONS } from './names.ts';

const isColorTable = (value: unknown) =>
  isObject(value) && [value.curve, value.cube].some((grid) => isObject(grid) && grid.values instanceof Float32Array);

export const SETTINGS: Section = {
  name: 'settings',
  describe: (_check, _renderer, _field, value) => (isColorTable(value) ? { kind: 'colorTable' } : undefined),
  writer: (renderer) => ({
    write: (save) => [...(save.isWholeWorld ? ofScene(renderer, save) : []), ...ofCameras(renderer, save)],
  }),
  reader: async (records) => (await import('./read.ts')).fetchReader(records),
};

function ofScene(renderer: Renderer, save: Writing): object[] {
  return [
    ...PROPERTIES.map((setting) => ({ setting, value: renderer[setting] })),
    ...CALLS.flatMap((setting) => recordOf(save, { setting }, sceneWide(renderer, setting))),
  ];
}

function ofCameras(renderer: Renderer, save: Writing): object[] {
  return CALLS.flatMap((setting) =>
    [...(settingsOf(renderer).get(setting)?.byCamera ?? [])]
      .filter(([camera]) => save.use(camera))
      .flatMap(([camera, options]) => recordOf(save, { setting, camera }, options)),
  );
}

/** None if it has a resource without a name: the game then sets it at each start. */
function recordOf(save: Writing, head: object, options: Options | null): object[] {
  const value = options && { ...options };
  for (const [field, kind] of RESOURCE_OPTIONS) {
    if (value?.[field] === undefined) continue;
    if (!save.named(kind).includes(value[field])) return [];
    value[field] = save.resource(value[field], `the ${field} of a setting`);
  }
  return [{ ...head, value }];
}
