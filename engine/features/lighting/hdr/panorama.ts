// What the readers of panoramas share.
import { DrawbridgeError } from '../../../core/gpu/errors.ts';

const MAX_WIDTH = 8192;
const MAX_HEIGHT = 4096;
export const LARGEST_HALF = 65504;
const HALF_ONE = 0x3c00;

export interface Panorama {
  width: number;
  height: number;
  /** RGBA half floats, in rows from the top. */
  data: Uint16Array;
}

/** `subject` opens the message of a failure. */
export function checkPanoramaSize(subject: string, width: number, height: number): void {
  if (width <= MAX_WIDTH && height <= MAX_HEIGHT) return;
  const cure = `Scale it to at most ${MAX_WIDTH} × ${MAX_HEIGHT}`;
  throw new DrawbridgeError('limit-exceeded', `${subject} is ${width} × ${height}. ${cure}.`);
}

/** A sun can be too bright for a half float. Its excess goes to the next texels of the row, so no light is lost. */
export function toHalves(floats: Float32Array, width: number): Uint16Array {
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
