// JavaScript's values as JSON. What JSON lacks becomes an object whose member `$` names the type.

import { decodeDataUri } from '../../core/files/data-uri.ts';
import { isObject } from '../../core/files/json.ts';
import type { Checks } from '../../core/gpu/checks.ts';
import type { SaveChecks } from './save-checks.ts';

// biome-ignore format: a list
const TYPED_ARRAYS = [
  Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array,
  Float32Array, Float64Array, BigInt64Array, BigUint64Array,
];
/** It also ends a walk round a cycle. */
export const MAX_NESTING = 64;
const NOT_FINITE = ['Infinity', '-Infinity', 'NaN'];
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

export const isPlainObject = (value: unknown): value is Record<string, unknown> =>
  isObject(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));

/** A number that prints in few digits, and is the same 32-bit float: 0.1 for 0.10000000149011612. */
export function shorten(float: number): number {
  if (Number.isInteger(float)) return float;
  const magnitude = Math.ceil(Math.log10(Math.abs(float)));
  for (let digits = 6; digits <= 9; digits++) {
    const scale = POWERS_OF_TEN[digits - magnitude];
    const rounded = Math.round(float * scale) / scale;
    if (Math.fround(rounded) === float) return rounded;
  }
  return float;
}

export function encode(check: Checks, field: string, value: unknown, depth = 0): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : { $: 'number', value: String(value) };
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
  if (value === undefined) return { $: 'undefined' };
  if (typeof value === 'bigint') return { $: 'bigint', value: String(value) };
  if (depth > MAX_NESTING)
    check.fail('invalid-option', `${field} holds itself, or is over ${MAX_NESTING} deep. Give a tree of plain values.`);
  const inner = (item: unknown) => encode(check, field, item, depth + 1);
  if (Array.isArray(value)) return Array.from(value, inner);
  if (value instanceof Map) return { $: 'Map', value: inner([...value]) };
  if (value instanceof Set) return { $: 'Set', value: inner([...value]) };
  if (value instanceof Date) return { $: 'Date', value: inner(value.getTime()) };
  if (isPlainObject(value)) {
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    if (Object.hasOwn(value, '$')) return { $: 'object', value: inner(entries) };
    return Object.fromEntries(entries.map(([key, item]) => [key, inner(item)]));
  }
  const Type = TYPED_ARRAYS.find((each) => value instanceof each);
  if (Type) return { $: Type.name, value: toBase64(value as ArrayBufferView) };
  const cure = 'Give plain objects, arrays, typed arrays, Maps, Sets, Dates and primitives.';
  check.fail('invalid-option', `${field} holds a ${Object(value).constructor?.name}, which cannot be saved. ${cure}`);
}

export function decode(check: SaveChecks, field: string, json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json;
  const inner = (item: unknown) => decode(check, field, item);
  if (Array.isArray(json)) return json.map(inner);
  if (!('$' in json)) return Object.fromEntries(Object.entries(json).map(([key, item]) => [key, inner(item)]));

  const { $: type, value } = check.members(field, json, ['$', 'value']);
  const items = () => check.list(field, value, (_, item) => inner(item));
  const pairs = () => check.list(field, items(), (at, pair) => readPair(check, at, pair));
  if (type === 'undefined') return undefined;
  if (type === 'number') return Number(check.oneOf(field, value, NOT_FINITE));
  if (type === 'bigint' && /^-?\d+$/.test(check.text(field, value))) return BigInt(value as string);
  if (type === 'Date') return new Date(check.float(field, inner(value)));
  if (type === 'Set') return new Set(items());
  if (type === 'Map') return new Map(pairs());
  if (type === 'object') return Object.fromEntries(pairs().map(([key, item]) => [check.text(field, key), item]));
  const Type = TYPED_ARRAYS.find(({ name }) => name === type);
  if (!Type) check.reject(`a type in ${field}`, type, 'one that a save can hold');
  try {
    return new Type(decodeDataUri(`;base64,${value}`).buffer);
  } catch {
    check.reject(field, value, `a ${Type.name} in base64`);
  }
}

function readPair(check: SaveChecks, field: string, pair: unknown): [unknown, unknown] {
  return Array.isArray(pair) && pair.length === 2 ? [pair[0], pair[1]] : check.reject(field, pair, 'a key and a value');
}

function toBase64({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  // A multiple of 3, so that no piece but the last is padded; and few enough to be a call's arguments.
  const step = 3 * 4096;
  let text = '';
  for (let at = 0; at < byteLength; at += step) text += btoa(String.fromCharCode(...bytes.subarray(at, at + step)));
  return text;
}
