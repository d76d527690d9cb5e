// Decodes the images that a model's materials show.
import type { Document, ImageUtils, Material, Texture, TextureInfo } from '@gltf-transform/core';
import type { Bytes } from '../../../core/files/download.ts';
import { decodeImage } from '../../../core/files/image-file.ts';
import { decodeKtx2, readKtx2Header } from '../../../core/files/ktx2.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import type { MAPS } from '../../../core/resources/material-options.ts';
import type { TextureOptions } from '../../../core/resources/texture-options.ts';
import * as decoders from '../decoders/decoders.ts';
import type { FileChecks } from '../files/file-checks.ts';
import { describe } from './accessors.ts';
import type { Holdings } from './holdings.ts';

/** The format is the linear one. A material that reads colours takes its sRGB twin. */
export type DecodedImage = TextureOptions & { format: GPUTextureFormat };

/** An image of one colour packs into next to nothing, so the allowance is generous. */
const FREE_TEXELS = 2 * 4096 ** 2;
const MAX_TEXELS_A_BYTE = 4096;

/** The five maps of a material, by the names that `createMaterial` has for them. */
export function mapsOf(material: Material): Record<(typeof MAPS)[number], [Texture | null, TextureInfo | null]> {
  return {
    colorMap: [material.getBaseColorTexture(), material.getBaseColorTextureInfo()],
    metallicRoughnessMap: [material.getMetallicRoughnessTexture(), material.getMetallicRoughnessTextureInfo()],
    normalMap: [material.getNormalTexture(), material.getNormalTextureInfo()],
    occlusionMap: [material.getOcclusionTexture(), material.getOcclusionTextureInfo()],
    emissiveMap: [material.getEmissiveTexture(), material.getEmissiveTextureInfo()],
  };
}

export async function decodeImages(check: FileChecks, gpu: Gpu, document: Document, holdings: Holdings) {
  const root = document.getRoot();
  const shown = new Set(
    root.listMaterials().flatMap((material) => Object.values(mapsOf(material)).map(([image]) => image)),
  );
  const decoded = new Map<Texture, DecodedImage>();
  const size = [...shown].reduce((sum, image) => sum + (image?.getImage()?.length ?? 0), 0);
  let texelsLeft = FREE_TEXELS + MAX_TEXELS_A_BYTE * size;
  const work = root.listTextures().map(async (image, index) => {
    if (!shown.has(image)) return;
    const place = image.getURI() || describe('image', index, image.getName());
    const admit = (width: number, height: number) => {
      const refuse = (reason: string) =>
        check.fail('limit-exceeded', `${place} is ${width} × ${height}, ${reason}. Make it smaller.`);
      if (Math.max(width, height) > gpu.maxTextureSize)
        refuse(`over this device's limit of ${gpu.maxTextureSize} a side`);
      texelsLeft -= width * height;
      if (texelsLeft < 0) refuse(`more than the model's ${size} bytes of images can well hold`);
    };
    const texels = await decode(check, gpu, place, image.getImage() as Bytes, holdings, admit).catch((cause) =>
      check.blame(place, cause),
    );
    decoded.set(image, { label: image.getName() || place, ...texels });
  });
  // All must have ended before a failure frees what they hold.
  for (const outcome of await Promise.allSettled(work)) if (outcome.status === 'rejected') throw outcome.reason;
  return decoded;
}

async function decode(
  check: FileChecks,
  gpu: Gpu,
  place: string,
  bytes: Bytes,
  holdings: Holdings,
  admit: (width: number, height: number) => void,
): Promise<DecodedImage> {
  const { ImageUtils: headers } = await decoders.parser.load(check);
  // Only PNG and JPEG are known without the extensions, and a file may hold another format without declaring one.
  if (!headers.getMimeType(bytes)) await decoders.extensions.load(check);
  // The bytes tell the type more reliably than the file does.
  const type = headers.getMimeType(bytes) ?? check.invalid(`${place} is not a PNG, JPEG, WebP, AVIF or KTX2 image`);
  const [width, height] = claimedSize(headers, bytes, type);
  admit(width, height);
  if (type === 'image/ktx2') {
    if (readKtx2Header(bytes).layers !== 1) check.invalid(`${place} is a cube or an array, which no material can show`);
    return decodeKtx2(check, bytes, gpu.device.features);
  }
  const source = await decodeImage(bytes, type);
  holdings.keep(source, () => source.close());
  if (width === 0) admit(source.width, source.height);
  return { source, format: 'rgba8unorm' };
}

/** What the header says. A header that cannot be read is for the decoder to judge. */
function claimedSize(headers: typeof ImageUtils, bytes: Bytes, type: string): [number, number] {
  try {
    return headers.getSize(bytes, type) ?? [0, 0];
  } catch {
    return [0, 0];
  }
}
