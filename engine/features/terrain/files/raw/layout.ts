// Works out how a raw file is laid out, from what is said of it and from which reading of it looks like ground.
import type { Checks } from '../../../../core/gpu/checks.ts';
import { CLEARLY, findWidth, linesUp, NOISE_FROM, reliefOf, rowsRepeat } from './ground.ts';
import {
  FORMATS,
  possibleTypes,
  RAW_ENCODINGS,
  type RawEncoding,
  type SampleType,
  samplesOf,
  type TypeClaims,
  usualOrder,
} from './samples.ts';

export interface Layout extends SampleType {
  width: number;
  height: number;
}

/** What the options and the file's name say. */
export interface Claims extends TypeClaims {
  /** Whether noise is taken as it is, where no other reading is ground. */
  isTrusted: boolean;
  width?: number;
  height?: number;
}

/** So few samples may be ground and still jump. */
const SMALL_FILE_BYTES = 1024;

const isSized = ({ width, height }: Claims) => width !== undefined || height !== undefined;

/** The size that is claimed, or else a square. Undefined if the file's length does not fit it. */
function sizeByLength(length: number, encoding: RawEncoding, claims: Claims) {
  const count = length / FORMATS[encoding].bytes;
  const width = claims.width ?? (claims.height ? count / claims.height : Math.sqrt(count));
  const height = claims.height ?? (claims.width ? count / width : width);
  const isWhole = Number.isInteger(width) && Number.isInteger(height) && width * height === count;
  return isWhole && width >= 2 && height >= 2 ? { width, height } : undefined;
}

function refuseAmbiguous(check: Checks, length: number, layouts: Layout[]): never {
  const readings = layouts.map(({ encoding, width, height }) => `${width} × ${height} of "${encoding}"`).join(' or ');
  return check.fail(
    'invalid-file',
    `the file's ${length} bytes are ambiguous: they may be ${readings}. Give encoding.`,
  );
}

/** The one likely layout that the file's length fits. */
function layoutByLength(check: Checks, length: number, claims: Claims): Layout {
  const { likely } = claims;
  // With one side left to work out, nearly any length would fit the narrower samples too.
  const isHalfKnown = (claims.width === undefined) !== (claims.height === undefined);
  const tried = likely.filter((encoding, i) => i === 0 || (encoding !== 'hgt' && !isHalfKnown));
  const fits = tried.flatMap((encoding) => {
    const size = sizeByLength(length, encoding, claims);
    return size ? { encoding, byteOrder: claims.byteOrder ?? usualOrder(encoding), ...size } : [];
  });
  if (fits.length > 1) refuseAmbiguous(check, length, fits);
  if (fits.length === 1) return fits[0];
  const shape = isSized(claims) ? `${claims.width ?? 'n'} × ${claims.height ?? 'n'}` : 'a square of';
  const bits = tried.map((encoding) => 8 * FORMATS[encoding].bytes).join(' or ');
  const cure = isSized(claims) ? 'width and height are wrong' : 'it is not square: then give width and height';
  const fault = `the file's ${length} bytes are not ${shape} samples of ${bits} bits, at least 2 × 2`;
  return check.fail('invalid-file', `${fault}. It is truncated, or ${cure}.`);
}

/** The layouts in which the file is ground, and no other is clearly smoother; and the smoothest type, even without a size. */
function findGround(view: DataView, claims: Claims): { layouts: Layout[]; type?: SampleType } {
  const readings = possibleTypes(view, claims).flatMap((type) => {
    const samples = samplesOf(view, type, claims.noData);
    const claimed = sizeByLength(view.byteLength, type.encoding, claims);
    const relief = reliefOf(samples);
    return relief.roughness < NOISE_FROM && (claimed || !isSized(claims)) ? { type, samples, claimed, ...relief } : [];
  });
  // Floats are noise when read as integers, but two integers may pass for a float.
  const hasIntegers = readings.some(({ type, repeats }) => !repeats && type.encoding !== 'r32');
  const fitting = readings.filter(({ type }) => !hasIntegers || type.encoding !== 'r32');
  const [smoothest] = fitting.filter(({ repeats }) => !repeats).sort((a, b) => a.roughness - b.roughness);
  const layouts = fitting.flatMap(({ type, samples, claimed, roughness, repeats }) => {
    if (smoothest && roughness > CLEARLY * smoothest.roughness) return [];
    const width = isSized(claims) ? claimed?.width : findWidth(samples);
    if (!width) return [];
    // Repeats are the parts of a wider sample, unless the ground was enlarged by 2 or 3, or there is no wider reading.
    const isWhole = !repeats || (width === claimed?.width && (!smoothest || rowsRepeat(samples, width, 2 * 3)));
    return isWhole ? { ...type, width, height: samples.count / width } : [];
  });
  return { layouts, type: smoothest?.type };
}

function describe({ encoding, byteOrder, width, height }: SampleType & Partial<Layout>): string {
  const order = encoding === 'r8' ? '' : `, byteOrder: "${byteOrder}"`;
  return `encoding: "${encoding}"${order}${width ? `, width: ${width}, height: ${height}` : ''}`;
}

/** Of the layouts in which the file is ground, one that its length would have given comes first. */
function choose(check: Checks, view: DataView, layouts: Layout[], claims: Claims): Layout {
  const squares = layouts.filter(({ width, height }) => width === height && !isSized(claims));
  const expected = squares.filter(({ encoding }) => claims.likely.includes(encoding));
  const byEncoding = expected.filter(({ encoding }, i) => encoding !== expected[i - 1]?.encoding);
  if (byEncoding.length > 1) refuseAmbiguous(check, view.byteLength, byEncoding);
  const layout = expected[0] ?? squares[0] ?? layouts[0];
  const { width, height } = layout;
  if (claims.width && claims.height && linesUp(samplesOf(view, layout, claims.noData), height, [width])) {
    check.fail(
      'invalid-option',
      `width and height are swapped: the file is ground with width: ${height}, height: ${width}.`,
    );
  }
  return layout;
}

export function findLayout(check: Checks, view: DataView, claims: Claims): Layout {
  const length = view.byteLength;
  const isFullyStated = claims.isTrusted && claims.byteOrder && isSized(claims);
  if (isFullyStated || length <= SMALL_FILE_BYTES) return layoutByLength(check, length, claims);

  const { layouts, type } = findGround(view, claims);
  if (layouts.length > 0) return choose(check, view, layouts, claims);
  if (type) {
    const fault = `the file is ground with ${describe(type)}, but its ${length} bytes fall into no clear rows`;
    check.fail(
      'invalid-file',
      `${fault}. It is truncated or has a header, or it is not square: then give width and height.`,
    );
  }

  const open = { allowed: RAW_ENCODINGS, likely: claims.likely, isTrusted: false, noData: claims.noData };
  const [other] = findGround(view, open).layouts;
  if (other) {
    check.fail(
      'invalid-file',
      `the file is not as its name or the options say. It is ground with ${describe(other)}: give these.`,
    );
  }
  const layout = layoutByLength(check, length, claims);
  if (claims.isTrusted || !reliefOf(samplesOf(view, layout, claims.noData)).isNoise) return layout;
  const cure = `To take it as it is, give encoding ("${RAW_ENCODINGS.join('", "')}"), byteOrder and width.`;
  return check.fail('invalid-file', `the file is noise and not ground, in every reading of bare samples. ${cure}`);
}
