// TIFF and GeoTIFF files: what the samples of their first image mean.
import { fromArrayBuffer, type GeoTIFFImage } from 'geotiff';
import type { Checks } from '../../../core/gpu/checks.ts';
import { DrawbridgeError, messageOf } from '../../../core/gpu/errors.ts';
import { checkSize } from '../heightmap.ts';
import type { OpenRaster, Raster, Visit } from './raster.ts';
import { readBands } from './tiff-blocks.ts';

const [WHITE_IS_ZERO, BLACK_IS_ZERO, RGB] = [0, 1, 2];
const [TOP_LEFT, BOTTOM_LEFT] = [1, 4];
const UNSIGNED = 1;
const ALPHAS = [1, 2];
const GEO_TAGS = ['GeoKeyDirectory', 'ModelPixelScale', 'ModelTiepoint', 'ModelTransformation'] as const;

/** A tag's numbers, of which an absent one has none. */
async function numbersOf({ fileDirectory }: GeoTIFFImage, tag: Parameters<GeoTIFFImage['fileDirectory']['hasTag']>[0]) {
  const value = fileDirectory.hasTag(tag) ? await fileDirectory.loadValue(tag) : [];
  return typeof value === 'object' ? Array.from(value as ArrayLike<number>, Number) : [Number(value)];
}

/** Says whether a pixel lies in a strip or tile that the file leaves out, as GDAL does where it has no data. */
async function findGaps(image: GeoTIFFImage, length: number): Promise<((x: number, y: number) => boolean) | undefined> {
  const kind = image.isTiled ? 'Tile' : 'Strip';
  const [offsets, counts] = [await numbersOf(image, `${kind}Offsets`), await numbersOf(image, `${kind}ByteCounts`)];
  const [stepX, stepY] = [image.getTileWidth(), image.getTileHeight()];
  const across = Math.ceil(image.getWidth() / stepX);
  const hasAll = Math.min(offsets.length, counts.length) >= across * Math.ceil(image.getHeight() / stepY);
  if (!hasAll || offsets.some((offset, i) => offset + counts[i] > length)) throw new Error('it is truncated');
  return counts.includes(0)
    ? (x, y) => counts[Math.floor(y / stepY) * across + Math.floor(x / stepX)] === 0
    : undefined;
}

async function isFromBottom(check: Checks, image: GeoTIFFImage): Promise<boolean> {
  const [orientation = TOP_LEFT] = await numbersOf(image, 'Orientation');
  if (orientation !== TOP_LEFT && orientation !== BOTTOM_LEFT) {
    check.fail('invalid-file', `the TIFF is stored turned or mirrored (orientation ${orientation}). Save it upright.`);
  }
  const [scale, matrix] = [await numbersOf(image, 'ModelPixelScale'), await numbersOf(image, 'ModelTransformation')];
  return orientation === BOTTOM_LEFT || scale[1] < 0 || matrix[5] > 0;
}

/** An image editor's unsigned samples are shades. All others, and a survey's, are heights. */
async function meaningOf(image: GeoTIFFImage): Promise<Pick<Raster, 'white' | 'measure' | 'noData'>> {
  const { fileDirectory } = image;
  const white = image.getSampleFormat() === UNSIGNED ? 2 ** image.getBitsPerSample() - 1 : undefined;
  const noDataText = fileDirectory.hasTag('GDAL_NODATA') ? await fileDirectory.loadValue('GDAL_NODATA') : undefined;
  const noData = noDataText === undefined ? undefined : Number.parseFloat(noDataText);
  if (white && !GEO_TAGS.some((tag) => fileDirectory.hasTag(tag))) {
    const [photometric] = await numbersOf(image, 'PhotometricInterpretation');
    return { white, noData, measure: photometric === WHITE_IS_ZERO ? (sample) => 1 - sample / white : undefined };
  }
  const { SCALE = 1, OFFSET = 0 } = (await image.getGDALMetadata(0)) ?? {};
  const [scale, offset] = [Number(SCALE), Number(OFFSET)];
  return { white, noData, measure: (sample) => sample * scale + offset };
}

async function openImage(check: Checks, bytes: Uint8Array): Promise<Raster> {
  const image = await (await fromArrayBuffer(new Uint8Array(bytes).buffer)).getImage();
  const [width, height] = [image.getWidth(), image.getHeight()];
  checkSize(check, width, height);
  const [photometric = BLACK_IS_ZERO] = await numbersOf(image, 'PhotometricInterpretation');
  if (photometric > RGB)
    check.fail('invalid-file', 'the TIFF has a palette, or colours other than RGB. Save it as grey.');
  const colors = photometric === RGB ? 3 : 1;
  const hasAlpha = ALPHAS.includes((await numbersOf(image, 'ExtraSamples'))[0]);
  const bands = colors + Number(hasAlpha);
  if (colors === 1 && image.getSamplesPerPixel() > bands) {
    check.fail(
      'invalid-file',
      `the TIFF has ${image.getSamplesPerPixel()} bands, so its heights are ambiguous. Export the one that holds them.`,
    );
  }
  const [isInGap, flips, meaning] = [
    await findGaps(image, bytes.length),
    await isFromBottom(check, image),
    await meaningOf(image),
  ];

  async function read(visit: Visit): Promise<void> {
    const samples = await naming(check, () => readBands(image, [0, 1, 2, 3].slice(0, bands)));
    const [red, green = red, blue = red] = samples.slice(0, colors);
    const alpha = hasAlpha ? samples[colors] : undefined;
    for (let y = 0, at = 0; y < height; y++) {
      const row = (flips ? height - 1 - y : y) * width;
      for (let x = 0; x < width; x++, at++) {
        if (meaning.noData !== undefined && isInGap?.(x, y)) visit(row + x, NaN, NaN, NaN, false);
        else visit(row + x, red[at], green[at], blue[at], alpha?.[at] === 0);
      }
    }
  }
  return { width, height, hasColor: colors === 3, ...meaning, read };
}

/** The package's errors do not name the file. */
function naming<T>(check: Checks, work: () => Promise<T>): Promise<T> {
  return work().catch((cause) => {
    if (cause instanceof DrawbridgeError) throw cause;
    const message = `${check.call}: the TIFF cannot be decoded (${messageOf(cause)}). Download it again, or export it with Deflate or LZW.`;
    throw new DrawbridgeError('invalid-file', message, { cause });
  });
}

export const open: OpenRaster = (check, bytes) => naming(check, () => openImage(check, bytes));
