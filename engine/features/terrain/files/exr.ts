// OpenEXR images, whose samples are heights as they are.
import { openExr } from '../../../core/files/exr/exr.ts';
import { asStored, type OpenRaster, type Visit } from './raster.ts';

export const open: OpenRaster = (check, bytes) => {
  const { width, height, color, alpha, read: readChannels } = openExr(`${check.call}: the file`, bytes);
  function read(visit: Visit): void {
    const names = alpha ? [...color, alpha] : color;
    const stride = names.length;
    const pixels = readChannels(names);
    // Game engines save a texture of one channel as red, with green and blue at 0.
    let isGrey = true;
    for (let at = 0; isGrey && color.length === 3 && at < pixels.length; at += stride) {
      isGrey = pixels[at + 1] === 0 && pixels[at + 2] === 0;
    }
    const [green, blue] = isGrey ? [0, 0] : [1, 2];
    for (let index = 0, at = 0; at < pixels.length; index++, at += stride) {
      visit(
        index,
        pixels[at],
        pixels[at + green],
        pixels[at + blue],
        alpha !== undefined && pixels[at + stride - 1] === 0,
      );
    }
  }
  return { width, height, hasColor: color.length === 3, measure: asStored, read };
};
