// Tells an image's format and size from its bytes, which are more reliable than its name, and decodes it.
import { decodedImages, type ExactCopy } from '../resources/images.ts';

const SIGNATURES = {
  PNG: /^.PNG\r\n/s,
  JPEG: /^\xff\xd8\xff/,
  WebP: /^RIFF.{4}WEBP/s,
  AVIF: /^.{4}ftyp.*avi[fs]/s,
  KTX2: /^\xabKTX 20/,
};

export type ImageFormat = keyof typeof SIGNATURES;

/** Files that are often given as an image by mistake, and the cure for each. */
const IMPOSTORS: [RegExp, string][] = [
  [/^$/, 'is empty. Export it again.'],
  [
    /^(\xef\xbb\xbf)?\s*<(svg|\?xml|!doctype svg)/i,
    'is SVG or other XML. Convert it to PNG, JPEG, WebP, AVIF or KTX2.',
  ],
  [/^(\xef\xbb\xbf)?\s*</, 'is an HTML page, which servers send in place of a missing file. Check the address.'],
  [/^version https:..git-lfs/, 'is a Git LFS pointer. Fetch the image with git lfs pull.'],
  [/^#\?(RADIANCE|RGBE)/, 'is a Radiance HDR image. Load it with loadHdr.'],
  [/^v\/1/, 'is an OpenEXR image. Load it with loadHdr or loadHeightmap.'],
  [/^GIF8/, 'is a GIF, which is not supported. Convert it to PNG, JPEG, WebP, AVIF or KTX2.'],
];

const textOf = (bytes: Uint8Array, start: number, end: number) => String.fromCharCode(...bytes.subarray(start, end));

export function imageFormatOf(bytes: Uint8Array): ImageFormat | undefined {
  const head = textOf(bytes, 0, 64);
  return (Object.keys(SIGNATURES) as ImageFormat[]).find((format) => SIGNATURES[format].test(head));
}

/** For bytes of no image format: the rest of a sentence that begins with the file's name. */
export function explainNonImage(bytes: Uint8Array): string {
  const head = textOf(bytes, 0, 64);
  const impostor = IMPOSTORS.find(([signature]) => signature.test(head));
  return impostor?.[1] ?? 'is not in a supported format. Convert it to PNG, JPEG, WebP, AVIF or KTX2.';
}

/**
 * The size that a PNG or JPEG claims, so that one too large is refused before it fills memory. Throws a RangeError for
 * one that is cut short, of which some browsers would decode a part.
 */
export function claimedSize(bytes: Uint8Array, format: ImageFormat): [number, number] | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (format === 'PNG') {
    for (let at = 8; textOf(bytes, at + 4, at + 8) !== 'IEND'; ) at += view.getUint32(at) + 12;
    return [view.getUint32(16), view.getUint32(20)];
  }
  for (let at = 2; format === 'JPEG' && bytes[at] === 0xff; ) {
    const marker = view.getUint8(at + 1);
    if (marker >= 0xc0 && marker <= 0xc2) return [view.getUint16(at + 7), view.getUint16(at + 5)];
    at += marker === 0xff ? 1 : view.getUint16(at + 2) + 2;
  }
}

/** Gives the numbers that the file holds: a colour profile or premultiplying would spoil normals and other data. */
export async function decodeImage(bytes: Uint8Array, type: string): Promise<ImageBitmap> {
  const blob = new Blob([bytes.slice()], { type });
  const bitmap = await createImageBitmap(blob, { colorSpaceConversion: 'none', premultiplyAlpha: 'none' });
  const isLossy = navigator.userAgent.includes('Firefox/') && type !== 'image/jpeg';
  decodedImages.set(bitmap, isLossy ? await readStraight(bitmap).catch(() => undefined) : undefined);
  return bitmap;
}

/** Firefox premultiplies a bitmap on its way into a texture, but not on its way through a video frame. */
async function readStraight(bitmap: ImageBitmap): Promise<ExactCopy | undefined> {
  const { width, height } = bitmap;
  const frame = new VideoFrame(bitmap, { timestamp: 0 });
  const texels = new Uint8Array(width * height * 4);
  try {
    // An image without alpha has another format, and nothing to lose.
    if (frame.format !== 'BGRA') return undefined;
    await frame.copyTo(texels);
  } finally {
    frame.close();
  }
  for (let at = 0; at < texels.length; at += 4) {
    const blue = texels[at];
    texels[at] = texels[at + 2];
    texels[at + 2] = blue;
  }
  const bytesPerRow = width * 4;
  return (queue, texture, layer, flipY, [first, count] = [0, height]) => {
    const top = flipY ? height - first - count : first;
    const band = texels.subarray(top * bytesPerRow, (top + count) * bytesPerRow);
    const rows = flipY ? new Uint8Array(band.length) : band;
    for (let at = 0; flipY && at < rows.length; at += bytesPerRow) {
      rows.set(band.subarray(at, at + bytesPerRow), rows.length - at - bytesPerRow);
    }
    queue.writeTexture({ texture, origin: [0, first, layer] }, rows, { bytesPerRow }, [width, count]);
  };
}
