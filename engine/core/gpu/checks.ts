// Checks on the options of public calls. A failure names the call, the field, the value and the cure.
import { DrawbridgeError, type ErrorCode, show } from './errors.ts';

/** Finite on the GPU too: WebGPU throws for a number that overflows 32 bits. */
const isFloat = (value: unknown): value is number => typeof value === 'number' && Number.isFinite(Math.fround(value));

const USE_SRGB = 'srgb() makes one from a hex number, a CSS colour or bytes';
const warnedOf = new Set<string>();

function looksLikeBytes(color: ArrayLike<number>): boolean {
  const brightest = Math.max(color[0], color[1], color[2]);
  return brightest >= 32 && brightest <= 255 && [0, 1, 2].every((i) => Number.isInteger(color[i]));
}

export class Checks {
  readonly call: string;

  constructor(call: string) {
    this.call = call;
  }

  fail(code: ErrorCode, message: string): never {
    throw new DrawbridgeError(code, `${this.call}: ${message}`);
  }

  reject(field: string, value: unknown, expected: string, code: ErrorCode = 'invalid-option'): never {
    this.fail(code, `${field} is ${show(value)}; give ${expected}.`);
  }

  /** Refuses a misspelt option, which would otherwise be ignored. */
  options<T extends object>(options: T, known: readonly (keyof T & string)[], field = 'options'): T {
    if (typeof options !== 'object' || options === null || Array.isArray(options)) {
      this.reject(field, options, 'an object');
    }
    for (const key in options) {
      if (!(known as readonly string[]).includes(key)) {
        this.fail('invalid-option', `${show(key)} is unknown in ${field}; choose from ${known.join(', ')}.`);
      }
    }
    return options;
  }

  /** An optional object whose keys the user chooses. */
  record<T>(field: string, value: Record<string, T> | undefined): Record<string, T> {
    return value === undefined ? {} : this.options(value, Object.keys(value ?? {}), field);
  }

  /** A name that goes into WGSL source. */
  identifier(field: string, value: string): string {
    if (/^[A-Za-z]\w*$/.test(value)) return value;
    this.reject(field, value, 'a letter followed by letters, digits or underscores');
  }

  number(field: string, value: unknown, min = -Infinity, max = Infinity): number {
    if (isFloat(value) && value >= min && value <= max) return value;
    this.reject(field, value, `a finite number${describeRange(min, max)}`);
  }

  positive(field: string, value: unknown): number {
    if (isFloat(value) && value > 0) return value;
    this.reject(field, value, 'a finite number above 0');
  }

  integer(field: string, value: unknown, min = -Infinity, max = Infinity): number {
    if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
    this.reject(field, value, `a whole number${describeRange(min, max)}`);
  }

  /** A 32-bit mask, signed (as JavaScript's bit operators make it) or not. */
  mask(field: string, value: unknown): number {
    return this.integer(field, value, -(2 ** 31), 2 ** 32 - 1) >>> 0;
  }

  boolean(field: string, value: unknown): boolean {
    return typeof value === 'boolean' ? value : this.reject(field, value, 'true or false');
  }

  text(field: string, value: unknown): string {
    return typeof value === 'string' ? value : this.reject(field, value, 'a string');
  }

  oneOf<const T>(field: string, value: unknown, choices: readonly T[]): T {
    if (choices.includes(value as T)) return value as T;
    this.reject(field, value, `one of ${choices.map(show).join(', ')}`);
  }

  vector(field: string, value: unknown, length: number): ArrayLike<number> {
    const list = value as ArrayLike<number> | null | undefined;
    let valid = list?.length === length;
    for (let i = 0; valid && i < length; i++) valid = isFloat(list?.[i]);
    return valid && list ? list : this.reject(field, value, `${length} finite numbers`);
  }

  /** A linear colour as RGBA; alpha may be left out. */
  color(field: string, value: unknown): [number, number, number, number] {
    if (typeof value !== 'object') this.reject(field, value, `a linear colour [r, g, b] from 0 to 1. ${USE_SRGB}`);
    const length = (value as ArrayLike<number> | null)?.length === 3 ? 3 : 4;
    const color = this.vector(field, value, length);
    if (looksLikeBytes(color) && !field.endsWith('emissive')) this.warnOfBytes(field, color);
    return [color[0], color[1], color[2], length === 4 ? color[3] : 1];
  }

  rotation(field: string, value: unknown): ArrayLike<number> {
    if ((value as ArrayLike<number> | undefined)?.length !== 3) return this.vector(field, value, 4);
    this.reject(field, value, 'a quaternion [x, y, z, w]. eulerRotation makes one from three angles');
  }

  /** No error, as a colour may be that bright on purpose. */
  private warnOfBytes(field: string, color: ArrayLike<number>): void {
    const place = `${this.call}: ${field}`;
    if (warnedOf.size < warnedOf.add(place).size)
      console.warn(`${place} is ${show(color)}, but a colour is linear and runs from 0 to 1, not to 255. ${USE_SRGB}.`);
  }
}

/** Reads an option if it is given. */
export function optional<T, R>(value: T | undefined, read: (value: T) => R): R | undefined {
  return value === undefined ? undefined : read(value);
}

function describeRange(min: number, max: number): string {
  if (min > -Infinity) return max < Infinity ? ` from ${min} to ${max}` : ` of at least ${min}`;
  return max < Infinity ? ` of at most ${max}` : '';
}
