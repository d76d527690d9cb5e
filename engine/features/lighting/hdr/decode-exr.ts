// Panoramas in OpenEXR files.
import { mat3, vec3 } from 'gl-matrix';
import { openExr } from '../../../core/files/exr/exr.ts';
import { DrawbridgeError } from '../../../core/gpu/errors.ts';
import { checkPanoramaSize, LARGEST_HALF, type Panorama, toHalves } from './panorama.ts';

const REC_709 = [0.64, 0.33, 0.3, 0.6, 0.15, 0.06];
const D65 = [0.9505, 1, 1.0891];

/** From colours with these primaries to XYZ. Their white is taken to be daylight, so that white stays white. */
function toXyz(primaries: number[]): mat3 {
  const columns = [0, 2, 4].flatMap((at) => [primaries[at], primaries[at + 1], 1 - primaries[at] - primaries[at + 1]]);
  const shares = vec3.transformMat3([], D65, mat3.invert([], columns) ?? []);
  return columns.map((value, i) => value * shares[Math.floor(i / 3)]);
}

/** Converts RGBA in place, as from ACES. */
function toRec709(pixels: Float32Array, primaries: number[]): void {
  const conversion = mat3.multiply([], mat3.invert([], toXyz(REC_709)) ?? [], toXyz(primaries));
  // Primaries that span no colours say nothing.
  if (!Array.from(conversion).every(Number.isFinite)) return;
  const color = vec3.create();
  for (let at = 0; at < pixels.length; at += 4) {
    vec3.transformMat3(color, vec3.set(color, pixels[at], pixels[at + 1], pixels[at + 2]), conversion);
    pixels.set(color, at);
  }
}

/** Light is never negative or NaN. A sun that overflowed the file's half floats stays as bright as they go. */
function makeFinite(pixels: Float32Array): void {
  for (let at = 0; at < pixels.length; at++) {
    if (!(pixels[at] > 0)) pixels[at] = 0;
    else if (pixels[at] === Infinity) pixels[at] = LARGEST_HALF;
  }
}

/** `subject` opens the message of a failure. */
export function decodeExr(subject: string, bytes: Uint8Array): Panorama {
  const { width, height, color, chromaticities, isCube, read } = openExr(subject, bytes);
  if (isCube) {
    throw new DrawbridgeError(
      'invalid-file',
      `${subject} holds the faces of a cube. Export it as latitude and longitude.`,
    );
  }
  checkPanoramaSize(subject, width, height);
  const [red, green = red, blue = red] = color;
  const pixels = read([red, green, blue, undefined]);
  if (chromaticities && REC_709.some((value, i) => Math.abs(value - chromaticities[i]) > 0.001)) {
    makeFinite(pixels);
    toRec709(pixels, chromaticities);
  }
  makeFinite(pixels);
  return { width, height, data: toHalves(pixels, width) };
}
