import { isObject } from '../../core/files/json.ts';
import { Checks } from '../../core/gpu/checks.ts';
import { type ErrorCode, show } from '../../core/gpu/errors.ts';

/** Checks on what a save holds. A fault is the file's and not the caller's, whichever reader of options finds it. */
export class SaveChecks extends Checks {
  /** How messages call the file. */
  readonly name: string;

  constructor(call: string, name: string) {
    super(call);
    this.name = name;
  }

  override fail(code: ErrorCode, message: string): never {
    if (code === 'limit-exceeded') super.fail(code, message);
    super.fail('invalid-file', `${this.name} is damaged: ${message} Load another save.`);
  }

  override reject(field: string, value: unknown, expected: string, code: ErrorCode = 'invalid-file'): never {
    this.fail(code, `${field} is ${show(value)}, where it should be ${expected}.`);
  }

  /** For a file that is not damaged, and still cannot be loaded. */
  refuse(code: ErrorCode, message: string): never {
    super.fail(code, `${this.name} ${message}`);
  }

  /** An object with none but these members, which are yet to be checked. */
  members<Name extends string>(field: string, value: unknown, known: readonly Name[]): Record<Name, unknown> {
    return this.options(value as Record<Name, unknown>, known, field);
  }

  entries(field: string, value: unknown = {}): [string, unknown][] {
    return isObject(value) ? Object.entries(value) : this.reject(field, value, 'an object');
  }

  /** A list that is left out is empty. */
  list<T>(field: string, value: unknown, read: (field: string, item: unknown) => T): T[] {
    if (value === undefined) return [];
    if (!Array.isArray(value)) this.reject(field, value, 'an array');
    return value.map((item, index) => read(`${field}[${index}]`, item));
  }

  /** Any number that a component's field can hold. */
  float(field: string, value: unknown): number {
    return typeof value === 'number' ? value : this.reject(field, value, 'a number');
  }
}
