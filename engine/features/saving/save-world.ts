import { Checks, optional } from '../../core/gpu/checks.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { printSave, type SavedComponent } from './format.ts';
import { rendererLayout } from './layout.ts';
import { type SaveSchema, Schema } from './schema.ts';
import { isSaved, SECTIONS } from './sections.ts';
import { readEntities, select } from './selection.ts';
import { encode } from './values.ts';
import { Writer } from './writer.ts';

/** Options of `saveWorld`. */
export interface SaveWorldOptions {
  /** Saves only these, with all that hangs from them. Default: the whole world. */
  entities?: Iterable<number>;
  /** Anything else of the game's, such as the score. Entities in it are not remapped. */
  data?: unknown;
}

/** The world as it is now, as JSON text. Resources are saved by the names that `schema` gives them. */
export function saveWorld(renderer: Renderer, schema: SaveSchema = {}, options: SaveWorldOptions = {}): string {
  const check = new Checks('saveWorld');
  const scene = sceneOf(check, renderer);
  const { store } = scene;
  const names = new Schema(check, renderer, schema);
  check.options(options, ['entities', 'data']);
  const given = optional(options.entities, (list) => readEntities(check, scene, 'entities', list));
  const data = optional(options.data, (value) => encode(check, 'data', value));

  const sectionWriters = SECTIONS.map((section) => section.writer?.(renderer));
  const active = sectionWriters.filter((each) => each !== undefined);
  const writer = new Writer(check, scene, names, active, select(check, scene, names, active, given));
  const withRows = (tables: [string, SavedComponent][]) =>
    Object.fromEntries(tables.filter(([, { entities }]) => entities.length > 0));
  const ours = [...store.allocated].filter((name) => isSaved(store, name)).sort();
  const components = withRows(ours.map((name) => [name, writer.table(name, rendererLayout(store, name), true)]));
  const gameComponents = withRows([...names.components].map(([name, each]) => [name, writer.table(name, each, false)]));

  const sections: Record<string, unknown[]> = {};
  for (const [index, { name, components: defined = [] }] of SECTIONS.entries()) {
    const records = sectionWriters[index]?.write(writer) ?? [];
    if (records.length > 0 || defined.some((component) => component in components))
      sections[name] = encode(check, name, records) as unknown[];
  }
  const { resources, permanent, entities } = writer;
  return printSave(check, {
    data,
    resources,
    permanent: Object.fromEntries(permanent),
    entities,
    components,
    gameComponents,
    sections,
  });
}
