/*! hdrify, copyright Ben Houston, under the MIT License */
// Radiance .hdr files. hdrify decodes them, but does not check the image's size or the file's length, so this does.
// Only its reader module is imported: its index would pull in a JPEG encoder.
import { readHdr } from 'hdrify/dist/hdr/readHdr.js';
import { DrawbridgeError, type ErrorCode, messageOf, show } from '../../../core/gpu/errors.ts';

const MAX_WIDTH = 8192;
const MAX_HEIGHT = 4096;
const MAX_HEADER_BYTES = 65536;
const LARGEST_HALF = 65504;
const HALF_ONE = 0x3c00;

export interface Panorama {
  width: number;
  height: number;
  /** RGBA half floats, in rows from the top. */
  data: Uint16Array;
}

/** `subject` opens the message of a failure. */
export function decodeHdr(subject: string, bytes: Uint8Array): Panorama {
  const fail = (cause: string, code: ErrorCode = 'invalid-file'): never => {
    throw new DrawbridgeError(code, `${subject} ${cause}.`);
  };
  // One character for each byte.
  const header = new TextDecoder('latin1').decode(bytes.subarray(0, MAX_HEADER_BYTES));
  if (bytes.length === 0) fail('is empty. Give a Radiance .hdr file');
  if (/^\s*</.test(header)) fail('is a web page, not a Radiance .hdr file. Check the address');
  if (header.startsWith('v/1\x01')) fail('is an OpenEXR file. Convert it to Radiance .hdr');
  if (!header.startsWith('#?')) fail(`starts with ${show(header.slice(0, 8))}, not "#?". Give a Radiance .hdr file`);

  const line = /\n[^\S\n]*([-+][XY])[^\S\n]+(\d+)[^\S\n]+([-+][XY])[^\S\n]+(\d+)[^\S\n]*\n/.exec(header);
  if (!line) return fail('has no size in its header. It is damaged: get or export it again');
  const [height, width] = [Number(line[2]), Number(line[4])];
  if (line[1] !== '-Y' || line[3] !== '+X')
    fail(`is stored as ${line[1]} ${line[3]}. Export it as -Y +X, from the top left`);
  if (width > MAX_WIDTH || height > MAX_HEIGHT) {
    fail(`is ${width} × ${height}. Scale it to at most ${MAX_WIDTH} × ${MAX_HEIGHT}`, 'limit-exceeded');
  }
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

/** A sun can be too bright for a half float. Its excess goes to the next texels of the row, so no light is lost. */
function toHalves(floats: Float32Array, width: number): Uint16Array {
  const halves = new Uint16Array(floats.length).fill(HALF_ONE);
  const scaled = new Float32Array(1);
  const bits = new Uint32Array(scaled.buffer);
  for (let row = 0; row < floats.length; row += width * 4) {
    for (let channel = 0; channel < 3; channel++) {
      for (let at = row + channel, excess = 0; at < row + width * 4; at += 4) {
        const value = Math.min(floats[at] + excess, LARGEST_HALF);
        excess += floats[at] - value;
        // Scaling moves the exponent into a half's range, subnormals included. The rest is rounding.
        scaled[0] = value * 2 ** -112;
        halves[at] = (bits[0] + 0x1000) >> 13;
      }
    }
  }
  return halves;
}
