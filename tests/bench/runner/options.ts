// The command line.
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { Contender, Scene } from '../contract.ts';
import { scenes } from '../scenes.ts';
import { type Results, readResults } from './results.ts';

export const BUDGETS = ['memory', 'size'] as const;
export type Budget = (typeof BUDGETS)[number];

const SCENE_IDS = [...scenes.map(({ id }) => id), ...BUDGETS];
const CONTENDER_IDS = [...new Set(scenes.flatMap(({ contenders }) => contenders.map(({ id }) => id)))];

export const USAGE = `Usage: npm run bench -- [flags]

  --scene a,b        ${SCENE_IDS.join(', ')} (default: all)
  --only a,b         contenders, or "peers" for all but Drawbridge: ${CONTENDER_IDS.join(', ')}
  --frames n         measure exactly n frames of each contender (default: as many as fit a time budget)
  --features a=off   Drawbridge's switches, such as bundles=off,packedDraws=off
  --baseline file    take the peers that are not run from an earlier results.json
  --out folder       where to write (default: a new folder in tests/bench/results)
  --help`;

export class UsageError extends Error {}

export interface Options {
  /** Each with the chosen contenders only. */
  runs: { scene: Scene; contenders: Contender[] }[];
  budgets: Budget[];
  frames?: number;
  features: Record<string, boolean>;
  baseline?: Results;
  out?: string;
}

const split = (values: string[] = []) => values.flatMap((value) => value.split(','));
/** npm runs scripts in the package's folder, but a path is meant from where the user stands. */
const userPath = (path: string) => resolve(process.env.INIT_CWD ?? '.', path);

function chosen(flag: string, values: string[] | undefined, known: string[]): string[] {
  const unknown = split(values).find((name) => !known.includes(name));
  if (unknown !== undefined) throw new UsageError(`${flag} does not know "${unknown}". Use: ${known.join(', ')}.`);
  return values ? split(values) : known;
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

function parseBaseline(path: string): Results {
  try {
    return readResults(userPath(path));
  } catch (error) {
    throw new UsageError(`--baseline cannot use "${path}": ${(error as Error).message}. Give a run's results.json.`);
  }
}

function parseFlags(args: string[]) {
  const [text, list] = [{ type: 'string' }, { type: 'string', multiple: true }] as const;
  const options = { scene: list, only: list, features: list, frames: text, baseline: text, out: text };
  try {
    return parseArgs({ args, options }).values;
  } catch (error) {
    throw new UsageError(`${(error as Error).message}\n\n${USAGE}`);
  }
}

export function parseOptions(args: string[]): Options {
  const flags = parseFlags(args);
  const sceneIds = chosen('--scene', flags.scene, SCENE_IDS);
  const only = chosen('--only', flags.only, ['peers', ...CONTENDER_IDS]);
  const isChosen = ({ id, kind }: Contender) => only.includes(id) || (only.includes('peers') && kind !== 'drawbridge');
  const runs = scenes
    .map((scene) => ({ scene, contenders: scene.contenders.filter(isChosen) }))
    .filter(({ scene, contenders }) => sceneIds.includes(scene.id) && contenders.length > 0);
  const budgets = BUDGETS.filter((id) => sceneIds.includes(id) && only.includes('drawbridge'));
  if (runs.length + budgets.length === 0) {
    throw new UsageError(`None of ${only.join(', ')} takes part in ${sceneIds.join(', ')}. Change --only or --scene.`);
  }
  return {
    runs,
    budgets,
    frames: flags.frames === undefined ? undefined : parseFrames(flags.frames),
    features: Object.fromEntries(split(flags.features).map(parseFeature)),
    baseline: flags.baseline === undefined ? undefined : parseBaseline(flags.baseline),
    out: flags.out && userPath(flags.out),
  };
}
