// The typed uniform values of a custom shader.
import { MirroredBuffer } from '../gpu/buffers.ts';
import type { Checks } from '../gpu/checks.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { defineStruct, type FieldType, layoutOf, type Struct } from '../gpu/struct.ts';
import { UNIFORM_OR_STORAGE } from '../gpu/uniform-limit.ts';

const NAMED_TYPES = ['f32', 'i32', 'u32', 'vec2f', 'vec3f', 'vec4f', 'vec2u', 'vec4u', 'mat4x4f'] as const;
const TYPE_BY_LENGTH: Record<number, FieldType> = { 2: 'vec2f', 3: 'vec3f', 4: 'vec4f', 16: 'mat4x4f' };
const MAX_UNIFORM_WORDS = 16384;
/** An instance has 11 bits for the row. */
const MAX_ROWS = 2048;
/** Each invocation copies its row, so large ones are not worth sharing. */
const MAX_SHARED_WORDS = 256;

/** A number or the components of a vector, matrix or array. */
export type ParameterValue = number | ArrayLike<number>;

/** A number is an `f32`, and 2, 3, 4 or 16 numbers are a float vector or matrix. Other types are named. */
export type Parameter =
  ParameterValue | { type: (typeof NAMED_TYPES)[number] | `array<vec4f, ${number}>`; value: ParameterValue };

/** One set of values, or a table with a row for each material that shares the shader. */
export class Parameters {
  readonly struct: Struct<string>;
  readonly rows: number;
  /** Between rows, in words. A uniform array's stride is a multiple of 4. */
  private readonly stride: number;
  readonly store: MirroredBuffer;
  private readonly types: Record<string, FieldType> = {};

  constructor(
    gpu: Gpu,
    check: Checks,
    structName: string,
    label: string,
    declared: Record<string, Parameter>,
    isShared = false,
  ) {
    for (const [name, parameter] of Object.entries(declared)) {
      check.identifier('a parameter name', name);
      this.types[name] = isTyped(parameter)
        ? namedType(check, name, parameter.type)
        : impliedType(check, name, parameter);
    }
    this.struct = defineStruct(structName, this.types);
    if (this.struct.words > MAX_UNIFORM_WORDS) {
      check.fail('limit-exceeded', `the parameters need over ${MAX_UNIFORM_WORDS * 4} bytes. Use a buffer.`);
    }
    this.stride = Math.ceil(this.struct.words / 4) * 4;
    this.rows =
      isShared && this.stride <= MAX_SHARED_WORDS ? Math.min(Math.floor(MAX_UNIFORM_WORDS / this.stride), MAX_ROWS) : 1;
    this.store = new MirroredBuffer(gpu, label, UNIFORM_OR_STORAGE, this.rows * this.stride);
    this.set(check, valuesOf(check, declared));
  }

  /** Sets all of the values or, if one is wrong, none. */
  set(check: Checks, values: Record<string, ParameterValue>, row = 0): void {
    check.options(values, Object.keys(this.types), 'the parameters');
    const checked = Object.entries(values).map(([name, value]) => {
      const type = this.types[name];
      const [length] = layoutOf(type);
      const field = `parameters.${name}`;
      const numbers = length === 1 ? [check.number(field, value)] : check.vector(field, value, length);
      const isInteger = /^[iu]32$|u$/.test(type);
      const least = type === 'i32' ? -(2 ** 31) : 0;
      for (let i = 0; isInteger && i < length; i++) check.integer(field, numbers[i], least, least + 2 ** 32 - 1);
      return { at: row * this.stride + this.struct.at[name], numbers, isInteger };
    });
    for (const { at, numbers, isInteger } of checked) {
      this.store.edit(at, numbers.length);
      (isInteger ? this.store.words : this.store.floats).set(numbers, at);
    }
  }
}

const isTyped = (parameter: Parameter): parameter is Exclude<Parameter, ParameterValue> =>
  typeof parameter === 'object' && parameter !== null && 'type' in parameter;

export function valuesOf(check: Checks, declared: Record<string, Parameter> = {}): Record<string, ParameterValue> {
  return Object.fromEntries(
    Object.entries(declared).map(([name, parameter]) => [
      name,
      isTyped(parameter) ? check.options(parameter, ['type', 'value'], `parameters.${name}`).value : parameter,
    ]),
  );
}

export const withValue = (parameter: Parameter, value: ParameterValue): Parameter =>
  isTyped(parameter) ? { ...parameter, value } : value;

/** Equal for declarations that differ in their values alone. */
export const shapeOf = (declared: Record<string, Parameter>): unknown[] =>
  Object.entries(declared).map(([name, each]) => [
    name,
    isTyped(each) ? each.type : (each as ArrayLike<number>)?.length,
  ]);

function namedType(check: Checks, name: string, type: string): FieldType {
  if (/^array<vec4f, [1-9]\d*>$/.test(type)) return type as FieldType;
  return check.oneOf(`parameters.${name}.type`, type, [...NAMED_TYPES, 'array<vec4f, N>']) as FieldType;
}

function impliedType(check: Checks, name: string, value: ParameterValue): FieldType {
  const type = typeof value === 'number' ? 'f32' : TYPE_BY_LENGTH[value?.length];
  return type ?? check.reject(`parameters.${name}`, value, 'a number, 2, 3, 4 or 16 numbers, or { type, value }');
}
