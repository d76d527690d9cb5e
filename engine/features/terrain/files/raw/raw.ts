// Files that are nothing but samples, row after row.
import type { Checks } from '../../../../core/gpu/checks.ts';
import { checkSize, type Heightmap } from '../../heightmap.ts';
import { finishHeights, VOID, voidTest } from '../voids.ts';
import { type Claims, findLayout } from './layout.ts';
import { FORMATS } from './samples.ts';

export function readRaw(check: Checks, bytes: Uint8Array, claims: Claims): Heightmap {
  if (claims.width && claims.height) checkSize(check, claims.width, claims.height);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const { encoding, byteOrder, width, height } = findLayout(check, view, claims);
  checkSize(check, width, height);
  const { bytes: step, white, read } = FORMATS[encoding];
  const isVoid = voidTest(claims.noData, !white);
  const heights = new Float32Array(width * height);
  for (let i = 0; i < heights.length; i++) {
    const sample = read(view, i * step, byteOrder === 'little');
    heights[i] = isVoid(sample) ? VOID : sample / (white ?? 1);
  }
  return finishHeights(check, { width, height, heights });
}
