// Heights from the pixels of an image or a grid.
import type { Checks } from '../../../core/gpu/checks.ts';
import { checkSize, type Heightmap } from '../heightmap.ts';
import type { Raster } from './raster.ts';
import { finishHeights, VOID, voidTest } from './voids.ts';

const METRES = {
  terrarium: (red: number, green: number, blue: number) => red * 256 + green + blue / 256 - 32768,
  'terrain-rgb': (red: number, green: number, blue: number) => (red * 65536 + green * 256 + blue) / 10 - 10000,
};

export type ImageEncoding = 'grey' | keyof typeof METRES;
export const IMAGE_ENCODINGS: readonly ImageEncoding[] = ['grey', 'terrarium', 'terrain-rgb'];

interface ImageOptions {
  encoding?: ImageEncoding;
  width?: number;
  height?: number;
  noData?: number | null;
}

/** A grey picture that has been through colour conversions may have channels this far apart. */
const TINT = 3 / 255;

function checkShape(check: Checks, format: string, { width, height }: Raster, expected: ImageOptions): void {
  const size = `the ${format} has ${width} × ${height} pixels`;
  checkSize(check, width, height);
  if (width < 2 || height < 2) check.fail('invalid-file', `${size}. A heightmap needs at least 2 × 2.`);
  if ((expected.width ?? width) !== width || (expected.height ?? height) !== height) {
    check.fail(
      'invalid-option',
      `${size}, which is not the size given. It knows its size: leave out width and height.`,
    );
  }
}

/** Gives a pixel's height or `VOID`, and NaN for a colour that stands for no one height. */
function pixelReader({ white = 1, measure, ...raster }: Raster, { encoding, noData = raster.noData }: ImageOptions) {
  if (encoding && encoding !== 'grey') {
    const [toMetres, isVoid] = [METRES[encoding], voidTest(noData, false)];
    return (red: number, green: number, blue: number) => {
      const metres = toMetres(red, green, blue);
      // Black is the lowest that either can say, and what a tile without data is.
      return isVoid(metres) || (noData === undefined && red + green + blue === 0) ? VOID : metres;
    };
  }
  const isVoid = voidTest(noData, measure !== undefined);
  return (red: number, green: number, blue: number) => {
    if (isVoid(red) && isVoid(green) && isVoid(blue)) return VOID;
    let grey = red;
    if (red !== green || green !== blue) {
      const apart = Math.max(Math.abs(red - green), Math.abs(blue - green));
      if (!encoding && apart > TINT * Math.max(white, Math.abs(green))) return NaN;
      grey = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
    }
    return measure ? measure(grey) : grey / white;
  };
}

/** `format` is what messages call the file. */
export async function readImage(
  check: Checks,
  format: string,
  raster: Raster,
  options: ImageOptions,
): Promise<Heightmap> {
  const { width, height } = raster;
  const { encoding, noData } = options;
  checkShape(check, format, raster, options);
  const isTile = encoding !== undefined && encoding !== 'grey';
  if (isTile && !(raster.hasColor && raster.white === 255)) {
    check.reject('encoding', encoding, `"grey" or none, because this ${format} is not 8-bit colour`, 'invalid-file');
  }
  const refuseColor = () => {
    const cure = 'Give encoding: "terrarium", "terrain-rgb", or "grey" for its brightness.';
    check.fail('invalid-file', `the ${format} is in colour, so its heights are ambiguous. ${cure}`);
  };

  const heightOf = pixelReader(raster, options);
  let heights: Float32Array | undefined;
  let clear: Uint8Array | undefined;
  await raster.read((index, red, green, blue, isClear) => {
    heights ??= new Float32Array(width * height);
    heights[index] = heightOf(red, green, blue);
    if (isClear && noData !== null) {
      clear ??= new Uint8Array(width * height);
      clear[index] = 1;
    } else if (Number.isNaN(heights[index])) refuseColor();
  });
  const heightmap = { width, height, heights: heights as Float32Array };
  // Some exporters leave alpha at 0 all over a grey image, where it means nothing.
  if (clear && (isTile || clear.includes(0))) {
    for (let i = 0; i < clear.length; i++) if (clear[i]) heightmap.heights[i] = VOID;
  } else if (clear && heightmap.heights.includes(NaN)) refuseColor();
  return finishHeights(check, heightmap);
}
