// The types that the samples of a raw file may have.
import { MAX_HEIGHT } from '../../heightmap.ts';
import { voidTest } from '../voids.ts';
import { meanOver, type Samples } from './ground.ts';

export type RawEncoding = 'r8' | 'r16' | 'r32' | 'hgt';
export type ByteOrder = 'little' | 'big';

export interface SampleType {
  encoding: RawEncoding;
  byteOrder: ByteOrder;
}

/** What the options and the file's name say of its samples. */
export interface TypeClaims {
  /** The encodings that it may have, and those that its length alone may choose from. */
  allowed: RawEncoding[];
  likely: RawEncoding[];
  byteOrder?: ByteOrder;
  noData?: number | null;
}

interface RawFormat {
  bytes: number;
  /** Absent where samples are heights as they are. */
  white?: number;
  read(view: DataView, at: number, littleEndian: boolean): number;
}

export const FORMATS: Record<RawEncoding, RawFormat> = {
  r16: { bytes: 2, white: 65535, read: (view, at, little) => view.getUint16(at, little) },
  hgt: { bytes: 2, read: (view, at, little) => view.getInt16(at, little) },
  r8: { bytes: 1, white: 255, read: (view, at) => view.getUint8(at) },
  r32: { bytes: 4, read: (view, at, little) => view.getFloat32(at, little) },
};
/** The likeliest first. */
export const RAW_ENCODINGS = Object.keys(FORMATS) as RawEncoding[];

const [DEEPEST, HIGHEST] = [-11500, 9000];
const SRTM_SIDES = [1201, 3601];
/** A mask or a terrace has fewer different heights than this. */
const FEW_HEIGHTS = 8;

export const usualOrder = (encoding: RawEncoding): ByteOrder => (encoding === 'hgt' ? 'big' : 'little');

/** Numbers that are too large for heights come out infinite. */
export function samplesOf(view: DataView, { encoding, byteOrder }: SampleType, noData?: number | null): Samples {
  const { bytes, white, read } = FORMATS[encoding];
  const isVoid = voidTest(noData, !white);
  return {
    count: view.byteLength / bytes,
    at(index) {
      const sample = read(view, index * bytes, byteOrder === 'little');
      return isVoid(sample) ? NaN : Math.abs(sample) <= MAX_HEIGHT ? sample : Infinity;
    },
  };
}

/** A few levels are as much ground in one reading as in another. */
function hasManyHeights(view: DataView): boolean {
  const heights = new Set<number>();
  for (let at = 0; at < view.byteLength && heights.size < FEW_HEIGHTS; at += 2) heights.add(view.getUint16(at));
  return heights.size === FEW_HEIGHTS;
}

/** Of two bytes, the high one changes less from sample to sample. Where one never changes, nothing tells them apart. */
function orderOfPairs(view: DataView): ByteOrder | undefined {
  const [first, second] = [0, 1].map((byte) =>
    meanOver(view.byteLength / 2 - 1, (i) => Math.abs(view.getUint8(2 * i + 2 + byte) - view.getUint8(2 * i + byte))),
  );
  if (first === 0 || second === 0 || !hasManyHeights(view)) return undefined;
  return first > 2 * second ? 'little' : second > 2 * first ? 'big' : undefined;
}

/** Whether the samples can be metres on Earth, and whether they then reach below 0 where unsigned ones would jump. */
function readAsMetres(view: DataView, byteOrder: ByteOrder, noData?: number | null) {
  const isUsualVoid = voidTest(undefined, true);
  let [lowest, highest] = [Infinity, -Infinity];
  for (let at = 0; at < view.byteLength; at += 2) {
    const metres = view.getInt16(at, byteOrder === 'little');
    if ((metres < DEEPEST || metres > HIGHEST) && metres !== noData && !isUsualVoid(metres))
      return { isEarthly: false, isSigned: false };
    lowest = Math.min(lowest, metres);
    highest = Math.max(highest, metres);
  }
  // -1 is also the white of an unsigned file.
  return { isEarthly: true, isSigned: lowest < -1 && highest >= 0 && hasManyHeights(view) };
}

function typeOfPairs(view: DataView, { allowed, likely, byteOrder: stated, noData }: TypeClaims): SampleType {
  const known = stated ?? orderOfPairs(view);
  const [onlySigned, mayBeSigned] = [!allowed.includes('r16'), allowed.includes('hgt')];
  const isTile = likely.includes('hgt') && SRTM_SIDES.includes(Math.sqrt(view.byteLength / 2));
  for (const byteOrder of mayBeSigned ? (known ? [known] : (['big', 'little'] as const)) : []) {
    const { isEarthly, isSigned } = readAsMetres(view, byteOrder, noData);
    if (isSigned || (isEarthly && (onlySigned || isTile))) return { encoding: 'hgt', byteOrder };
  }
  const encoding = onlySigned ? 'hgt' : 'r16';
  return { encoding, byteOrder: known ?? usualOrder(encoding) };
}

/** The types among `allowed` that the file's length and bytes leave open, the likeliest first. */
export function possibleTypes(view: DataView, claims: TypeClaims): SampleType[] {
  const { allowed, byteOrder: stated } = claims;
  const fitting = allowed.filter((encoding) => view.byteLength % FORMATS[encoding].bytes === 0);
  const types: SampleType[] = [];
  if (fitting.includes('r16') || fitting.includes('hgt'))
    types.push(typeOfPairs(view, { ...claims, allowed: fitting }));
  if (fitting.includes('r8')) types.push({ encoding: 'r8', byteOrder: 'little' });
  for (const byteOrder of stated ? [stated] : (['little', 'big'] as const)) {
    if (fitting.includes('r32')) types.push({ encoding: 'r32', byteOrder });
  }
  return types;
}
