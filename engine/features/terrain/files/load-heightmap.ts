import { type FileSource, readFile, type SourceFile } from '../../../core/files/read-file.ts';
import { Checks, optional } from '../../../core/gpu/checks.ts';
import { DrawbridgeError } from '../../../core/gpu/errors.ts';
import { type Heightmap, MAX_SAMPLES } from '../heightmap.ts';
import { IMAGE_ENCODINGS, type ImageEncoding, readImage } from './image-heights.ts';
import { isPng } from './png.ts';
import { RAW_ENCODINGS, type RawEncoding, readRaw } from './raw.ts';

/** Options of `loadHeightmap`. */
export interface HeightmapOptions {
  /**
   * For a PNG `'grey'`, `'terrarium'` or `'terrain-rgb'`; for a file of bare samples `'r8'`, `'r16'`, `'r32'` or
   * `'hgt'`. Default: by the file's contents, name and length.
   */
  encoding?: ImageEncoding | RawEncoding;
  /** In samples, for a file of bare samples that is not square. One of the two is enough. */
  width?: number;
  height?: number;
  /** Default `'little'`, but `'big'` for `'hgt'`. */
  byteOrder?: 'little' | 'big';
  /** Stops the download; the promise then rejects with the signal's reason. */
  signal?: AbortSignal;
}

const HEIGHTMAP_FIELDS = ['encoding', 'width', 'height', 'byteOrder', 'signal'] as const;
const BY_EXTENSION = new Map<string, RawEncoding[]>([
  ['r8', ['r8']],
  ['r16', ['r16']],
  ['r32', ['r32']],
  ['raw', ['r16', 'r8']],
  ['hgt', ['hgt']],
]);
const UNNAMED: RawEncoding[] = ['r16', 'hgt', 'r32', 'r8'];

/** What else people give for a heightmap, by its first bytes in hexadecimal. */
const STRANGERS: [start: RegExp, what: string][] = [
  [/^ffd8ff(e.|db)/, 'a JPEG. Convert it to PNG'],
  [/^(49492[ab]00|4d4d002[ab])/, 'a TIFF. Convert it to PNG or .r32'],
  [/^52494646.{8}57454250/, 'a WebP. Convert it to PNG'],
  [/^(504b0304|1f8b08)/, 'a compressed archive. Unpack it'],
  [/^3c(21444f43|21646f63|68746d6c|3f786d6c)/, 'a web page, which servers send for a missing file. Check the address'],
];

/** Reads a PNG, raw or SRTM file. Grey and raw integer files give heights from 0 to 1; the others give metres. */
export async function loadHeightmap(source: FileSource, options: HeightmapOptions = {}): Promise<Heightmap> {
  const check = new Checks('loadHeightmap');
  const { encoding, width, height, byteOrder, signal } = check.options(options, HEIGHTMAP_FIELDS);
  optional(encoding, (value) => check.oneOf('encoding', value, [...IMAGE_ENCODINGS, ...RAW_ENCODINGS]));
  optional(width, (value) => check.integer('width', value, 2));
  optional(height, (value) => check.integer('height', value, 2));
  optional(byteOrder, (value) => check.oneOf('byteOrder', value, ['little', 'big']));

  const file = await readFile(check, source, signal, 4 * MAX_SAMPLES);
  try {
    return await decode(new Checks(`loadHeightmap: ${file.name}`), file, options);
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    const message = 'loadHeightmap: there is no memory for a heightmap of this size. Scale it down.';
    throw new DrawbridgeError('out-of-memory', message, { cause });
  }
}

function decode(
  check: Checks,
  { extension, bytes }: SourceFile,
  options: HeightmapOptions,
): Heightmap | Promise<Heightmap> {
  const raw = RAW_ENCODINGS.find((encoding) => encoding === options.encoding);
  const image = IMAGE_ENCODINGS.find((encoding) => encoding === options.encoding);
  if (bytes.length === 0) check.fail('invalid-file', 'the file is empty. Download or export it again.');
  if (isPng(bytes)) {
    if (raw) check.reject('encoding', raw, `one of ${IMAGE_ENCODINGS.join(', ')} or none, because the file is a PNG`);
    if (options.byteOrder) check.reject('byteOrder', options.byteOrder, 'none, because the file is a PNG');
    return readImage(check, bytes, image, options);
  }

  const stated = raw ? [raw] : BY_EXTENSION.get(extension);
  const start = Array.from(bytes.subarray(0, 12), (byte) => byte.toString(16).padStart(2, '0')).join('');
  const stranger = STRANGERS.find(([pattern]) => pattern.test(start))?.[1];
  const refuseStranger = () => stranger && check.fail('invalid-file', `the file is ${stranger}.`);
  if (!stated || image) refuseStranger();
  if (image || (!raw && extension === 'png')) {
    check.fail('invalid-file', 'the file does not begin as a PNG does. It is truncated, damaged or of another format.');
  }
  try {
    return readRaw(check, bytes, stated ?? UNNAMED, options);
  } catch (error) {
    // Samples may begin with any bytes, so these count against a file that is said to be raw only if it fails as such.
    refuseStranger();
    throw error;
  }
}
