// Decodes a TIFF's strips or tiles with the geotiff package, around two faults of it.
import { type GeoTIFFImage, getDecoder, type Pool } from 'geotiff';

type DecoderParameters = Parameters<typeof getDecoder>[1];

const LZW = 5;
const [CLEAR, END, FIRST_FREE, TABLE_SIZE] = [256, 257, 258, 4093];
const [NO_PREDICTOR, DIFFERENCES, FLOAT_DIFFERENCES] = [1, 2, 3];

/** The package would follow a code that is not in the table for ever. */
function checkLzw(bytes: Uint8Array): void {
  // The first code after a clearing adds nothing to the table.
  let size = FIRST_FREE - 1;
  for (let bit = 0; ; ) {
    const length = Math.min(12, 32 - Math.clz32(size + 1));
    if (bit + length > 8 * bytes.length) return;
    const at = bit >> 3;
    const code =
      (((bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2]) >> (24 - length - (bit & 7))) & ((1 << length) - 1);
    if (code === END) return;
    if (code > size || code >= TABLE_SIZE) throw new Error('an LZW code is out of range');
    size = code === CLEAR ? FIRST_FREE - 1 : size + 1;
    bit += length;
  }
}

/** The package sums a row's differences as if they were little-endian. */
function sumBigEndian(block: ArrayBufferLike, bytes: number, pixelBytes: number, rowBytes: number): void {
  const view = new DataView(block);
  const [get, set] = bytes === 2 ? (['getUint16', 'setUint16'] as const) : (['getUint32', 'setUint32'] as const);
  for (let at = 0; at + bytes <= view.byteLength; at += bytes) {
    if (at % rowBytes >= pixelBytes) view[set](at, view[get](at) + view[get](at - pixelBytes));
  }
}

/** The chosen bands, each as an array of its own. */
export async function readBands(image: GeoTIFFImage, samples: number[]): Promise<ArrayLike<number>[]> {
  const isBigEndian = !image.littleEndian;
  const bytes = image.getBitsPerSample() / 8;
  const pixelBytes = image.planarConfiguration === 1 ? image.getBytesPerPixel() : bytes;
  // This predictor has its own order of bytes, which the package turns into little-endian.
  if ((await image.fileDirectory.loadValue('Predictor')) === FLOAT_DIFFERENCES) image.littleEndian = true;

  // It stands where the package would take a pool of workers.
  const bindParameters = (compression: number, parameters: DecoderParameters) => {
    const sumsHere = isBigEndian && parameters.predictor === DIFFERENCES && (bytes === 2 || bytes === 4);
    return {
      async decode(compressed: ArrayBufferLike) {
        if (compression === LZW) checkLzw(new Uint8Array(compressed));
        const decoder = await getDecoder(
          compression,
          sumsHere ? { ...parameters, predictor: NO_PREDICTOR } : parameters,
        );
        const block = await decoder.decode(compressed);
        if (sumsHere) sumBigEndian(block, bytes, pixelBytes, pixelBytes * parameters.tileWidth);
        return block;
      },
    };
  };
  return image.readRasters({ samples, interleave: false, pool: { bindParameters } as unknown as Pool });
}
