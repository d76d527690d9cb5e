import { decode } from 'fast-png';

/** A pixel this close to the background has nothing drawn on it. */
const BACKGROUND_LEVELS = 3;

function readPixels(base64: string) {
  const { data, channels, width, height } = decode(Buffer.from(base64, 'base64'));
  return { count: width * height, at: (pixel: number) => data.subarray(channels * pixel, channels * pixel + 3) };
}

function distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return Math.max(Math.abs(a[0] - b[0]), Math.abs(a[1] - b[1]), Math.abs(a[2] - b[2]));
}

/**
 * The pixels in which two base64 PNGs differ, as a share of those that the reference draws on: empty sky must not
 * hide a missing object. The reference's top left pixel is taken as the background. A pixel that only one of the two
 * draws on differs however generous `levels` is. An empty reference matches nothing.
 */
export function differingShare(picture: string, reference: string, levels: number): number {
  const [actual, expected] = [readPixels(picture), readPixels(reference)];
  if (actual.count !== expected.count) return 1;
  const background = expected.at(0);
  let [drawn, differing] = [0, 0];
  for (let pixel = 0; pixel < expected.count; pixel++) {
    const [a, b] = [actual.at(pixel), expected.at(pixel)];
    const [aDrawn, bDrawn] = [a, b].map((color) => distance(color, background) > BACKGROUND_LEVELS);
    if (bDrawn) drawn++;
    if (distance(a, b) > (aDrawn === bDrawn ? levels : 2 * BACKGROUND_LEVELS)) differing++;
  }
  return drawn ? Math.min(1, differing / drawn) : 1;
}
