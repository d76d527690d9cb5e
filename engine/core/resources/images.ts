// The browser's images as a texture's contents. A game may repaint or close one as soon as the call has returned.
import { DrawbridgeError, messageOf } from '../gpu/errors.ts';
import type { Gpu } from '../gpu/gpu.ts';

type Image = GPUCopyExternalImageSource;

/**
 * Bitmaps that the library's loaders made. Nobody repaints them, so they need no snapshot. Where the browser would
 * not copy one exactly, it comes with a function that writes it into a texture of `rgba8unorm` or its sRGB twin.
 */
export const decodedImages = new WeakMap<Image, ExactCopy | undefined>();

/** Some rows of a texture. */
type Rows = [first: number, count: number];

export type ExactCopy = (queue: GPUQueue, texture: GPUTexture, layer: number, flipY?: boolean, rows?: Rows) => void;

/** What the image shows now, for a later device. Nothing if it cannot be read, which `copyImage` reports. */
export function snapshot(image: Image): Promise<ImageBitmap | undefined> {
  // A canvas is premultiplied already, and undoing that here would read it back from the GPU.
  const premultiplyAlpha = 'getContext' in image ? 'default' : 'none';
  return createImageBitmap(image, { premultiplyAlpha }).catch(() => undefined);
}

export function copyImage(
  gpu: Gpu,
  source: Image,
  texture: GPUTexture,
  layer: number,
  flipY?: boolean,
  rows?: Rows,
): void {
  const { width, height, label } = texture;
  const [first, count] = rows ?? [0, height];
  const origin = [0, flipY ? height - first - count : first];
  const exactCopy = texture.format.startsWith('rgba8') && decodedImages.get(source);
  const copy = (source: Image) =>
    gpu.device.queue.copyExternalImageToTexture({ source, origin, flipY }, { texture, origin: [0, first, layer] }, [
      width,
      count,
    ]);
  try {
    try {
      if (exactCopy) exactCopy(gpu.device.queue, texture, layer, flipY, rows);
      else copy(source);
    } catch (error) {
      // Firefox takes neither ImageData nor video.
      if (!(error instanceof TypeError)) throw error;
      const canvas = new OffscreenCanvas(width, height);
      if (source instanceof ImageData) canvas.getContext('2d')?.putImageData(source, 0, 0);
      else canvas.getContext('2d')?.drawImage(source, 0, 0);
      copy(canvas);
    }
  } catch (cause) {
    const message = `The image of ${label} cannot be read (${messageOf(cause)}). Call updateTexture with another.`;
    gpu.report(new DrawbridgeError('invalid-option', message, { cause }));
  }
}
