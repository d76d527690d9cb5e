import type { Checks } from '../gpu/checks.ts';
import { blockOf, isFilterable, UNCOMPRESSED_FORMATS } from '../gpu/formats.ts';
import type { SamplerOptions } from './samplers.ts';
import { blocksInLevel, type TextureContents, type TextureShape } from './texture.ts';

/** A texture's texels: an image, bytes, or neither for a texture that the GPU fills. */
export interface TexturePixels {
  /** An image, canvas, video or ImageData, or one for each layer. It is read in the call. */
  source?: GPUCopyExternalImageSource | GPUCopyExternalImageSource[];
  /** Tightly packed rows from the top, layer after layer; or one such array for each mip level. It is copied. */
  data?: ArrayBufferView | ArrayBufferView[];
  /** Default: the source's. */
  width?: number;
  height?: number;
  /** Turns a `source` upside down. */
  flipY?: boolean;
}

/** Options of `createTexture`. */
export interface TextureOptions extends TexturePixels {
  label?: string;
  /** Default `'rgba8unorm-srgb'`, which suits colours. Use `'rgba8unorm'` for normal maps and other data. */
  format?: GPUTextureFormat;
  /** Whether to make the smaller levels. Default: on where the format allows it and there are texels. */
  mipmaps?: boolean;
  sampler?: SamplerOptions;
  /** Default: `'2d-array'` for several layers, else `'2d'`. Only custom shaders read arrays and cubes. */
  viewDimension?: '2d' | '2d-array' | 'cube';
  layers?: number;
}

export const PIXEL_FIELDS = ['source', 'data', 'width', 'height', 'flipY'] as const;
export const TEXTURE_FIELDS = [
  ...PIXEL_FIELDS,
  'label',
  'format',
  'mipmaps',
  'sampler',
  'viewDimension',
  'layers',
] as const;

export function bytesOf(check: Checks, field: string, data: unknown): Uint8Array {
  if (!ArrayBuffer.isView(data)) check.reject(field, data, 'a typed array');
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

function sizeOf(check: Checks, source: GPUCopyExternalImageSource): [number, number] {
  const sized = (source ?? {}) as unknown as Record<string, number | undefined>;
  const width = sized.naturalWidth ?? sized.videoWidth ?? sized.displayWidth ?? sized.width;
  const height = sized.naturalHeight ?? sized.videoHeight ?? sized.displayHeight ?? sized.height;
  if (!width || !height) check.reject('source', source, 'an image, canvas or video that has finished loading');
  return [width, height];
}

function readShape(check: Checks, device: GPUDevice, options: TextureOptions, images: GPUCopyExternalImageSource[]) {
  const { format = 'rgba8unorm-srgb' } = options;
  const { maxTextureDimension2D, maxTextureArrayLayers } = device.limits;
  const block = blockOf(format);
  if (!block)
    check.reject('format', format, `a BC, ETC2 or ASTC 4x4 format, or one of ${UNCOMPRESSED_FORMATS.join(', ')}`);
  if (block.feature && !device.features.has(block.feature)) {
    check.reject(
      'format',
      format,
      `one that needs no ${block.feature}, which this device lacks`,
      'unsupported-combination',
    );
  }

  const sizes = images.map((image) => sizeOf(check, image));
  const [width, height] = (['width', 'height'] as const).map((field, axis) => {
    const side = check.integer(field, options[field] ?? sizes[0]?.[axis], 1);
    if (side > maxTextureDimension2D) check.reject(field, side, `at most ${maxTextureDimension2D}`, 'limit-exceeded');
    if (side % block.side !== 0) check.reject(field, side, `a multiple of ${block.side} for ${format}`);
    if (sizes.some((size) => size[axis] !== side)) check.reject(field, side, `the ${field} that every source has`);
    return side;
  });
  const impliedLayers = images.length || (options.viewDimension === 'cube' ? 6 : 1);
  const layers = check.integer('layers', options.layers ?? impliedLayers, 1, maxTextureArrayLayers);
  const viewDimension = check.oneOf(
    'viewDimension',
    options.viewDimension ?? (layers > 1 ? '2d-array' : '2d'),
    layers > 1 ? ['2d-array', 'cube'] : ['2d', '2d-array'],
  );
  if (viewDimension === 'cube' && (layers !== 6 || width !== height)) {
    check.fail('unsupported-combination', `a cube needs 6 square layers, not ${layers} of ${width} × ${height}.`);
  }
  if (images.length > 0 && images.length !== layers) check.reject('source.length', images.length, `${layers} images`);
  const shape: TextureShape = { width, height, layers, levels: 1, format, viewDimension };
  return { shape, block };
}

export function readTextureOptions(check: Checks, device: GPUDevice, options: TextureOptions) {
  const images = options.source === undefined ? [] : [options.source].flat();
  const levels = options.data === undefined ? [] : [options.data].flat();
  const { shape, block } = readShape(check, device, options, images);
  if (images.length > 0 && (levels.length > 0 || block.side > 1)) {
    check.fail('unsupported-combination', 'source cannot go with data or a compressed format. Give one of them.');
  }
  if (check.boolean('flipY', options.flipY ?? false) && images.length === 0) {
    check.fail('unsupported-combination', 'flipY needs a source. Give the rows of data from the top.');
  }

  const fullChain = 32 - Math.clz32(Math.max(shape.width, shape.height));
  const canGenerate = block.side === 1 && isFilterable(shape.format);
  const hasTexels = images.length + levels.length > 0;
  const mipmaps = check.boolean('mipmaps', options.mipmaps ?? (levels.length > 1 || (canGenerate && hasTexels)));
  if (levels.length > 1) shape.levels = check.integer('data.length', levels.length, 1, mipmaps ? fullChain : 1);
  else if (mipmaps && canGenerate) shape.levels = fullChain;
  else if (mipmaps)
    check.fail('unsupported-combination', `mipmaps cannot be made for ${shape.format}. Give each level in data.`);

  const data = levels.map((level, index) => {
    const bytes = bytesOf(check, 'data', level);
    const [columns, rows] = blocksInLevel(shape, block, index);
    const expected = columns * rows * shape.layers * block.bytes;
    if (bytes.length !== expected) {
      const size = `level ${index} of ${shape.width} × ${shape.height} × ${shape.layers} in ${shape.format}`;
      check.fail('invalid-option', `data has ${bytes.length} bytes; give ${expected} for ${size}.`);
    }
    return bytes.slice();
  });
  const contents: TextureContents =
    images.length > 0 ? { images, flipY: options.flipY } : data.length > 0 ? { data } : {};
  return { shape, contents };
}
