import { untilAborted } from '../../core/files/abort.ts';
import { claimedSize, decodeImage, explainNonImage, imageFormatOf } from '../../core/files/image-file.ts';
import { decodeKtx2, explainUnsupported, readKtx2Header } from '../../core/files/ktx2.ts';
import type { Ktx2Texels } from '../../core/files/ktx2-texels.ts';
import { type FileSource, readFile, type SourceFile } from '../../core/files/read-file.ts';
import { Checks } from '../../core/gpu/checks.ts';
import { DrawbridgeError, messageOf } from '../../core/gpu/errors.ts';
import { blockOf, withoutSrgb } from '../../core/gpu/formats.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import type { TextureHandle } from '../../core/resources/handles.ts';
import type { Texture } from '../../core/resources/texture.ts';
import type { TextureOptions } from '../../core/resources/texture-options.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { uploadTexture } from './upload-texture.ts';

/** An address, a `File` or other `Blob`, or the bytes of a file. */
export type TextureSource = string | URL | Blob | ArrayBuffer | ArrayBufferView;

/** Options of `loadTexture`. A KTX2 file brings its own `format`, levels and layers. */
export interface LoadTextureOptions extends Omit<TextureOptions, 'source' | 'data'> {
  /** Stops the load. The call then rejects with the signal's reason. */
  signal?: AbortSignal;
}

type Decoded = ImageBitmap | (Ktx2Texels & { isSrgb: boolean; isCube: boolean });

// biome-ignore format: a list
const FIELDS = ['label', 'format', 'mipmaps', 'sampler', 'flipY', 'viewDimension', 'layers', 'width', 'height', 'signal'] as const;
/** Twice the largest image that every device takes, without compression. */
const MAX_FILE_BYTES = 2 ** 29;

/**
 * Makes a texture of a PNG, JPEG, WebP, AVIF or KTX2 file, with its numbers unconverted. Several files make layers, and
 * six make a cube, in the order +X, -X, +Y, -Y, +Z, -Z.
 */
export async function loadTexture(
  renderer: Renderer,
  source: TextureSource | readonly TextureSource[],
  options: LoadTextureOptions = {},
): Promise<TextureHandle> {
  const check: Checks = new Checks('loadTexture');
  const { textures } = sceneOf(check, renderer).resources;
  const { gpu } = renderer.frame;
  const { signal, ...given } = check.options(options, FIELDS);
  const sources = [source].flat() as FileSource[];
  check.integer('source.length', sources.length, 1, gpu.device.limits.maxTextureArrayLayers);
  if (given.format !== undefined && !blockOf(check.text('format', given.format) as GPUTextureFormat)) {
    check.reject('format', given.format, 'one that createTexture takes, such as "rgba8unorm"');
  }

  const files = await Promise.all(sources.map((each) => readFile(check, each, signal, MAX_FILE_BYTES)));
  if (files.length > 1) for (const [index, file] of files.entries()) file.name += ` (image ${index})`;
  const outcomes = await Promise.allSettled(files.map((file) => decode(check, gpu, file, given.format)));
  const images = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
  let texture: Texture | undefined;
  try {
    signal?.throwIfAborted();
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    const odd = images.findIndex((image) => describe(image) !== describe(images[0]));
    if (odd > 0) {
      const cause = `${files[odd].name} is ${describe(images[odd])}, but ${files[0].name} is ${describe(images[0])}`;
      check.fail('invalid-file', `${cause}. Make all layers alike.`);
    }

    sceneOf(check, renderer);
    const inFile = new Checks(`loadTexture: ${files[0].name}`);
    const [first] = images;
    const texels =
      first instanceof ImageBitmap
        ? { source: images as ImageBitmap[] }
        : joinKtx2(inFile, images as (typeof first)[], given);
    const isCube = images.length === 6 || (images.length === 1 && 'isCube' in first && first.isCube);
    const viewDimension = given.viewDimension ?? (isCube ? 'cube' : undefined);
    const label = given.label ?? `texture from ${files[0].name}`;
    const handle = textures.create({ ...given, ...texels, viewDimension, label }, inFile);
    texture = textures.registry.require(check, 'texture', handle);
    texture.isSkyBox = viewDimension === 'cube';
    await untilAborted(uploadTexture(renderer.frame, texture), signal);
    sceneOf(check, renderer);
    return handle;
  } catch (error) {
    if (texture) textures.remove(texture);
    for (const image of images) if (image instanceof ImageBitmap) image.close();
    throw error;
  }
}

