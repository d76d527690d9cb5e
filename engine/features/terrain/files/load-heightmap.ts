import { type FileSource, readFile, type SourceFile } from '../../../core/files/read-file.ts';
import { Checks, optional } from '../../../core/gpu/checks.ts';
import { DrawbridgeError } from '../../../core/gpu/errors.ts';
import { type Heightmap, MAX_SAMPLES } from '../heightmap.ts';
import { explainStranger, FORMATS } from './formats.ts';
import { IMAGE_ENCODINGS, type ImageEncoding, readImage } from './image-heights.ts';
import { readRaw } from './raw/raw.ts';
import { RAW_ENCODINGS, type RawEncoding } from './raw/samples.ts';

/** Options of `loadHeightmap`. */
export interface HeightmapOptions {
  /**
   * For an image `'grey'`, `'terrarium'` or `'terrain-rgb'`; for a file of bare samples `'r8'`, `'r16'`, `'r32'` or
   * `'hgt'`. Default: by the file's contents, name and length.
   */
  encoding?: ImageEncoding | RawEncoding;
  /** In samples, for a file of bare samples. One of the two is enough. Default: where its rows line up, or a square. */
  width?: number;
  height?: number;
  /** For a file of bare samples. Default: by its contents, and else `'little'`, but `'big'` for `'hgt'`. */
  byteOrder?: 'little' | 'big';
  /**
   * The sample, as stored, that marks a void to be filled. Default: the file's own or the usual ones. With `null`, these
   * and transparent pixels are kept as heights.
   */
  noData?: number | null;
  /** Stops the download; the promise then rejects with the signal's reason. */
  signal?: AbortSignal;
}

const HEIGHTMAP_FIELDS = ['encoding', 'width', 'height', 'byteOrder', 'noData', 'signal'] as const;
/** What an extension promises. Signed samples pass for `.r16` too. */
const BY_EXTENSION = new Map<string, { allowed: RawEncoding[]; likely: RawEncoding[] }>([
  ['r8', { allowed: ['r8'], likely: ['r8'] }],
  ['r16', { allowed: ['r16', 'hgt'], likely: ['r16'] }],
  ['r32', { allowed: ['r32'], likely: ['r32'] }],
  ['raw', { allowed: RAW_ENCODINGS, likely: ['r16', 'r8'] }],
  ['hgt', { allowed: ['hgt'], likely: ['hgt'] }],
]);
const UNNAMED = { allowed: RAW_ENCODINGS, likely: ['r16', 'hgt', 'r32', 'r8'] as RawEncoding[] };

/**
 * Reads a PNG, TIFF, GeoTIFF, OpenEXR, ESRI ASCII, raw or SRTM file, and fills its voids. Grey images and unsigned raw
 * files give heights from 0 to 1; the others give them as stored, which for a survey is metres.
 */
export async function loadHeightmap(source: FileSource, options: HeightmapOptions = {}): Promise<Heightmap> {
  const check = new Checks('loadHeightmap');
  const { encoding, width, height, byteOrder, noData, signal } = check.options(options, HEIGHTMAP_FIELDS);
  optional(encoding, (value) => check.oneOf('encoding', value, [...IMAGE_ENCODINGS, ...RAW_ENCODINGS]));
  optional(width, (value) => check.integer('width', value, 2));
  optional(height, (value) => check.integer('height', value, 2));
  optional(byteOrder, (value) => check.oneOf('byteOrder', value, ['little', 'big']));
  if (noData !== null && !Number.isNaN(noData)) optional(noData, (value) => check.number('noData', value));

  const file = await readFile(check, source, signal, 4 * MAX_SAMPLES);
  try {
    return await decode(new Checks(`loadHeightmap: ${file.name}`), file, options);
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    const message = 'loadHeightmap: there is no memory for a heightmap of this size. Scale it down.';
    throw new DrawbridgeError('out-of-memory', message, { cause });
  }
}

async function decode(check: Checks, { extension, bytes }: SourceFile, options: HeightmapOptions): Promise<Heightmap> {
  const raw = RAW_ENCODINGS.find((encoding) => encoding === options.encoding);
  const image = IMAGE_ENCODINGS.find((encoding) => encoding === options.encoding);
  if (bytes.length === 0) check.fail('invalid-file', 'the file is empty. Download or export it again.');
  const format = FORMATS.find(({ matches }) => matches(bytes));
  if (format) {
    const reason = `because the ${format.name} says how it is stored`;
    if (raw) check.reject('encoding', raw, `one of ${IMAGE_ENCODINGS.join(', ')} or none, ${reason}`);
    if (options.byteOrder) check.reject('byteOrder', options.byteOrder, `none, ${reason}`);
    const { open } = await format.reader.load(check);
    return readImage(check, format.name, await open(check, bytes), { ...options, encoding: image });
  }

  const stranger = explainStranger(bytes, extension);
  const refuseStranger = () => stranger && check.fail('invalid-file', `the file is ${stranger}.`);
  if (!raw) refuseStranger();
  const promised = FORMATS.find(({ extensions }) => extensions.includes(extension)) ?? (image && FORMATS[0]);
  if (promised && !raw) {
    check.fail(
      'invalid-file',
      `the file begins as no ${promised.name} does. It is truncated, damaged or of another format.`,
    );
  }
  const encodings = raw ? { allowed: [raw], likely: [raw] } : (BY_EXTENSION.get(extension) ?? UNNAMED);
  try {
    return readRaw(check, bytes, { ...options, ...encodings, isTrusted: raw !== undefined && !stranger });
  } catch (error) {
    // Samples may begin with any bytes, so these count against a file with a raw encoding only if it fails as such.
    refuseStranger();
    throw error;
  }
}
