// What a verdict is made from, and the words that its parts share.
import { formatValue } from '../metrics.ts';
import type { FrameRecord, ProfileReport } from '../report.ts';

export type Recording = Pick<ProfileReport, 'environment' | 'run' | 'frames' | 'evidence'>;

const MAX_NAMES = 3;
const MAX_NAME_LENGTH = 60;

/** Whether each frame waited for the GPU, as in a headless run. In play the two work side by side. */
export const isSerial = ({ run }: Recording): boolean => typeof run?.stepMs === 'number';

/** The game's share of the main thread, as far as it lies in scopes. */
export const gameMs = ({ mainMs, renderMs }: FrameRecord): number => Math.max(0, mainMs - renderMs);

export const ms = (value: number): string => formatValue(value, 'ms');
export const bytes = (value: number): string => formatValue(value, 'bytes');
export const count = (value: number): string => formatValue(value, 'count');
export const counted = (value: number, noun: string): string =>
  `${count(value)} ${noun}${Math.round(value) === 1 ? '' : 's'}`;

export const percent = (part: number, whole: number): string => `${whole > 0 ? Math.round((100 * part) / whole) : 0}%`;

/** For an estimate, whose further digits would be made up. */
export const rounded = (value: number): number => Number(value.toPrecision(2));

export const quoted = (name: string): string =>
  `"${name.length > MAX_NAME_LENGTH ? `${name.slice(0, MAX_NAME_LENGTH)}…` : name}"`;

/** `"a", "b", "c" and 5 more`, of `total` in all. */
export function listed(names: readonly string[], total = names.length): string {
  const shown = names.slice(0, MAX_NAMES).map(quoted);
  const last = total > shown.length ? `${count(total - shown.length)} more` : shown.pop();
  return shown.length > 0 ? `${shown.join(', ')} and ${last}` : (last ?? '');
}
