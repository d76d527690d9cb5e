import { parseArgs } from 'node:util';
import { show } from '../../core/gpu/errors.ts';
import { MAX_FRAMES } from '../profile/report.ts';
import { type Budget, parseBudgets } from './budget.ts';
import { badInput } from './failure.ts';

/** Each flag's placeholder, meaning and default. */
const REPORT_FLAGS = {
  out: ['FOLDER', 'where to write report.json, frames.csv, trace.json and report.html; or a device check as HTML'],
  compare: ['FILE', 'an earlier report.json, to show what changed beyond the noise'],
  budget: ['LIMITS', 'fail above these: 16.7 (frame p95, in ms), or main.p99=4,drawCalls.max=200'],
};
const RUN_FLAGS = {
  frames: ['N', 'frames to measure', '300'],
  warmup: ['N', 'frames to draw first', '60'],
  step: ['MS', 'game time from one frame to the next', '16.667'],
  seed: ['N', 'for the camera path and Math.random', '1'],
  camera: ['path|game', "look around from the game's camera, or leave it alone", 'path'],
  size: ['WxH', 'of the browser window', '1280x720'],
  timeout: ['SECONDS', 'how long to wait for a frame', '60'],
  name: ['TEXT', 'the name in the report'],
};
const FLAGS: Record<string, string[]> = { ...RUN_FLAGS, ...REPORT_FLAGS };

export interface ReportOptions {
  /** The address, scene or file. */
  target: string;
  out?: string;
  compare?: string;
  budgets: Budget[];
}

export interface RunOptions extends ReportOptions {
  frames: number;
  warmup: number;
  stepMs: number;
  seed: number;
  camera: 'path' | 'game';
  viewport: { width: number; height: number };
  timeoutSeconds: number;
  name?: string;
}

export function flagHelp(): string {
  const lines = Object.entries(FLAGS).map(
    ([name, [placeholder, meaning, fallback]]) =>
      `  ${`--${name} ${placeholder}`.padEnd(20)}${meaning}${fallback ? ` (${fallback})` : ''}`,
  );
  return `Options:\n${lines.join('\n')}\n\nExit status: 0 done, 1 over budget, 2 wrong flag or file, 3 the run failed.`;
}

export const wantsHelp = (args: readonly string[]): boolean => args.includes('--help') || args.includes('-h');

function readFlags(args: string[], known: string[], wanted: string): { target: string; given: Map<string, string[]> } {
  const options = Object.fromEntries(known.map((name) => [name, { type: 'string' as const }]));
  // Not strict, because Node's own messages suggest the wrong cure.
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const given = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    if (!known.includes(name)) badInput(`${rawName} is unknown here; choose from --${known.join(', --')}.`);
    if (!value || (!inlineValue && value.startsWith('--')))
      badInput(`${rawName} needs a value: ${rawName} ${FLAGS[name][0]}.`);
    if (given.has(name) && name !== 'budget') badInput(`${rawName} is given twice; give it once.`);
    given.set(name, [...(given.get(name) ?? []), value]);
  }
  if (positionals.length === 0) badInput(`Give ${wanted}. --help shows how.`);
  if (positionals.length > 1) badInput(`${show(positionals[1])} is one argument too many; give only ${wanted}.`);
  return { target: positionals[0], given };
}

function reportOptions({ target, given }: ReturnType<typeof readFlags>): ReportOptions {
  const budgets = parseBudgets(given.get('budget') ?? []);
  return { target, out: given.get('out')?.[0], compare: given.get('compare')?.[0], budgets };
}

export function parseReportFlags(args: string[]): ReportOptions {
  return reportOptions(readFlags(args, Object.keys(REPORT_FLAGS), "a run's report.json, or a device check"));
}

/** `wanted` says in messages what the one positional argument is. */
export function parseRunFlags(args: string[], wanted: string): RunOptions {
  const flags = readFlags(args, Object.keys(FLAGS), wanted);
  const text = (name: keyof typeof RUN_FLAGS) => flags.given.get(name)?.[0] ?? RUN_FLAGS[name][2];
  const reject = (name: keyof typeof RUN_FLAGS, expected: string) =>
    badInput(`--${name} is ${show(text(name))}; give ${expected}.`);
  const number = (name: keyof typeof RUN_FLAGS, kind: 'whole number' | 'number', min: number, max: number) => {
    const value = (kind === 'number' ? /^\d*\.?\d+$/ : /^\d+$/).test(text(name)) ? Number(text(name)) : Number.NaN;
    return value >= min && value <= max ? value : reject(name, `a ${kind} from ${min} to ${max}`);
  };

  const camera = text('camera');
  const [width, height] = /^(\d+)[x×](\d+)$/i.exec(text('size'))?.slice(1).map(Number) ?? [0, 0];
  if (Math.min(width, height) < 1 || Math.max(width, height) > 8192)
    reject('size', 'a size such as 1280x720, up to 8192 a side');
  return {
    ...reportOptions(flags),
    frames: number('frames', 'whole number', 1, MAX_FRAMES),
    warmup: number('warmup', 'whole number', 0, MAX_FRAMES),
    stepMs: number('step', 'number', 0.1, 1000),
    seed: number('seed', 'whole number', 0, 2 ** 32 - 1),
    camera: camera === 'path' || camera === 'game' ? camera : reject('camera', 'path or game'),
    viewport: { width, height },
    timeoutSeconds: number('timeout', 'number', 1, 3600),
    name: flags.given.get('name')?.[0],
  };
}
