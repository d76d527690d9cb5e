// One texture: its description, and the CPU's copy of its contents from which it can be made again.
import type { Rect } from '../geometry/projection.ts';
import { generateMipmaps } from '../gpu/blit.ts';
import { DrawbridgeError, messageOf } from '../gpu/errors.ts';
import { type Block, blockOf } from '../gpu/formats.ts';
import type { Gpu } from '../gpu/gpu.ts';
import type { TextureHandle } from './handles.ts';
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
  /** An image for each layer. */
  images?: GPUCopyExternalImageSource[];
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
  /** Rises whenever the CPU changes its texels. */
  version = 0;
  private readonly gpu: Gpu;
  private allocation: GPUTexture | undefined;
  private generation = -1;
  /** What is yet to be uploaded; all of it, or parts of the top level. */
  private stale: 'all' | (Rect & { layer: number })[] = 'all';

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

  get texture(): GPUTexture {
    if (!this.allocation || this.generation !== this.gpu.generation) {
      const { width, height, layers, levels, format } = this.shape;
      const { TEXTURE_BINDING, COPY_SRC, COPY_DST, RENDER_ATTACHMENT, STORAGE_BINDING } = GPUTextureUsage;
      const isStorable = this.isGpuOnly && /^(rgba8unorm|rgba16float|r(g|gba)?32float)$/.test(format);
      const writable = (this.block.side === 1 ? RENDER_ATTACHMENT : 0) | (isStorable ? STORAGE_BINDING : 0);
      const usage = TEXTURE_BINDING | COPY_SRC | COPY_DST | writable;
      const descriptor = { label: this.name, size: [width, height, layers], mipLevelCount: levels, format, usage };
      const allocation = this.gpu.createTexture(descriptor, () => {
        if (this.allocation !== allocation) return;
        this.failed = true;
        this.release();
      });
      this.allocation = allocation;
      this.generation = this.gpu.generation;
      this.stale = 'all';
    }
    return this.allocation;
  }

  replace(shape: TextureShape, contents: TextureContents): void {
    const { width, height, levels } = this.shape;
    if (shape.width !== width || shape.height !== height || shape.levels !== levels || this.failed) this.release();
    this.shape = shape;
    this.contents = contents;
    this.failed = false;
    this.version++;
    this.stale = 'all';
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
      for (const [layer, image] of images?.entries() ?? []) this.uploadImage(image, layer);
      for (const [level, bytes] of data.entries()) this.uploadLevel(bytes, level);
    } else {
      for (const region of stale) this.uploadRegion(data[0], region);
    }
    if (images || data.length === 1) generateMipmaps(this.gpu, encoder, texture);
  }

  release(): void {
    this.gpu.release(this.allocation);
    this.allocation = undefined;
    this.gpu.epoch++;
  }

  private offsetOf({ x, y, layer }: Rect & { layer: number }, row: number): number {
    return ((layer * this.shape.height + y + row) * this.shape.width + x) * this.block.bytes;
  }

  private uploadImage(source: GPUCopyExternalImageSource, layer: number): void {
    const { gpu, shape, texture } = this;
    const { flipY } = this.contents;
    const copy = (source: GPUCopyExternalImageSource) =>
      gpu.device.queue.copyExternalImageToTexture({ source, flipY }, { texture, origin: [0, 0, layer] }, [
        shape.width,
        shape.height,
      ]);
    try {
      try {
        copy(source);
      } catch (error) {
        // Firefox takes neither ImageData nor video.
        if (!(error instanceof TypeError)) throw error;
        copy(onCanvas(source, shape));
      }
      gpu.bytesUploaded += shape.width * shape.height * this.block.bytes;
    } catch (cause) {
      const cure = 'Keep it open, loaded and of the same size, or call updateTexture with another.';
      const message = `The image of ${this.name} cannot be read (${messageOf(cause)}). ${cure}`;
      gpu.report(new DrawbridgeError('invalid-option', message, { cause }));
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

function onCanvas(source: GPUCopyExternalImageSource, { width, height }: TextureShape): OffscreenCanvas {
  const canvas = new OffscreenCanvas(width, height);
  if (source instanceof ImageData) canvas.getContext('2d')?.putImageData(source, 0, 0);
  else canvas.getContext('2d')?.drawImage(source, 0, 0);
  return canvas;
}

export function blocksInLevel({ width, height }: TextureShape, { side }: Block, level: number): [number, number] {
  return [Math.ceil((width >> level || 1) / side), Math.ceil((height >> level || 1) / side)];
}
