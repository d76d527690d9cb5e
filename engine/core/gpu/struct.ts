// One definition for a struct that TypeScript writes and WGSL reads.

/** Size and alignment in 32-bit words, by WGSL's layout rules. */
const TYPES = {
  f32: [1, 1],
  u32: [1, 1],
  i32: [1, 1],
  'atomic<u32>': [1, 1],
  vec2f: [2, 2],
  vec2u: [2, 2],
  vec3f: [3, 4],
  vec4f: [4, 4],
  vec4u: [4, 4],
  mat3x4f: [12, 4],
  mat4x4f: [16, 4],
} as const;

export type FieldType = keyof typeof TYPES | `array<vec4${'f' | 'u'}, ${number}>`;

export interface Struct<Field extends string> {
  wgsl: string;
  /** The stride of an array of it. */
  words: number;
  /** Each field's offset in words. */
  at: Record<Field, number>;
}

export function layoutOf(type: FieldType): readonly [words: number, alignment: number] {
  return TYPES[type as keyof typeof TYPES] ?? [4 * Number(/(\d+)>$/.exec(type)?.[1]), 4];
}

const roundUp = (value: number, step: number) => Math.ceil(value / step) * step;

export function defineStruct<Field extends string>(name: string, fields: Record<Field, FieldType>): Struct<Field> {
  const at = {} as Record<Field, number>;
  let words = 0;
  let widest = 1;
  const members = (Object.keys(fields) as Field[]).map((field) => {
    const [size, alignment] = layoutOf(fields[field]);
    at[field] = roundUp(words, alignment);
    words = at[field] + size;
    widest = Math.max(widest, alignment);
    return `${field}: ${fields[field]}`;
  });
  return { wgsl: `struct ${name} { ${members.join(', ')} }\n`, words: roundUp(words, widest), at };
}
