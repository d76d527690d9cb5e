// Samples the alpha of a texture's top level, from the copy that the CPU keeps for a lost device.
import { clamp } from '../../../core/geometry/clamp.ts';
import type { BoundMap } from '../../../core/resources/material-maps.ts';
import type { Texture } from '../../../core/resources/texture.ts';

const ofImages = new WeakMap<object, Uint8Array>();

/** 1 where the CPU cannot read it: in a compressed or a float texture, and in one that the GPU fills. */
export function sampleAlpha({ texture, sampler }: BoundMap, u: number, v: number): number {
  const alphaAt = readerOf(texture);
  if (!alphaAt) return 1;
  const { width, height } = texture.shape;
  const texel = (x: number, y: number) =>
    alphaAt(wrap(y, height, sampler.addressModeV) * width + wrap(x, width, sampler.addressModeU)) / 255;
  if (sampler.magFilter === 'nearest') return texel(Math.floor(u * width), Math.floor(v * height));
  const [x, y] = [u * width - 0.5, v * height - 0.5];
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const row = (at: number) => texel(left, at) * (left + 1 - x) + texel(left + 1, at) * (x - left);
  return row(top) * (top + 1 - y) + row(top + 1) * (y - top);
}

function wrap(texel: number, size: number, mode: GPUAddressMode): number {
  if (mode === 'clamp-to-edge') return clamp(texel, 0, size - 1);
  const within = texel - 2 * size * Math.floor(texel / (2 * size));
  return mode === 'repeat' ? within % size : Math.min(within, 2 * size - 1 - within);
}

function readerOf({ shape, contents }: Texture): ((index: number) => number) | undefined {
  const { data, images, flipY } = contents;
  if (data) return /^(rgba|bgra)8unorm/.test(shape.format) ? (index) => data[0][index * 4 + 3] : undefined;
  const image = images?.[0];
  if (!image || !/^(rgba|bgra)/.test(shape.format)) return undefined;
  const alphas = ofImages.get(contents) ?? readAlphas(image as ImageBitmap, flipY);
  ofImages.set(contents, alphas);
  return (index) => alphas[index];
}

function readAlphas(image: ImageBitmap, flipY: boolean | undefined): Uint8Array {
  const { width, height } = image;
  const canvas = new OffscreenCanvas(width, height);
  const context = canvas.getContext('2d', { willReadFrequently: true }) as OffscreenCanvasRenderingContext2D;
  if (flipY) context.setTransform(1, 0, 0, -1, 0, height);
  context.drawImage(image, 0, 0);
  const { data } = context.getImageData(0, 0, width, height);
  const alphas = new Uint8Array(width * height);
  for (let i = 0; i < alphas.length; i++) alphas[i] = data[i * 4 + 3];
  return alphas;
}
