/*! hdrify, copyright Ben Houston, under the MIT License */
// Radiance .hdr files. hdrify decodes them, but does not check the image's size or the file's length, so this does.
// Only its reader module is imported: its index would pull in a JPEG encoder.
import { readHdr } from 'hdrify/dist/hdr/readHdr.js';
import { DrawbridgeError, messageOf, show } from '../../../core/gpu/errors.ts';
import { checkPanoramaSize, type Panorama, toHalves } from './panorama.ts';

const MAX_HEADER_BYTES = 65536;

/** `subject` opens the message of a failure. */
export function decodeHdr(subject: string, bytes: Uint8Array): Panorama {
  const fail = (cause: string): never => {
    throw new DrawbridgeError('invalid-file', `${subject} ${cause}.`);
  };
  // One character for each byte.
  const header = new TextDecoder('latin1').decode(bytes.subarray(0, MAX_HEADER_BYTES));
  if (bytes.length === 0) fail('is empty. Give a Radiance .hdr or an OpenEXR file');
  if (/^\s*</.test(header)) fail('is a web page, not a panorama. Check the address');
  if (!header.startsWith('#?'))
    fail(`starts with ${show(header.slice(0, 8))}. Give a Radiance .hdr or an OpenEXR file`);

  const line = /\n[^\S\n]*([-+][XY])[^\S\n]+(\d+)[^\S\n]+([-+][XY])[^\S\n]+(\d+)[^\S\n]*\n/.exec(header);
  if (!line) return fail('has no size in its header. It is damaged: get or export it again');
  const [height, width] = [Number(line[2]), Number(line[4])];
  if (line[1] !== '-Y' || line[3] !== '+X')
    fail(`is stored as ${line[1]} ${line[3]}. Export it as -Y +X, from the top left`);
  checkPanoramaSize(subject, width, height);
  if (isCutShort(bytes, line.index + line[0].length, width, height)) fail('ends before its last row. Get it again');

  try {
    const image = readHdr(bytes, { headerStrict: false });
    return { width: image.width, height: image.height, data: toHalves(image.data, image.width) };
  } catch (cause) {
    return fail(`cannot be decoded (${messageOf(cause)}). Export it again as RGBE`);
  }
}

/** Checks that no run-length encoded row is missing, which hdrify would leave black. It checks other files itself. */
function isCutShort(bytes: Uint8Array, start: number, width: number, height: number): boolean {
  let at = start;
  while (bytes[at] === 0x0a) at++;
  if (width < 8 || bytes[at] !== 2 || bytes[at + 1] !== 2 || bytes[at + 2] >= 128) return false;
  for (let row = 0; row < height; row++) {
    at += 4;
    for (let values = 0; values < 4 * width; ) {
      if (at >= bytes.length) return true;
      const count = bytes[at];
      values += count > 128 ? count - 128 : count;
      at += count > 128 ? 2 : 1 + count;
    }
  }
  return at > bytes.length;
}
