import type { Accessor } from '@gltf-transform/core';
import type { FileChecks } from '../files/file-checks.ts';

/** The value of a normalised integer that stands for 1, by component type. */
const UNITS: Record<number, number> = { 5120: 127, 5121: 255, 5122: 32767, 5123: 65535 };

/** An accessor's numbers, with quantised ones expanded. It must have one of `sizes` for each element. */
export function floatsOf(check: FileChecks, what: string, accessor: Accessor, ...sizes: number[]): Float32Array {
  const size = accessor.getElementSize();
  if (!sizes.includes(size)) check.invalid(`${what} has ${size} numbers for each element, not ${sizes.join(' or ')}`);
  const array = accessor.getArray() ?? [];
  if (array instanceof Float32Array) return array;
  const floats = new Float32Array(array);
  const unit = accessor.getNormalized() && UNITS[accessor.getComponentType()];
  if (unit) for (let i = 0; i < floats.length; i++) floats[i] = Math.max(floats[i] / unit, -1);
  return floats;
}

export function finite(check: FileChecks, what: string, floats: Float32Array): Float32Array {
  for (let i = 0; i < floats.length; i++) if (!Number.isFinite(floats[i])) check.invalid(`${what} holds ${floats[i]}`);
  return floats;
}

/** A node, mesh or the like, as messages call it. */
export const describe = (kind: string, index: number, name: string): string =>
  name ? `${kind} ${JSON.stringify(name.slice(0, 60))}` : `${kind} ${index}`;
