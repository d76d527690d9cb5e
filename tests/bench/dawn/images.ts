// Node decodes no images. This much lets a model bring its PNG textures.
import { convertIndexedToRgb, decode } from 'fast-png';

class PngBitmap {
  readonly width: number;
  readonly height: number;
  readonly texels: Uint8Array<ArrayBuffer>;

  constructor(file: ArrayBuffer) {
    const png = decode(file);
    const samples = png.palette ? convertIndexedToRgb(png) : png.data;
    const pixels = png.width * png.height;
    const channels = samples.length / pixels;
    if (png.depth > 8 || channels < 3) throw new Error('Only PNG images in 8-bit colour are decoded on this driver.');
    this.width = png.width;
    this.height = png.height;
    this.texels = new Uint8Array(4 * pixels).fill(255);
    for (let pixel = 0; pixel < pixels; pixel++) {
      for (let c = 0; c < channels; c++) this.texels[4 * pixel + c] = samples[channels * pixel + c];
    }
  }

  close(): void {}
}

export function installImages(): void {
  const createImageBitmap = async (source: Blob | PngBitmap) =>
    source instanceof PngBitmap ? source : new PngBitmap(await source.arrayBuffer());
  Object.assign(globalThis, { ImageBitmap: PngBitmap, createImageBitmap });
  GPUQueue.prototype.copyExternalImageToTexture = function ({ source, flipY }, destination, size) {
    if (flipY) throw new Error('Images are not flipped on this driver.');
    const { texels, width } = source as unknown as PngBitmap;
    return this.writeTexture(destination, texels, { bytesPerRow: 4 * width }, size);
  };
}
