import { type Binding, samplerBinding, textureBinding } from '../gpu/bindings.ts';
import { Checks } from '../gpu/checks.ts';
import { DrawbridgeError } from '../gpu/errors.ts';
import { isFilterable } from '../gpu/formats.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { viewOf } from '../gpu/texture-views.ts';
import { Registry, type TextureHandle } from './handles.ts';
import { DEFAULT_SAMPLER, readSampler, type SamplerOptions, UNFILTERED } from './samplers.ts';
import { Texture } from './texture.ts';
import {
  bytesOf,
  PIXEL_FIELDS,
  readTextureOptions,
  TEXTURE_FIELDS,
  type TextureOptions,
  type TexturePixels,
} from './texture-options.ts';

/** Options of `updateTextureRegion`: tightly packed rows for a rectangle of the top level. */
export interface TextureRegion {
  data: ArrayBufferView;
  x?: number;
  y?: number;
  layer?: number;
  width: number;
  height: number;
}

export class Textures {
  readonly registry = new Registry<'texture', Texture>('texture');
  /** Told of a texture whose `canPremultiply` has changed. */
  onAlphaChange: ((texture: Texture) => void) | undefined;
  private readonly gpu: Gpu;
  private readonly exposed = new Set<Texture>();
  private readonly pending = new Set<Texture>();
  private readonly reportedGone = new WeakSet<Texture>();
  private generation = 0;

  constructor(gpu: Gpu) {
    this.gpu = gpu;
  }

  create(options: TextureOptions, check = new Checks('createTexture')): TextureHandle {
    const { gpu } = this;
    const { shape, contents } = readTextureOptions(check, gpu.device, check.options(options, TEXTURE_FIELDS));
    const base = isFilterable(shape.format) ? DEFAULT_SAMPLER : { ...DEFAULT_SAMPLER, ...UNFILTERED };
    const sampler = samplerFor(check, shape.format, base, options.sampler);
    return this.registry.add(check, (handle) => {
      const name = this.registry.nameOf(check, handle, options.label);
      const texture = new Texture(gpu, { handle, name, sampler, shape, contents });
      this.read(texture);
      return texture;
    });
  }

  update(handle: TextureHandle, pixels: TexturePixels): void {
    const check = new Checks('updateTexture');
    const texture = this.requireOwn(check, handle);
    this.replace(check, texture, check.options(pixels, PIXEL_FIELDS));
  }

  replace(check: Checks, texture: Texture, pixels: TexturePixels & Pick<TextureOptions, 'mipmaps'>): void {
    const { width, height, levels, format, layers, viewDimension } = texture.shape;
    const size = pixels.source ? {} : { width: pixels.width ?? width, height: pixels.height ?? height };
    // One texel has one level either way, so a placeholder's successor gets the default.
    const mipmaps = width * height > 1 && !Array.isArray(pixels.data) ? levels > 1 : undefined;
    const options = { mipmaps, ...pixels, ...size, format, layers, viewDimension };
    const { shape, contents } = readTextureOptions(check, this.gpu.device, options);
    const { canPremultiply } = texture;
    texture.replace(shape, contents);
    this.read(texture);
    if (texture.canPremultiply !== canPremultiply) this.onAlphaChange?.(texture);
  }

  /** The GPU's texture, for a game that may from now on write to it. */
  expose(handle: TextureHandle): GPUTexture {
    const texture = this.registry.require(new Checks('getTexture'), 'texture', handle);
    texture.isExposed = true;
    if (texture.canPremultiply) this.exposed.add(texture);
    return texture.texture;
  }

  updateRegion(handle: TextureHandle, region: TextureRegion): void {
    const check = new Checks('updateTextureRegion');
    const texture = this.requireOwn(check, handle);
    const { shape, block } = texture;
    const levels = texture.contents.data ?? [];
    check.options(region, ['data', 'x', 'y', 'layer', 'width', 'height'], 'the region');
    if (levels.length !== 1 || block.side > 1) {
      const cause = `${texture.name} was not made from one level of uncompressed data`;
      check.fail('unsupported-combination', `${cause}. Use updateTexture.`);
    }
    const x = check.integer('x', region.x ?? 0, 0, shape.width - 1);
    const y = check.integer('y', region.y ?? 0, 0, shape.height - 1);
    const layer = check.integer('layer', region.layer ?? 0, 0, shape.layers - 1);
    const width = check.integer('width', region.width, 1, shape.width - x);
    const height = check.integer('height', region.height, 1, shape.height - y);
    const rows = bytesOf(check, 'data', region.data);
    const expected = width * height * block.bytes;
    if (rows.length !== expected) check.reject('data.byteLength', rows.length, `${expected} bytes`);
    texture.writeRegion(levels[0], { x, y, width, height, layer }, rows);
    this.pending.add(texture);
  }