const describe = (image: Decoded) =>
  `${image.width} × ${image.height}${'data' in image ? ` × ${image.layers} in ${image.data.length} levels of ${image.format}` : ''}`;

async function decode(check: Checks, gpu: Gpu, { name, bytes }: SourceFile, wanted?: GPUTextureFormat) {
  const format = imageFormatOf(bytes) ?? check.fail('invalid-file', `${name} ${explainNonImage(bytes)}`);
  const { maxTextureDimension2D: side, maxTextureArrayLayers } = gpu.device.limits;
  const admit = (width = 1, height = 1, layers = 1) => {
    if (Math.max(width, height) <= side && layers <= maxTextureArrayLayers) return;
    const size = `${width} × ${height}${layers > 1 ? ` × ${layers}` : ''}`;
    const limit = `${side} a side${layers > 1 ? ` and ${maxTextureArrayLayers} layers` : ''}`;
    check.fail('limit-exceeded', `${name} is ${size}, over this device's limit of ${limit}. Make it smaller.`);
  };
  try {
    if (format === 'KTX2') {
      const { width, height, layers, faces, isSrgb, unsupported } = readKtx2Header(bytes);
      if (unsupported) check.fail('invalid-file', `${name} ${explainUnsupported(unsupported)}`);
      admit(width, height, layers);
      const inFile = new Checks(`${check.call}: ${name}`);
      const texels = await decodeKtx2(inFile, bytes, gpu.device.features, wanted && withoutSrgb(wanted));
      return { ...texels, isSrgb, isCube: faces === 6 && layers === 6 };
    }
    admit(...(claimedSize(bytes, format) ?? []));
    const bitmap = await decodeImage(bytes, `image/${format.toLowerCase()}`);
    const { width, height } = bitmap;
    if (Math.max(width, height) > side) bitmap.close();
    admit(width, height);
    return bitmap;
  } catch (cause) {
    if (cause instanceof DrawbridgeError) throw cause;
    const detail = cause instanceof RangeError ? 'it is cut short' : messageOf(cause);
    const message = `${check.call}: ${name} is a damaged ${format} image (${detail}). Export it again.`;
    throw new DrawbridgeError('invalid-file', message, { cause });
  }
}

function joinKtx2(check: Checks, images: Exclude<Decoded, ImageBitmap>[], given: TextureOptions): TextureOptions {
  const [{ data, format, isSrgb, width, height }] = images;
  const size = { width, height, layers: images[0].layers * images.length };
  for (const field of ['width', 'height', 'layers'] as const) {
    if ((given[field] ?? size[field]) !== size[field]) check.reject(field, given[field], `the file's ${size[field]}`);
  }
  if (given.flipY) check.fail('unsupported-combination', 'flipY cannot turn a KTX2 image. Flip it when encoding it.');
  if (given.format && withoutSrgb(given.format) !== format) {
    check.reject('format', given.format, `"${format}", or leave it out`, 'unsupported-combination');
  }
  const levels = data.slice(0, given.mipmaps === false ? 1 : undefined).map(({ length }, level) => {
    const joined = new Uint8Array(length * images.length);
    for (const [index, image] of images.entries()) joined.set(image.data[level], index * length);
    return joined;
  });
  const curved = `${format}-srgb` as GPUTextureFormat;
  return { ...size, data: levels, format: given.format ?? (isSrgb && blockOf(curved) ? curved : format) };
}
