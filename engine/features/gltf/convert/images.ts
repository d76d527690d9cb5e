// Decodes the images that a model's materials show.
import { type Document, ImageUtils, type Texture } from '@gltf-transform/core';
import type { Bytes } from '../../../core/files/download.ts';
import { decodeImage } from '../../../core/files/image-file.ts';
import { decodeKtx2, explainUnsupported, readKtx2Header } from '../../../core/files/ktx2.ts';
import { Checks } from '../../../core/gpu/checks.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { extensionReaders } from '../files/extension-readers.ts';
import type { FileChecks } from '../files/file-checks.ts';
import { describe } from './accessors.ts';
import type { Holdings } from './holdings.ts';
import type { DecodedImage, SharedImages, Texels } from './shared-images.ts';

export type { DecodedImage };

/** An image of one colour packs into next to nothing, so the allowance is generous. */
const FREE_TEXELS = 2 * 4096 ** 2;
const MAX_TEXELS_A_BYTE = 4096;

/** `uploads` fills as materials ask for textures. */
export async function decodeImages(
  check: FileChecks,
  gpu: Gpu,
  shared: SharedImages,
  document: Document,
  holdings: Holdings,
) {
  const all = document.getRoot().listTextures();
  const shown = new Set(all.filter((image) => image.listParents().some(({ propertyType }) => propertyType !== 'Root')));
  const images = new Map<Texture, DecodedImage>();
  const uploads: Promise<void>[] = [];
  const size = [...shown].reduce((sum, image) => sum + (image.getImage()?.length ?? 0), 0);
  let texelsLeft = FREE_TEXELS + MAX_TEXELS_A_BYTE * size;

  const read = async (image: Texture, place: string) => {
    const admit = (width: number, height: number) => {
      const refuse = (reason: string) =>
        check.fail('limit-exceeded', `${place} is ${width} × ${height}, ${reason}. Make it smaller.`);
      if (Math.max(width, height) > gpu.maxTextureSize)
        refuse(`over this device's limit of ${gpu.maxTextureSize} a side`);
      texelsLeft -= width * height;
      if (texelsLeft < 0) refuse(`more than the model's ${size} bytes of images can well hold`);
    };
    const bytes = image.getImage() as Bytes;
    const { type, width, height } = await readHeader(check, place, bytes);
    admit(width, height);
    const decoded = await shared.acquire(
      bytes,
      image.getName() || place,
      () => decode(gpu, bytes, type),
      holdings,
      uploads,
    );
    const { source } = decoded.texels;
    if (source && width === 0) admit(source.width, source.height);
    images.set(image, decoded);
  };
  const work = all.map((image, index) => {
    const place = image.getURI() || describe('image', index, image.getName());
    return shown.has(image) && read(image, place).catch((cause) => check.blame(place, cause));
  });
  // All must have ended before a failure frees what they hold.
  for (const outcome of await Promise.allSettled(work)) if (outcome.status === 'rejected') throw outcome.reason;
  return { images, uploads };
}

async function readHeader(check: FileChecks, place: string, bytes: Bytes) {
  // Only PNG and JPEG are known without the extensions, and a file may hold another format without declaring one.
  if (!ImageUtils.getMimeType(bytes)) await extensionReaders.load(check);
  // The bytes tell the type more reliably than the file does.
  const type = ImageUtils.getMimeType(bytes) ?? check.invalid(`${place} is not a PNG, JPEG, WebP, AVIF or KTX2 image`);
  if (type === 'image/ktx2') {
    const { width, height, layers, unsupported } = readKtx2Header(bytes);
    if (unsupported) check.fail('invalid-file', `${place} ${explainUnsupported(unsupported)}`);
    if (layers !== 1) check.invalid(`${place} is a cube or an array, which no material can show`);
    return { type, width, height };
  }
  const [width, height] = claimedSize(bytes, type);
  return { type, width, height };
}

/** Other models may wait for this too, so its failures name none. */
async function decode(gpu: Gpu, bytes: Bytes, type: string): Promise<Texels> {
  if (type !== 'image/ktx2') return { source: await decodeImage(bytes, type), format: 'rgba8unorm' };
  return decodeKtx2(new Checks('KTX2'), bytes, gpu.device.features);
}

/** What the header says. A header that cannot be read is for the decoder to judge. */
function claimedSize(bytes: Bytes, type: string): [number, number] {
  try {
    return ImageUtils.getSize(bytes, type) ?? [0, 0];
  } catch {
    return [0, 0];
  }
}
