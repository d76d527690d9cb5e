// One texture: its description, and the CPU's copy of its contents from which it can be made again.
import type { Rect } from '../geometry/projection.ts';
import { blit, generateMipmaps, levelView } from '../gpu/blit.ts';
import { type Block, blockOf } from '../gpu/formats.ts';
import type { Gpu } from '../gpu/gpu.ts';
import type { TextureHandle } from './handles.ts';
import { copyImage, decodedImages, snapshot } from './images.ts';
import type { SamplerOptions } from './samplers.ts';

export interface TextureShape {
  width: number;
  height: number;
  layers: number;
  levels: number;
  format: GPUTextureFormat;
  viewDimension: '2d' | '2d-array' | 'cube';
}

export interface TextureContents {
  /** An image for each layer; nothing in place of one whose snapshot is not there. */
  images?: (GPUCopyExternalImageSource | undefined)[];
  /** The bytes of the top level or of every level, each with all its layers. */
  data?: Uint8Array<ArrayBuffer>[];
  flipY?: boolean;
}

export class Texture {
  readonly handle: TextureHandle;
  readonly name: string;
  readonly sampler: Required<SamplerOptions>;
  shape: TextureShape;
  contents: TextureContents;
  /** Set if the GPU had no memory for it. */
  failed = false;
  /** Whether a render target made it, and so decides its size and life. */
  owned = false;
  /** Set once a material has used the alpha of a target's picture, which blending leaves premultiplied. */
  isSeenThrough = false;
  /** Whether it is a cube that holds the view from inside, as sky boxes do. WebGPU's cubes are mirrored in X. */
  isSkyBox = false;
  /** Rises whenever the CPU changes its texels. */
  version = 0;
  /** What is yet to be uploaded; all of it, or parts of the top level. */
  stale: 'all' | (Rect & { layer: number })[] = 'all';
  /** Set once the game has been given the GPU's texture, which it may write at any time. */
  isExposed = false;
  private readonly gpu: Gpu;
  private allocation: GPUTexture | undefined;
  private premultipliedCopy: GPUTexture | undefined;
  private generation = -1;

  constructor(gpu: Gpu, fields: Pick<Texture, 'handle' | 'name' | 'sampler' | 'shape' | 'contents'>) {
    this.gpu = gpu;
    this.handle = fields.handle;
    this.name = fields.name;
    this.sampler = fields.sampler;
    this.shape = fields.shape;
    this.contents = fields.contents;
  }

  get block(): Block {
    return blockOf(this.shape.format) as Block;
  }

  /** Whether only the GPU has its contents, so that they go with the device. */
  get isGpuOnly(): boolean {
    return !this.contents.images && !this.contents.data;
  }

  /**
   * False for a compressed texture, whose copy would be many times larger, and for one that the GPU fills in mid-frame.
   */
  get canPremultiply(): boolean {
    return !this.isGpuOnly && this.block.side === 1 && this.shape.format.includes('a');
  }

  /** A copy with colour multiplied by alpha, made on first use. */
  get premultiplied(): GPUTexture {
    const { gpu, texture } = this;
    if (!this.premultipliedCopy) {
      const { width, height, levels, format } = this.shape;
      const descriptor = {
        label: `${this.name}, premultiplied`,
        size: [width, height],
        mipLevelCount: levels,
        // The sRGB curve keeps the precision of the dark values that a low alpha gives.
        format: format.includes('8unorm') ? ('rgba8unorm-srgb' as const) : ('rgba16float' as const),
        usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.RENDER_ATTACHMENT,
      };
      this.premultipliedCopy = gpu.createTexture(descriptor, () => this.giveUp(texture));
      // A pass of the frame may be open, so this goes ahead of the frame.
      const encoder = gpu.device.createCommandEncoder();
      this.premultiply(encoder);
      gpu.device.queue.submit([encoder.finish()]);
    }
    return this.premultipliedCopy;
  }

  get texture(): GPUTexture {
    if (!this.allocation || this.generation !== this.gpu.generation) {
      const { width, height, layers, levels, format } = this.shape;
      const { TEXTURE_BINDING, COPY_SRC, COPY_DST, RENDER_ATTACHMENT, STORAGE_BINDING } = GPUTextureUsage;
      const isStorable = this.isGpuOnly && /^(rgba8unorm|rgba16float|r(g|gba)?32float)$/.test(format);
      const writable = (this.block.side === 1 ? RENDER_ATTACHMENT : 0) | (isStorable ? STORAGE_BINDING : 0);
      const usage = TEXTURE_BINDING | COPY_SRC | COPY_DST | writable;
      const descriptor = { label: this.name, size: [width, height, layers], mipLevelCount: levels, format, usage };
      const allocation: GPUTexture = this.gpu.createTexture(descriptor, () => this.giveUp(allocation));
      this.allocation = allocation;
      this.premultipliedCopy = undefined;
      this.generation = this.gpu.generation;
      this.stale = 'all';
    }
    return this.allocation;
  }

