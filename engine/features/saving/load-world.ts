// A load has two halves. The first checks everything and may be refused. The second changes the world, between two frames.

import { addEntity, removeEntity } from 'bitecs';
import { untilAborted } from '../../core/files/abort.ts';
import { OnDemand } from '../../core/files/decoders/on-demand.ts';
import type { FileSource } from '../../core/files/read-file.ts';
import { Checks } from '../../core/gpu/checks.ts';
import { show } from '../../core/gpu/errors.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import { internalsOf, reuseLowestIdsFirst } from '../../core/scene/world-hooks.ts';
import type { Renderer } from '../../renderer.ts';
import { parseSave, type SaveFile } from './format.ts';
import { rendererLayout } from './layout.ts';
import { Reader, readResources } from './reader.ts';
import type { SaveChecks } from './save-checks.ts';
import { type SaveSchema, Schema } from './schema.ts';
import type { Ids, Section, SectionLoader, SectionReader } from './section.ts';
import { isSaved, SECTIONS } from './sections.ts';
import { NOTHING, readEntities, type Selection, select } from './selection.ts';
import { SETTINGS } from './settings/section.ts';
import { isTyped, Table } from './table.ts';
import { decode } from './values.ts';

/** Options of `loadWorld`. */
export interface LoadWorldOptions {
  /** What to remove once the save is accepted: all that `saveWorld` would save, or these entities. Default: nothing. */
  replace?: boolean | Iterable<number>;
  /** Whether to take over the saved sky, fog, exposure, post-processing and the like. Default true. */
  settings?: boolean;
  /** Edits the parsed save before it is checked, for one that an earlier version of the game wrote. */
  upgrade?(file: SaveFile): void;
  /** Stops the load, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** What `loadWorld` resolves to. */
export interface LoadedWorld<Data = unknown> {
  /** From the id that an entity had when it was saved to the one that it has now. */
  ids: Map<number, number>;
  /** What `saveWorld` was given. */
  data: Data;
}

/** What `inspectSave` resolves to. */
export interface SaveSummary<Data = unknown> {
  data: Data;
  /** What `loadWorld` will need. The name of something inside a model or a sheet begins with that one's, and a slash. */
  resources: { name: string; kind: string }[];
}

/** Reads a save without loading it: for a menu, or to learn which level's resources to make. */
export async function inspectSave<Data = unknown>(save: FileSource): Promise<SaveSummary<Data>> {
  const { check, file } = await parseSave(new Checks('inspectSave'), save);
  return { data: decode(check, 'data', file.data) as Data, resources: readResources(check, file) };
}

/**
 * Adds a save's entities to the world, under new ids. If the save is refused, the world is as it was.
 * @param save The text that `saveWorld` returned, a `Blob` or bytes of it, or its address as a `URL`.
 */
export async function loadWorld<Data = unknown>(
  renderer: Renderer,
  save: FileSource,
  schema: SaveSchema = {},
  options: LoadWorldOptions = {},
): Promise<LoadedWorld<Data>> {
  const call = new Checks('loadWorld');
  const scene = sceneOf(call, renderer);
  const { replace = false, upgrade, signal } = call.options(options, ['replace', 'settings', 'upgrade', 'signal']);
  const skipped = call.boolean('settings', options.settings ?? true) ? undefined : SETTINGS;
  if (upgrade !== undefined && typeof upgrade !== 'function') call.reject('upgrade', upgrade, 'a function');
  if (signal !== undefined && !(signal instanceof AbortSignal)) call.reject('signal', signal, 'an AbortSignal');
  const { check, file } = await parseSave(call, save, signal);
  await upgrade?.(file);
  const sections = await untilAborted(fetchReaders(call, check, file, skipped), signal);
  signal?.throwIfAborted();

  // The game has run on meanwhile, so its world and resources are looked at only now.
  const names = new Schema(call, renderer, schema);
  const writers = SECTIONS.flatMap((section) => section.writer?.(renderer) ?? []);
  const listed = typeof replace === 'boolean' ? undefined : readEntities(call, scene, 'replace', replace);
  const replaced = replace ? select(call, scene, names, writers, listed) : NOTHING;
  const data = decode(check, 'data', file.data) as Data;
  const reader = new Reader(call, check, names, file);
  try {
    const loaders = sections.map(([name, read]) => {
      const field = `sections.${name}`;
      reader.beginSection();
      const records = check.list(field, decode(check, field, file.sections[name]), (...record) => record);
      return read(renderer, reader, records);
    });
    reader.endSections();
    const tables = readTables(scene, names, reader, file);
    requireRoom(scene, reader, tables, loaders, replaced);
    return { ids: build(scene, reader, tables, loaders, replaced), data };
  } catch (error) {
    for (const undo of reader.undos) undo();
    throw error;
  }
}

const unknownPart = (check: SaveChecks, what: string): never =>
  check.refuse('invalid-file', `has the ${what}, which this release does not know. Update the game.`);

function fetchReaders(call: Checks, check: SaveChecks, file: SaveFile, skipped?: Section) {
  const saved = check.entries('sections', file.sections).map(([name]) => name);
  for (const name of saved)
    if (!SECTIONS.some((section) => section.name === name && section.reader))
      unknownPart(check, `section ${show(name)}`);
  return Promise.all(
    SECTIONS.flatMap(({ name, reader }) => {
      if (!reader || !saved.includes(name) || name === skipped?.name) return [];
      const code = new OnDemand(`code for ${name}`, () => reader(file.sections[name]));
      return code.load(call).then((read): [string, SectionReader] => [name, read]);
    }),
  );
}

function readTables({ store }: Scene, schema: Schema, reader: Reader, file: SaveFile): Table[] {
  const { check } = reader;
  const ours = check.entries('components', file.components).map(([name, json]) => {
    if (!isSaved(store, name)) unknownPart(check, `component ${show(name)}`);
    return new Table(reader, name, rendererLayout(store, name), true, json);
  });
  const games = check.entries('gameComponents', file.gameComponents).map(([name, json]) => {
    const layout = schema.components.get(name);
    if (layout) return new Table(reader, name, layout, false, json);
    const cure = 'Add it there, or take it out of the save in upgrade.';
    return check.refuse('invalid-option', `has ${show(name)}, which the schema's components does not have. ${cure}`);
  });
  return [...ours, ...games];
}

/** New entities take the lowest free ids, so those are known before anything is removed. */
function requireRoom(scene: Scene, reader: Reader, tables: Table[], loaders: SectionLoader[], replaced: Selection) {
  const { maxEntities } = scene.store;
  const { dense, aliveCount } = internalsOf(scene.world).entityIndex;
  const kept = new Set(dense.slice(0, aliveCount));
  for (const eid of replaced.entities) kept.delete(eid);
  let highest = 0;
  const next = () => {
    do highest++;
    while (kept.has(highest));
    return highest;
  };
  const foreseen = new Map(reader.entities.map((id) => [id, next()]));
  const parts = loaders.reduce((sum, { entityCount = 0 }) => sum + entityCount, 0);
  for (let i = 0; i < parts && highest <= maxEntities; i++) next();

  const refuse = (needed: number, limit: string, cure: string) =>
    reader.check.refuse(
      'too-many-entities',
      `needs ids up to ${needed} or more, and ${limit}. Remove entities, or ${cure}.`,
    );
  const pastMax = (needed: number) =>
    refuse(needed, `maxEntities is ${maxEntities}`, 'give createRenderer a larger one');
  if (parts > 0 && highest > maxEntities) pastMax(highest);
  for (const { name, entities, layout, isOurs } of tables) {
    const needed = entities.reduce((most, id) => Math.max(most, foreseen.get(id) ?? highest), 0);
    if (isOurs && needed > maxEntities) pastMax(needed);
    const short = layout.fields.find(({ array }) => isTyped(array) && array.length <= needed);
    if (short) refuse(needed, `${name}.${short.name} has ${short.array.length} places`, 'make that array longer');
  }
}

function build(scene: Scene, reader: Reader, tables: Table[], loaders: SectionLoader[], replaced: Selection) {
  const { world } = scene;
  for (const eid of replaced.entities) if (!replaced.belongings.has(eid)) removeEntity(world, eid);
  // Ids break ties in depth and order, so the entities get theirs in the order that they had.
  reuseLowestIdsFirst(world);
  const ids = new Map(reader.permanent);
  try {
    for (const id of reader.entities) {
      ids.set(id, addEntity(world));
      scene.reset(ids.get(id) as number);
    }
    for (const table of tables) table.begin(world, ids as Ids);
    for (const loader of loaders) loader.build?.(ids as Ids);
    for (const table of tables) table.finish(world, ids as Ids);
    for (const id of tables.find(({ name, isOurs }) => isOurs && name === 'Parent')?.entities ?? [])
      scene.link(ids.get(id) as number);
    for (const loader of loaders) loader.finish?.(ids as Ids);
    return ids;
  } catch (error) {
    for (const [id, eid] of ids) if (!reader.permanent.has(id)) removeEntity(world, eid);
    throw error;
  }
}
