// How a fragment's colour meets the stored one: blending and logic operations.
import type { Checks } from '../gpu/checks.ts';

const add = (srcFactor: GPUBlendFactor, dstFactor: GPUBlendFactor) =>
  ({ operation: 'add', srcFactor, dstFactor }) as const;
const OVER = add('one', 'one-minus-src-alpha');
const KEEP = add('zero', 'one');

export const BLEND_PRESETS = {
  none: null,
  alpha: { color: add('src-alpha', 'one-minus-src-alpha'), alpha: OVER },
  premultiplied: { color: OVER, alpha: OVER },
  additive: { color: add('src-alpha', 'one'), alpha: KEEP },
  multiply: { color: add('dst', 'zero'), alpha: KEEP },
} satisfies Record<string, GPUBlendState | null>;

/** A preset, or WebGPU's factors and operations. */
export type Blend = keyof typeof BLEND_PRESETS | { color?: GPUBlendComponent; alpha?: GPUBlendComponent };

/**
 * In Vulkan's order, in which an operation's number is its truth table: bits 0 to 3 are the results for source and
 * destination bits of 11, 10, 01 and 00.
 */
// biome-ignore format: a table
export const LOGIC_OPS = [
  'clear', 'and', 'and-reverse', 'copy', 'and-inverted', 'no-op', 'xor', 'or',
  'nor', 'equivalent', 'invert', 'or-reverse', 'copy-inverted', 'or-inverted', 'nand', 'set',
] as const;

/** A bitwise operation between a fragment's bytes and the stored ones. */
export type LogicOp = (typeof LOGIC_OPS)[number];

const FACTORS = [
  ...['zero', 'one', 'src-alpha-saturated'],
  ...['src', 'src-alpha', 'dst', 'dst-alpha', 'constant'].flatMap((factor) => [factor, `one-minus-${factor}`]),
] as GPUBlendFactor[];
const OPERATIONS: GPUBlendOperation[] = ['add', 'subtract', 'reverse-subtract', 'min', 'max'];

export function readBlend(check: Checks, field: string, blend: Blend): GPUBlendState | null {
  if (typeof blend !== 'object') {
    return BLEND_PRESETS[check.oneOf(field, blend, Object.keys(BLEND_PRESETS) as (keyof typeof BLEND_PRESETS)[])];
  }
  check.options(blend, ['color', 'alpha'], field);
  return {
    color: readComponent(check, `${field}.color`, blend.color ?? {}),
    alpha: readComponent(check, `${field}.alpha`, blend.alpha ?? {}),
  };
}

function readComponent(check: Checks, field: string, given: GPUBlendComponent): GPUBlendComponent {
  check.options(given, ['operation', 'srcFactor', 'dstFactor'], field);
  const operation = check.oneOf(`${field}.operation`, given.operation ?? 'add', OPERATIONS);
  const isExtreme = operation === 'min' || operation === 'max';
  const srcFactor = check.oneOf(`${field}.srcFactor`, given.srcFactor ?? 'one', FACTORS);
  const dstFactor = check.oneOf(`${field}.dstFactor`, given.dstFactor ?? (isExtreme ? 'one' : 'zero'), FACTORS);
  if (isExtreme && (srcFactor !== 'one' || dstFactor !== 'one')) {
    check.fail('unsupported-combination', `${field}.operation "${operation}" takes no factors. Leave them out.`);
  }
  return { operation, srcFactor, dstFactor };
}
