// Reads a stored device check. Every field is checked and copied, so the code downstream can trust the types.
import { isObject } from '../../core/files/json.ts';
import type { Checks } from '../../core/gpu/checks.ts';
import {
  accept,
  amount,
  CURE,
  flag,
  list,
  orNull,
  type Reader,
  record,
  refuseNewer,
  text,
} from '../profile/readers.ts';
import {
  CHECK_FORMAT,
  CHECK_VERSION,
  type CheckResult,
  type DeviceCheck,
  type DeviceFacts,
  ENDINGS,
  MAX_ITEMS,
  type Outcome,
  type Samples,
  STATUSES,
  type SwitchResult,
  type Timing,
} from './report.ts';

const oneOf = <T extends string>(words: readonly T[]) =>
  accept(`one of ${words.join(', ')}`, (value): value is T => words.includes(value as T));

const matching = (expected: string, pattern: RegExp) =>
  accept(expected, (value): value is string => typeof value === 'string' && pattern.test(value));

function shortList<T>(read: Reader<T>): Reader<T[]> {
  return (value, path, checks) => {
    if (Array.isArray(value) && value.length > MAX_ITEMS)
      checks.fail('limit-exceeded', `${path} has ${value.length} items, and the limit is ${MAX_ITEMS}. ${CURE}`);
    return list(read)(value, path, checks);
  };
}

// A switch's name goes into code that people paste, and a picture into an address.
const switchName = matching("a switch's name", /^[a-z][a-z\d]{0,63}$/i);
const png = matching('a PNG in base64', /^iVBORw0KGgo[a-zA-Z\d+/]{1,200000}={0,2}$/);

const outcome = record<Outcome>({
  status: oneOf(STATUSES),
  message: text,
  pictures: orNull(record({ expected: png, seen: png })),
});

const samples = record<Samples>({ frameMs: shortList(amount), mainMs: shortList(amount) });

const timing: Reader<Timing> = (value, path, checks) => {
  const fields = { load: amount, unit: text, resolutionMs: amount, on: samples, off: samples };
  const read = record<Timing>(fields)(value, path, checks);
  const rounds = [read.on, read.off].flatMap(({ frameMs, mainMs }) => [frameMs.length, mainMs.length]);
  if (rounds.some((count) => count === 0 || count !== rounds[0])) {
    const found = `the lists of ${path} have ${rounds.join(', ')} times, where each needs one for every round`;
    checks.fail('invalid-file', `the report is damaged: ${found}. ${CURE}`);
  }
  return read;
};

const deviceCheck = record<DeviceCheck>({
  format: () => CHECK_FORMAT,
  version: accept(`the number ${CHECK_VERSION}`, (value) => value === CHECK_VERSION),
  name: text,
  createdAt: text,
  release: text,
  seconds: amount,
  ending: oneOf(ENDINGS),
  device: record<DeviceFacts>({
    adapter: text,
    softwareAdapter: flag,
    userAgent: text,
    features: shortList(text),
    limits: shortList(record({ name: text, value: amount })),
  }),
  checks: shortList(record<CheckResult>({ id: text, title: text, outcome, curedBy: shortList(switchName) })),
  switches: shortList(
    record<SwitchResult>({
      name: switchName,
      title: text,
      isDefault: flag,
      isOffered: flag,
      isHeldOff: flag,
      keptFor: orNull(text),
      on: outcome,
      off: outcome,
      timing: orNull(timing),
    }),
  ),
});

export const isDeviceCheck = (json: unknown): json is Record<string, unknown> =>
  isObject(json) && json.format === CHECK_FORMAT;

export function readDeviceCheck(json: Record<string, unknown>, checks: Checks): DeviceCheck {
  refuseNewer(json.version, CHECK_VERSION, checks);
  const report = deviceCheck(json, '', checks);
  const twice = report.switches.map(({ name }) => name).find((name, i, names) => names.indexOf(name) < i);
  if (twice) checks.fail('invalid-file', `the report is damaged: switches has ${twice} twice. ${CURE}`);
  return report;
}
