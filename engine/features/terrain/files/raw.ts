// Files that are nothing but samples, row after row.
import type { Checks } from '../../../core/gpu/checks.ts';
import { checkSize, type Heightmap, MAX_HEIGHT } from '../heightmap.ts';
import { fillVoids } from './voids.ts';

export type RawEncoding = 'r8' | 'r16' | 'r32' | 'hgt';

interface RawFormat {
  bytes: number;
  read(view: DataView, at: number, littleEndian: boolean): number;
}

interface RawOptions {
  width?: number;
  height?: number;
  byteOrder?: 'little' | 'big';
}

const SRTM_VOID = -32768;
const SRTM_SIDES = [1201, 3601];
const FORMATS: Record<RawEncoding, RawFormat> = {
  r8: { bytes: 1, read: (view, at) => view.getUint8(at) / 255 },
  r16: { bytes: 2, read: (view, at, little) => view.getUint16(at, little) / 65535 },
  r32: { bytes: 4, read: (view, at, little) => view.getFloat32(at, little) },
  hgt: { bytes: 2, read: (view, at, little) => view.getInt16(at, little) },
};
export const RAW_ENCODINGS = Object.keys(FORMATS) as RawEncoding[];

/** `candidates` are what the file may be, the likeliest first. Its length must fit exactly one of them. */
export function readRaw(check: Checks, bytes: Uint8Array, candidates: RawEncoding[], options: RawOptions): Heightmap {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const { encoding, width, height } = identify(check, view, candidates, options);
  checkSize(check, width, height);
  const { bytes: step, read } = FORMATS[encoding];
  const littleEndian = (options.byteOrder ?? (encoding === 'hgt' ? 'big' : 'little')) === 'little';
  const heights = new Float32Array(width * height);
  for (let i = 0; i < heights.length; i++) {
    heights[i] = read(view, i * step, littleEndian);
    if (!(Math.abs(heights[i]) <= MAX_HEIGHT)) {
      const cure = 'Check byteOrder, and that the file holds 32-bit floats without gaps.';
      check.fail('invalid-file', `sample ${i} is ${heights[i]}, which is no height. ${cure}`);
    }
  }
  const heightmap = { width, height, heights };
  if (encoding === 'hgt' && !fillVoids(heightmap, SRTM_VOID)) {
    check.fail('invalid-file', 'every sample of the .hgt file is a void. Use another tile.');
  }
  return heightmap;
}

function identify(check: Checks, view: DataView, candidates: RawEncoding[], options: RawOptions) {
  const length = view.byteLength;
  if (options.width && options.height) checkSize(check, options.width, options.height);
  // With one side left to work out, nearly any length would fit the narrower samples too.
  const isHalfKnown = (options.width === undefined) !== (options.height === undefined);
  const possible = candidates.length === 1 ? candidates : settleSrtm(view, candidates, options);
  const tried = isHalfKnown ? possible.slice(0, 1) : possible;
  const fits = tried.flatMap((encoding) => {
    const count = length / FORMATS[encoding].bytes;
    const width = options.width ?? (options.height ? count / options.height : Math.sqrt(count));
    const height = options.height ?? (options.width ? count / width : width);
    const isWhole = Number.isInteger(width) && Number.isInteger(height) && width * height === count;
    return isWhole && width >= 2 && height >= 2 ? { encoding, width, height } : [];
  });
  if (fits.length === 1) return fits[0];
  if (fits.length > 1) {
    const readings = fits.map(({ encoding, width, height }) => `${width} × ${height} of "${encoding}"`).join(' or ');
    check.fail('invalid-file', `the file's ${length} bytes are ambiguous: they may be ${readings}. Give encoding.`);
  }
  const isSized = options.width !== undefined || options.height !== undefined;
  const shape = isSized ? `${options.width ?? 'n'} × ${options.height ?? 'n'}` : 'a square of';
  const bits = [...new Set(tried.map((encoding) => 8 * FORMATS[encoding].bytes))].join(' or ');
  const cure = isSized ? 'width and height are wrong' : 'it is not square: then give width and height';
  return check.fail(
    'invalid-file',
    `the file's ${length} bytes are not ${shape} samples of ${bits} bits, at least 2 × 2. It is truncated, or ${cure}.`,
  );
}

/** `hgt` and `r16` have the same length, but only an SRTM tile has its size and reads throughout as heights on Earth. */
function settleSrtm(view: DataView, candidates: RawEncoding[], { byteOrder }: RawOptions): RawEncoding[] {
  let isSrtm = candidates.includes('hgt') && SRTM_SIDES.includes(Math.sqrt(view.byteLength / 2));
  for (let at = 0; isSrtm && at < view.byteLength; at += 2) {
    const metres = view.getInt16(at, byteOrder === 'little');
    isSrtm = metres === SRTM_VOID || (metres > -1000 && metres < 9000);
  }
  return isSrtm ? ['hgt'] : candidates.filter((encoding) => encoding !== 'hgt');
}
