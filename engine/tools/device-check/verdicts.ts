// What follows from a device check. The page, the terminal and the HTML file all say it from here.
import { formatValue } from '../profile/metrics.ts';
import { medianOf } from '../profile/statistics.ts';
import {
  type CheckResult,
  type DeviceCheck,
  hasFailed,
  type Outcome,
  type SwitchResult,
  type Timing,
} from './report.ts';

/** With fewer, even rounds that all agree do so by chance more than once in twenty. */
export const MIN_ROUNDS = 6;
/** A smaller share of the frame is not worth a switch. */
const LEAST_SHARE = 0.1;

export const median = (values: readonly number[]): number => medianOf(values) ?? 0;

/**
 * How the frame compares with the switch on. Each round timed both sides, so drift cancels in their differences.
 * A verdict needs the whole of a sign test's 95% interval for the median difference to lie beyond the margin.
 */
export function speedOf({ on, off, resolutionMs }: Timing): 'faster' | 'slower' | 'same' {
  const losses = on.frameMs.map((ms, round) => ms - off.frameMs[round]).sort((a, b) => a - b);
  if (losses.length < MIN_ROUNDS) return 'same';
  const outliers = Math.floor((losses.length - MIN_ROUNDS) / 3);
  const margin = Math.max(resolutionMs, LEAST_SHARE * Math.min(median(on.frameMs), median(off.frameMs)));
  if (losses[outliers] > margin) return 'slower';
  return losses[losses.length - 1 - outliers] < -margin ? 'faster' : 'same';
}

export const STATUS_WORDS: Record<Outcome['status'], string> = {
  passed: 'passed',
  wrong: 'drew wrongly',
  error: 'raised an error',
  lost: 'lost the device',
  hung: 'did not finish',
  'not-run': 'was not run',
};

export interface Advice {
  isOn: boolean;
  reason: string;
}

function adviseBySpeed({ timing, keptFor, isDefault }: SwitchResult, isComplete: boolean): Advice {
  if (!timing) return { isOn: isDefault, reason: 'draws correctly; not timed' };
  const speed = speedOf(timing);
  if (speed === 'same') return { isOn: isDefault, reason: 'no difference beyond the noise' };
  const times = [timing.on, timing.off].map(({ frameMs }) => median(frameMs));
  const ratio = Math.min(...times) > 0 ? `${(Math.max(...times) / Math.min(...times)).toFixed(1)} times ` : '';
  const reason = `${ratio}${speed} with it on`;
  if (speed === 'slower')
    return keptFor ? { isOn: isDefault, reason: `${reason}, but it gives ${keptFor}` } : { isOn: false, reason };
  // A switch that this browser has off is turned on only after all checks have passed with it.
  return isDefault || isComplete ? { isOn: true, reason } : { isOn: false, reason: `${reason}, but not fully checked` };
}

export function adviseOn(result: SwitchResult, { checks, ending }: Pick<DeviceCheck, 'checks' | 'ending'>): Advice {
  const { name, on, off, isDefault, isOffered, isHeldOff } = result;
  if (isHeldOff) return { isOn: false, reason: 'everything was checked without it, as the address asked' };
  const cured = checks.find(({ curedBy }) => curedBy.includes(name));
  if (cured) return { isOn: false, reason: `a check ${STATUS_WORDS[cured.outcome.status]} with it on` };
  if (hasFailed(on) && off.status === 'passed')
    return { isOn: false, reason: `its scene ${STATUS_WORDS[on.status]} with it on` };
  if (hasFailed(off) && on.status === 'passed')
    return { isOn: true, reason: `its scene ${STATUS_WORDS[off.status]} with it off` };
  if (hasFailed(on) && hasFailed(off)) return { isOn: isDefault, reason: 'its scene fails either way' };
  if (!isOffered) return { isOn: isDefault, reason: 'this device does not offer it' };
  if (on.status !== 'passed') return { isOn: isDefault, reason: 'not checked' };
  return adviseBySpeed(result, ending === 'finished');
}

/** The switches that should differ from what the renderer chooses by itself. */
export function changesOf(report: DeviceCheck): (Advice & { name: string })[] {
  return report.switches.flatMap((result) => {
    const advice = adviseOn(result, report);
    return advice.isOn === result.isDefault ? [] : [{ name: result.name, ...advice }];
  });
}