  destroy(handle: TextureHandle): void {
    this.remove(this.requireOwn(new Checks('destroyTexture'), handle));
  }

  remove(texture: Texture): void {
    texture.release();
    texture.dropContents();
    this.exposed.delete(texture);
    this.pending.delete(texture);
    this.registry.remove(texture);
  }

  /** For a loader that uploads a new texture's texels itself, and then calls `markStale`. */
  takeUpload(texture: Texture): GPUTexture {
    const allocation = texture.texture;
    texture.stale = [];
    this.pending.delete(texture);
    return allocation;
  }

  /** Has the next frame upload what is left of it, and make its mipmaps. */
  markStale(texture: Texture): void {
    this.pending.add(texture);
  }

  upload(encoder: GPUCommandEncoder): void {
    if (this.generation !== this.gpu.generation) {
      this.generation = this.gpu.generation;
      for (const texture of this.registry.all()) this.pending.add(texture);
    }
    if (this.pending.size + this.exposed.size === 0) return;
    for (const texture of this.exposed) if (!this.pending.has(texture)) texture.premultiply(encoder);
    for (const texture of this.pending) texture.upload(encoder);
    this.pending.clear();
  }

  /** The bindings `name` and `nameSampler`. */
  bind(name: string, visibility: number, texture: Texture, sampler: SamplerOptions, premultiplied = false): Binding[] {
    const { format, viewDimension } = texture.shape;
    const filterable = isFilterable(format);
    const layout: GPUTextureBindingLayout = { viewDimension, sampleType: filterable ? 'float' : 'unfilterable-float' };
    const view = () => viewOf(this.usable(texture, premultiplied), { dimension: viewDimension });
    const revision = () => (texture.isGpuOnly || texture.isExposed ? Number.NaN : texture.version);
    const samplerType = filterable ? 'filtering' : 'non-filtering';
    return [
      { ...textureBinding(name, visibility, layout, view), revision },
      samplerBinding(`${name}Sampler`, visibility, samplerType, () => this.gpu.sampler(sampler)),
    ];
  }

  private read(texture: Texture): void {
    this.pending.add(texture);
    texture.readImages(() => this.pending.add(texture));
  }

  private requireOwn(check: Checks, handle: TextureHandle): Texture {
    const texture = this.registry.require(check, 'texture', handle);
    if (texture.owned) {
      check.fail(
        'unsupported-combination',
        `${texture.name} belongs to a render target. Resize or destroy the target.`,
      );
    }
    return texture;
  }

  /** The texture, or plain white in place of one that is gone. */
  private usable(texture: Texture, premultiplied: boolean): GPUTexture {
    const { gpu } = this;
    const isLive = this.registry.get(texture.handle) === texture;
    if (isLive && !texture.failed) return premultiplied ? texture.premultiplied : texture.texture;
    if (!isLive && !this.reportedGone.has(texture)) {
      this.reportedGone.add(texture);
      const message = `${texture.name} was destroyed but is still in use, and shows as white. Replace it where it is used.`;
      gpu.report(new DrawbridgeError('unknown-handle', message));
    }
    const layers = texture.shape.viewDimension === 'cube' ? 6 : 1;
    return gpu.shared(`white ${layers}`, () => {
      const size = [1, 1, layers];
      const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
      const white = gpu.createTexture({ label: 'white', size, format: 'rgba8unorm', usage });
      gpu.device.queue.writeTexture(
        { texture: white },
        new Uint8Array(24).fill(255),
        { bytesPerRow: 4, rowsPerImage: 1 },
        size,
      );
      return white;
    });
  }
}

export function samplerFor(
  check: Checks,
  format: GPUTextureFormat,
  base: Required<SamplerOptions>,
  options?: SamplerOptions,
) {
  const sampler = readSampler(check, base, options);
  if (!isFilterable(format) && Object.values(sampler).includes('linear')) {
    check.fail(
      'unsupported-combination',
      `${format} cannot be filtered. Use "nearest" filters, or a 16-bit float format.`,
    );
  }
  return sampler;
}
