// The parts from which a stored report's reader is made. Each checks a field, and names it if it is damaged.
import { encodingOf, isObject } from '../../core/files/json.ts';
import type { Checks } from '../../core/gpu/checks.ts';
import { messageOf, show } from '../../core/gpu/errors.ts';

export type Reader<T> = (value: unknown, path: string, checks: Checks) => T;

export const CURE = 'Record it again.';

function damaged(checks: Checks, path: string, value: unknown, expected: string): never {
  const found = value === undefined ? 'missing' : show(value);
  checks.fail('invalid-file', `the report is damaged: ${path} is ${found}, where ${expected} belongs. ${CURE}`);
}

export function accept<T>(expected: string, test: (value: unknown) => value is T): Reader<T> {
  return (value, path, checks) => (test(value) ? value : damaged(checks, path, value, expected));
}

export const text = accept('text', (value) => typeof value === 'string');
export const flag = accept('true or false', (value) => typeof value === 'boolean');
// The upper bound keeps every sum and square finite.
export const amount = accept(
  'a number from 0 to 2^53',
  (value): value is number => typeof value === 'number' && value >= 0 && value <= 2 ** 53,
);

export function orNull<T>(read: Reader<T>): Reader<T | null> {
  return (value, path, checks) => (value === null ? null : read(value, path, checks));
}

/** For a field that earlier reports lack. */
export function orAbsent<T>(read: Reader<T>): Reader<T | undefined> {
  return (value, path, checks) => (value === undefined ? undefined : read(value, path, checks));
}

export function list<T>(read: Reader<T>): Reader<T[]> {
  return (value, path, checks) =>
    Array.isArray(value)
      ? value.map((item, i) => read(item, `${path}[${i}]`, checks))
      : damaged(checks, path, value, 'a list');
}

/** Fields that are not named here are left behind: a later release may have added them. */
export function record<T>(fields: { [K in keyof T]-?: Reader<T[K]> }): Reader<T> {
  const readers = Object.entries<Reader<unknown>>(fields);
  return (value, path, checks) => {
    if (!isObject(value)) damaged(checks, path, value, 'an object');
    const prefix = path && `${path}.`;
    const entries = readers.map(([key, read]) => [key, read(value[key], prefix + key, checks)]);
    return Object.fromEntries(entries.filter(([, field]) => field !== undefined)) as T;
  };
}

function decode(source: string | Uint8Array | ArrayBuffer, checks: Checks): string {
  if (typeof source === 'string') return source;
  const bytes = source instanceof ArrayBuffer ? new Uint8Array(source) : source;
  if (!ArrayBuffer.isView(bytes)) checks.reject('source', source, 'the text or the bytes of a report');
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    checks.fail('invalid-file', 'this is not UTF-8 or UTF-16 text. Give a report, saved as UTF-8.');
  }
}

function parseJson(json: string, checks: Checks): unknown {
  if (json === '') checks.fail('invalid-file', `the file is empty. ${CURE}`);
  if (!json.startsWith('{')) {
    const start = `it starts with ${show(json.slice(0, 12))}, not "{"`;
    checks.fail(
      'invalid-file',
      `this is not a profile report or a device check: ${start}. Give the JSON of one alone.`,
    );
  }
  try {
    return JSON.parse(json);
  } catch (error) {
    // The engine's message quotes the text, line breaks and all.
    const cause = messageOf(error).replace(/\s+/g, ' ');
    checks.fail('invalid-file', `the report is cut short or damaged (${cause}). ${CURE}`);
  }
}

export function readJson(source: string | Uint8Array | ArrayBuffer, checks: Checks): unknown {
  // trim() takes a byte-order mark too.
  return parseJson(decode(source, checks).trim(), checks);
}

export function refuseNewer(version: unknown, known: number, checks: Checks): void {
  if (typeof version !== 'number' || version <= known) return;
  checks.fail(
    'invalid-file',
    `the report has version ${version}, and this release reads up to ${known}. Update drawbridge-gpu.`,
  );
}