/** Of the report it holds only names, so it is safe to paste whoever wrote the file. */
export function snippetOf(report: DeviceCheck): string {
  const lines = changesOf(report).map(({ name, isOn }) => `    ${name}: ${isOn},\n`);
  const options = lines.length > 0 ? `{\n  canvas,\n  features: {\n${lines.join('')}  },\n}` : '{ canvas }';
  return `const renderer = await createRenderer(world, ${options});`;
}

export interface Failure extends Pick<CheckResult, 'title' | 'outcome'> {
  isCured: boolean;
  cure: string;
}

export function failuresOf({ checks, switches }: DeviceCheck): Failure[] {
  const ofChecks = checks.map(({ title, outcome, curedBy }) => {
    const cure = curedBy.length > 0 ? `It passes with ${curedBy.join(' and ')} off.` : '';
    return { title, outcome, cure };
  });
  const ofSwitches = switches.flatMap(({ name, title, on, off }) => {
    const side = (word: string, outcome: Outcome, otherWord: string, other: Outcome) => ({
      title: `${title}, with ${name} ${word}`,
      outcome,
      cure: other.status === 'passed' ? `It passes with ${name} ${otherWord}.` : '',
    });
    return [side('on', on, 'off', off), side('off', off, 'on', on)];
  });
  return [...ofChecks, ...ofSwitches]
    .filter(({ outcome }) => hasFailed(outcome))
    .map(({ cure, ...failure }) => ({
      ...failure,
      isCured: cure !== '',
      cure: cure || 'No switch was found to cure it.',
    }));
}

const counted = (count: number, one: string, many: string) => `${count} ${count === 1 ? one : many}`;

export interface Summary {
  grade: 'good' | 'mixed' | 'bad';
  headline: string;
  tally: string;
  notes: string[];
}

const ENDING_NOTES: Record<DeviceCheck['ending'], string> = {
  finished: '',
  stopped: 'The check was stopped before its end.',
  'out-of-time': 'The check ran out of time before its end.',
  'no-device': 'The browser gave no GPU device any more. Restart it before the next check.',
};

export function summarize(report: DeviceCheck): Summary {
  const { checks, switches, ending, device } = report;
  const outcomes = [...checks.map(({ outcome }) => outcome), ...switches.flatMap(({ on, off }) => [on, off])];
  const passed = outcomes.filter(({ status }) => status === 'passed').length;
  const failures = failuresOf(report);
  const uncured = failures.filter(({ isCured }) => !isCured).length;
  const notRun = outcomes.length - passed - failures.length;
  const changes = changesOf(report).length;
  const changed = `${counted(changes, 'switch', 'switches')} changed`;

  const judge = (): [Summary['grade'], string] => {
    if (uncured > 0) return ['bad', `${counted(uncured, 'check fails', 'checks fail')} on this device`];
    if (ending !== 'finished' || passed === 0) return ['mixed', 'The check is incomplete'];
    const every = notRun > 0 ? 'Every check that ran passes' : 'Every check passes';
    const isFlawless = failures.length === 0 && !switches.some(({ isHeldOff }) => isHeldOff);
    if (!isFlawless) return ['mixed', `${every} with ${changes > 0 ? changed : 'the defaults'}`];
    const grade = notRun > 0 ? 'mixed' : 'good';
    if (changes > 0) return [grade, `${every}, and frames are faster with ${changed}`];
    const isAllKnown = notRun === 0 && switches.every(({ isOffered, timing }) => timing || !isOffered);
    return [grade, isAllKnown ? `${every}, and the defaults suit this device` : every];
  };
  const [grade, headline] = judge();
  const tally = `${passed} passed, ${failures.length} failed${notRun > 0 ? `, ${notRun} not run` : ''}`;
  const software = device.softwareAdapter ? 'This is a software adapter. Its times say little about a GPU.' : '';
  return { grade, headline, tally, notes: [ENDING_NOTES[ending], software].filter(Boolean) };
}

export const describeRun = ({ createdAt, seconds, release }: DeviceCheck): string =>
  `${createdAt}, ${Math.round(seconds)} s, drawbridge-gpu ${release}`;

/** The medians as text. */
export function describeTiming({ on, off, load, unit }: Timing): { frame: string; main: string; load: string } {
  const pair = (figure: 'frameMs' | 'mainMs') =>
    `${formatValue(median(on[figure]), 'ms')} on, ${formatValue(median(off[figure]), 'ms')} off`;
  return { frame: pair('frameMs'), main: pair('mainMs'), load: `${formatValue(load, 'count')} ${unit}` };
}