  replace(shape: TextureShape, contents: TextureContents): void {
    const { width, height, levels } = this.shape;
    if (shape.width !== width || shape.height !== height || shape.levels !== levels || this.failed) this.release();
    this.dropContents();
    this.shape = shape;
    this.contents = contents;
    this.failed = false;
    this.version++;
    this.stale = 'all';
  }

  /** Uploads the game's images at once, and keeps snapshots in their place. `onLate` asks for another upload. */
  readImages(onLate: () => void): void {
    const { images } = this.contents;
    if (!images || images.every((image) => image && decodedImages.has(image))) return;
    const { texture } = this;
    this.uploadImages();
    this.stale = [];
    for (const [layer, image] of images.entries()) {
      images[layer] = undefined;
      void snapshot(image as GPUCopyExternalImageSource).then((bitmap) => {
        if (this.contents.images !== images) return bitmap?.close();
        images[layer] = bitmap;
        if (this.allocation === texture) return;
        this.stale = 'all';
        this.version++;
        onLate();
      });
    }
  }

  dropContents(): void {
    for (const image of this.contents.images ?? []) {
      if (image && !decodedImages.has(image)) (image as ImageBitmap).close();
    }
    this.contents = {};
  }

  /** Writes tightly packed rows into the CPU's copy of the top level. */
  writeRegion(top: Uint8Array, region: Rect & { layer: number }, rows: Uint8Array): void {
    const { bytes } = this.block;
    const rowBytes = region.width * bytes;
    for (let row = 0; row < region.height; row++) {
      top.set(rows.subarray(row * rowBytes, (row + 1) * rowBytes), this.offsetOf(region, row));
    }
    this.version++;
    if (this.stale !== 'all') this.stale.push(region);
  }

  upload(encoder: GPUCommandEncoder): void {
    if (this.failed) return;
    const { texture, stale } = this;
    const { images, data = [] } = this.contents;
    this.stale = [];
    if (stale === 'all') {
      this.uploadImages();
      for (const [level, bytes] of data.entries()) this.uploadLevel(bytes, level);
    } else {
      for (const region of stale) this.uploadRegion(data[0], region);
    }
    if (images || data.length === 1) generateMipmaps(this.gpu, encoder, texture);
    this.premultiply(encoder);
  }

  /** Brings the premultiplied copy up to date, if there is one. */
  premultiply(encoder: GPUCommandEncoder): void {
    const { gpu, allocation, premultipliedCopy: copy } = this;
    if (!allocation || !copy) return;
    const given = this.contents.data?.length ?? 1;
    for (let level = 0; level < given; level++) {
      blit(gpu, encoder, levelView(allocation, level), levelView(copy, level), copy.format, { premultiply: true });
    }
    if (given === 1) generateMipmaps(gpu, encoder, copy);
  }

  release(): void {
    this.gpu.release(this.allocation);
    this.gpu.release(this.premultipliedCopy);
    this.allocation = this.premultipliedCopy = undefined;
    this.version++;
    this.gpu.epoch++;
  }

  private giveUp(allocation: GPUTexture): void {
    if (this.allocation !== allocation) return;
    this.failed = true;
    this.release();
  }

  private offsetOf({ x, y, layer }: Rect & { layer: number }, row: number): number {
    return ((layer * this.shape.height + y + row) * this.shape.width + x) * this.block.bytes;
  }

  private uploadImages(): void {
    const { gpu, shape, texture, contents } = this;
    for (const [layer, image] of contents.images?.entries() ?? []) {
      if (!image) continue;
      copyImage(gpu, image, texture, layer, contents.flipY);
      gpu.bytesUploaded += shape.width * shape.height * this.block.bytes;
    }
  }

  private uploadLevel(bytes: Uint8Array<ArrayBuffer>, mipLevel: number): void {
    const { shape, block, texture } = this;
    const [columns, rows] = blocksInLevel(shape, block, mipLevel);
    const layout = { bytesPerRow: columns * block.bytes, rowsPerImage: rows };
    const size = [columns * block.side, rows * block.side, shape.layers];
    this.gpu.device.queue.writeTexture({ texture, mipLevel }, bytes, layout, size);
    this.gpu.bytesUploaded += bytes.length;
  }

  private uploadRegion(top: Uint8Array<ArrayBuffer>, region: Rect & { layer: number }): void {
    const { texture, block } = this;
    const layout = { offset: this.offsetOf(region, 0), bytesPerRow: this.shape.width * block.bytes };
    const origin = [region.x, region.y, region.layer];
    this.gpu.device.queue.writeTexture({ texture, origin }, top, layout, [region.width, region.height]);
    this.gpu.bytesUploaded += region.width * region.height * block.bytes;
  }
}

export function blocksInLevel({ width, height }: TextureShape, { side }: Block, level: number): [number, number] {
  return [Math.ceil((width >> level || 1) / side), Math.ceil((height >> level || 1) / side)];
}
