// The command line.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { Contender, Scene } from '../contract.ts';
import { groups, scenes } from '../scenes.ts';
import { findCommit } from './commits.ts';
import { DRIVERS } from './driver.ts';
import { corpusFolder } from './folders.ts';

export const BUDGETS = ['memory', 'size'] as const;
export type Budget = (typeof BUDGETS)[number];

/** No scene may become more than a tenth slower than it was at this commit. */
const EARLIER_COMMIT = 'f741f73';
const SCENE_IDS = [...scenes.map(({ id }) => id), ...BUDGETS];
const USUAL_IDS = SCENE_IDS.filter((id) => !scenes.some((scene) => scene.id === id && scene.optional));
const CONTENDER_IDS = [...new Set(scenes.flatMap(({ contenders }) => contenders.map(({ id }) => id)))];
const GROUP_LINES = Object.entries(groups).map(
  ([name, members]) => `${name}: ${members.map(({ id }) => id).join(', ')}`,
);

export const USAGE = `Usage: npm run bench -- [flags]

  --scene a,b        ${['scenes, or their groups (default: all but the slowest)', ...GROUP_LINES, BUDGETS.join(', ')].join(`\n${' '.repeat(23)}`)}
  --only a,b         drawbridge (all its variants), earlier, peers, or contenders: ${CONTENDER_IDS.slice(1).join(', ')}
  --all              also the slow peers and scenes, and every variant at the earlier commit
  --against commit   the earlier Drawbridge (default: ${EARLIER_COMMIT})
  --driver a,b       ${DRIVERS.join(', ')} (default: the first, and without --only the second where it is installed)
  --frames n         time exactly n frames of each contender (default: as many as fit a time budget)
  --features a=off   Drawbridge's switches, such as bundles=off,packedDraws=off
  --profile          save a CPU profile of each contender, and list its top functions
  --out folder       where to write (default: a new folder in tests/bench/results)
  --help`;

export class UsageError extends Error {}

export interface Options {
  /** Each with the chosen contenders only. */
  runs: { scene: Scene; contenders: Contender[] }[];
  budgets: Budget[];
  drivers: string[];
  /** Whether the drivers were asked for by name, so that a missing one is an error. */
  needsDrivers: boolean;
  /** Of the contenders of the kind `earlier`. */
  commit?: string;
  skipped: string[];
  frames?: number;
  features: Record<string, boolean>;
  profile: boolean;
  out?: string;
}

export const isPeer = ({ kind }: Pick<Contender, 'kind'>) => !['drawbridge', 'earlier', 'limit'].includes(kind);
export const earlierId = (id: string) => `${id}@earlier`;

const split = (values: string[] = []) => values.flatMap((value) => value.split(','));

function chosen(flag: string, values: string[] | undefined, known: readonly string[]): string[] | undefined {
  const unknown = split(values).find((name) => !known.includes(name));
  if (unknown !== undefined) throw new UsageError(`${flag} does not know "${unknown}". Use: ${known.join(', ')}.`);
  return values && split(values);
}

function parseFrames(text: string): number {
  if (/^[1-9]\d{0,4}$/.test(text)) return Number(text);
  throw new UsageError(`--frames is "${text}". Give a whole number from 1 to 99999.`);
}

function parseFeature(text: string): [string, boolean] {
  const [, name, value] = /^(\w+)=(on|off|true|false)$/.exec(text) ?? [];
  if (!name) throw new UsageError(`--features has "${text}". Write name=on or name=off, as in bundles=off.`);
  return [name, value === 'on' || value === 'true'];
}

function parseFlags(args: string[]) {
  const [text, list, on] = [{ type: 'string' }, { type: 'string', multiple: true }, { type: 'boolean' }] as const;
  const lists = { scene: list, only: list, driver: list, features: list };
  const options = { ...lists, against: text, frames: text, out: text, all: on, profile: on };
  try {
    return parseArgs({ args, options }).values;
  } catch (error) {
    throw new UsageError(`${(error as Error).message}\n\n${USAGE}`);
  }
}

function chooseContenders(scene: Scene, only: string[] | undefined, all: boolean, commit?: string): Contender[] {
  const namesOwn = only?.some((name) => name.startsWith('drawbridge'));
  return scene.contenders.flatMap((contender): Contender[] => {
    const { id, title, kind, optional, isNew } = contender;
    const group = kind === 'drawbridge' ? kind : 'peers';
    const isChosen = only?.includes(id) || ((only?.includes(group) ?? true) && (all || !optional));
    const isCompared = all || only !== undefined || contender === scene.contenders[0];
    const hasTwin = commit && kind === 'drawbridge' && !isNew && isCompared && (isChosen || !namesOwn);
    const twin: Contender = { ...contender, id: earlierId(id), title: `${title}, at ${commit}`, kind: 'earlier' };
    return [...(isChosen ? [contender] : []), ...(hasTwin ? [twin] : [])];
  });
}

const missingFile = ({ needs }: Scene) => needs?.find((path) => !existsSync(join(corpusFolder, path)));

export function parseOptions(args: string[]): Options {
  const flags = parseFlags(args);
  const names =
    chosen('--scene', flags.scene, [...Object.keys(groups), ...SCENE_IDS]) ?? (flags.all ? SCENE_IDS : USUAL_IDS);
  const sceneIds = names.flatMap((name) => groups[name]?.map(({ id }) => id) ?? name);
  const only = chosen('--only', flags.only, ['peers', 'earlier', ...CONTENDER_IDS]);
  const drivers = chosen('--driver', flags.driver, DRIVERS) ?? (only || flags.profile ? ['chromium'] : [...DRIVERS]);
  if (flags.profile && !drivers.includes('chromium')) throw new UsageError('--profile needs --driver chromium.');
  const skipped: string[] = [];

  const against = flags.against ?? (only?.includes('earlier') === false ? undefined : EARLIER_COMMIT);
  const commit = against && findCommit(against);
  if (flags.against && !commit) throw new UsageError(`--against is "${against}", which git does not know as a commit.`);
  if (against && !commit) skipped.push(`the earlier commit: git does not find ${against} here`);

  const wanted = scenes
    .map((scene) => ({ scene, contenders: chooseContenders(scene, only, flags.all ?? false, commit) }))
    .filter(({ scene, contenders }) => sceneIds.includes(scene.id) && contenders.length > 0);
  const budgets = BUDGETS.filter((id) => sceneIds.includes(id) && (only?.includes('drawbridge') ?? true));
  if (wanted.length + budgets.length === 0) {
    throw new UsageError(`None of ${only?.join(', ')} takes part in ${names.join(', ')}. Change --only or --scene.`);
  }
  for (const { scene } of wanted) {
    if (missingFile(scene)) skipped.push(`${scene.id}: it needs ../shared/corpus/${missingFile(scene)}`);
  }
  return {
    runs: wanted.filter(({ scene }) => !missingFile(scene)),
    budgets,
    drivers,
    needsDrivers: flags.driver !== undefined,
    commit,
    skipped,
    frames: flags.frames === undefined ? undefined : parseFrames(flags.frames),
    features: Object.fromEntries(split(flags.features).map(parseFeature)),
    profile: flags.profile ?? false,
    // npm runs scripts in the package's folder, but a path is meant from where the user stands.
    out: flags.out && resolve(process.env.INIT_CWD ?? '.', flags.out),
  };
}
