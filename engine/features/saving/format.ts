// The outside of a save: its text, its version and its checksum. docs/saving.md describes the format.
//
// Players keep saves for years. Nothing that a release has written may change its meaning: add members, components and
// sections instead, or raise the version and convert the older ones in `parseSave`.

import { crcOf } from '../../core/files/crc.ts';
import { encodingOf, isObject } from '../../core/files/json.ts';
import { type FileSource, readFile } from '../../core/files/read-file.ts';
import type { Checks } from '../../core/gpu/checks.ts';
import { messageOf, show } from '../../core/gpu/errors.ts';
import { SaveChecks } from './save-checks.ts';
import { MAX_NESTING } from './values.ts';

/** A field's value for each of a component's entities, or one for all of them. */
export type SavedColumn = unknown[] | { all: unknown };

/** A component, as a save holds it. */
export interface SavedComponent {
  entities: number[];
  /** For a relation: each entity's target. An entity with several is listed once for each. */
  targets?: number[];
  fields?: Record<string, SavedColumn>;
  /** Fields that hold entities. */
  entityFields?: Record<string, SavedColumn>;
  /** Fields that hold places in the save's `resources`, counted from 1. */
  resourceFields?: Record<string, SavedColumn>;
}

/** A save's JSON. Entities are the ids that they had when they were saved. */
export interface SaveFile {
  format: 'drawbridge-save';
  version: number;
  /** The game's own. */
  data?: unknown;
  resources: { name: string; kind: string }[];
  /** The permanent entities that others refer to. */
  permanent: Record<string, number>;
  entities: number[];
  /** The renderer's. */
  components: Record<string, SavedComponent>;
  gameComponents: Record<string, SavedComponent>;
  /** What models, terrain, labels and the like keep outside the components. */
  sections: Record<string, unknown[]>;
}

const FORMAT = 'drawbridge-save';
const VERSION = 1;
// biome-ignore format: a list
const MEMBERS = [
  'format', 'version', 'data', 'resources', 'permanent', 'entities', 'components', 'gameComponents', 'sections',
] as const;

export function printSave(check: Checks, contents: Omit<SaveFile, 'format' | 'version'>): string {
  const head = { format: FORMAT, version: VERSION };
  try {
    return JSON.stringify({ ...head, checksum: checksumOf({ ...head, ...contents }), ...contents });
  } catch (error) {
    const cure = "Save fewer entities, or name each terrain's heightmap in resources.";
    check.fail('limit-exceeded', `the save is too long for a string (${messageOf(error)}). ${cure}`);
  }
}

/** The file's members are yet to be checked, by the checks that come with it. */
export async function parseSave(call: Checks, source: FileSource, signal?: AbortSignal) {
  const { name, text } = await readText(call, source, signal);
  const check: SaveChecks = new SaveChecks(call.call, name);
  const start = text.trimStart().slice(0, 40);
  const notASave = (): never => {
    const cure = 'Give the text that saveWorld returned, a Blob or bytes of it, or its address as a URL object.';
    check.refuse('invalid-file', `${start ? `begins ${show(start)}` : 'is empty'}, and is no saved world. ${cure}`);
  };
  if (!start.startsWith('{')) notASave();
  let json: Record<string, unknown>;
  try {
    json = JSON.parse(text.trim());
  } catch (error) {
    check.fail('invalid-file', `it is cut short, or is not JSON (${messageOf(error)}).`);
  }
  const { checksum, ...file } = json;
  if (file.format !== FORMAT) notASave();
  const version = check.integer('version', file.version, 1);
  if (version > VERSION)
    check.refuse('invalid-file', `has version ${version}, and this release reads up to ${VERSION}. Update the game.`);
  if (isTooDeep(file)) check.fail('invalid-file', 'it is nested too deeply.');
  if (checksum !== undefined && checksum !== checksumOf(file))
    check.fail('invalid-file', 'its checksum is wrong. If it was edited on purpose, take "checksum" out.');
  const members = check.members('the save', file, MEMBERS);
  for (const member of MEMBERS)
    if (member !== 'data' && members[member] === undefined) check.fail('invalid-file', `it has no ${member}.`);
  return { check, file: file as unknown as SaveFile };
}

async function readText(call: Checks, source: FileSource, signal?: AbortSignal) {
  if (typeof source === 'string') return { name: 'the save', text: source };
  if (typeof source !== 'object' || source === null)
    call.reject('save', source, 'the text that saveWorld returned, a Blob or bytes of it, or a URL');
  const { name, bytes } = await readFile(call, source, signal);
  try {
    return { name, text: new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes) };
  } catch {
    const check: SaveChecks = new SaveChecks(call.call, name);
    check.fail('invalid-file', 'it is cut short, still compressed, or text in neither UTF-8 nor UTF-16.');
  }
}

/** Each level of a value that `encode` accepts takes up to two of the JSON. */
function isTooDeep(json: unknown, room = 2 * MAX_NESTING + 16): boolean {
  if (typeof json !== 'object' || json === null) return false;
  return room === 0 || (Array.isArray(json) ? json : Object.values(json)).some((item) => isTooDeep(item, room - 1));
}

/** Of the values and not of the text, so that it survives an editor's line ends, and a database that sorts members. */
function checksumOf(file: object): string {
  return (crcOf(new TextEncoder().encode(canonical(file))) >>> 0).toString(16).padStart(8, '0');
}

/** JSON without spaces, and with the members of each object in order. */
function canonical(json: unknown): string {
  if (Array.isArray(json) && json.some((item) => typeof item === 'object')) return `[${json.map(canonical)}]`;
  if (!isObject(json)) return JSON.stringify(json);
  const names = Object.keys(json).filter((name) => json[name] !== undefined);
  return `{${names.sort().map((name) => `${JSON.stringify(name)}:${canonical(json[name])}`)}}`;
}
