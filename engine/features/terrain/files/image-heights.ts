// Heights from the pixels of a PNG.
import type { Checks } from '../../../core/gpu/checks.ts';
import type { Heightmap } from '../heightmap.ts';
import { openPng } from './png.ts';

const METRES = {
  terrarium: (red: number, green: number, blue: number) => red * 256 + green + blue / 256 - 32768,
  'terrain-rgb': (red: number, green: number, blue: number) => (red * 65536 + green * 256 + blue) / 10 - 10000,
};

export type ImageEncoding = 'grey' | keyof typeof METRES;
export const IMAGE_ENCODINGS: readonly ImageEncoding[] = ['grey', 'terrarium', 'terrain-rgb'];

/** A grey picture that has been through colour conversions may have channels this far apart. */
const TINT = 3 / 255;

export async function readImage(
  check: Checks,
  bytes: Uint8Array,
  encoding: ImageEncoding | undefined,
  expected: { width?: number; height?: number },
): Promise<Heightmap> {
  const { width, height, maximum, hasColor, read } = openPng(check, bytes);
  if (width < 2 || height < 2) {
    check.fail('invalid-file', `the PNG has ${width} × ${height} pixels. A heightmap needs at least 2 × 2.`);
  }
  if ((expected.width ?? width) !== width || (expected.height ?? height) !== height) {
    const cure = 'A PNG knows its size: leave out width and height.';
    check.fail('invalid-option', `the PNG has ${width} × ${height} pixels, which is not the size given. ${cure}`);
  }
  const toMetres = encoding && encoding !== 'grey' ? METRES[encoding] : undefined;
  if (toMetres && !(hasColor && maximum === 255)) {
    check.reject('encoding', encoding, '"grey" or none, because this PNG is not 8-bit colour', 'invalid-file');
  }

  const heights = new Float32Array(width * height);
  const tint = encoding === undefined ? TINT * maximum : Infinity;
  await read((index, red, green, blue) => {
    if (toMetres) heights[index] = toMetres(red, green, blue);
    else if (red === green && green === blue) heights[index] = red / maximum;
    else if (Math.abs(red - green) <= tint && Math.abs(blue - green) <= tint) {
      heights[index] = (0.2126 * red + 0.7152 * green + 0.0722 * blue) / maximum;
    } else {
      const cure = 'Give encoding: "terrarium", "terrain-rgb", or "grey" for its brightness.';
      check.fail('invalid-file', `the PNG is in colour, so its heights are ambiguous. ${cure}`);
    }
  });
  return { width, height, heights };
}
