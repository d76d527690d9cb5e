import { levelView } from '../gpu/blit.ts';
import { Checks } from '../gpu/checks.ts';
import { TARGET_FORMATS } from '../gpu/formats.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { Registry, type RenderTargetHandle, type TextureHandle } from './handles.ts';
import { MAX_COLOR_ATTACHMENTS } from './pipeline-state.ts';
import type { SamplerOptions } from './samplers.ts';
import { Target } from './target.ts';
import type { Texture } from './texture.ts';
import type { Textures } from './textures.ts';

/** Options of `createRenderTarget`. A target holds linear light: it is not tone-mapped. */
export interface RenderTargetOptions {
  label?: string;
  width: number;
  height: number;
  /** One for each colour attachment, up to 4. Default `['rgba8unorm-srgb']`. */
  formats?: GPUTextureFormat[];
  /** Default 1. */
  samples?: 1 | 4;
  /** Makes the smaller levels after each frame's drawing. */
  mipmaps?: boolean;
  /** Default: clamps to the edge. */
  sampler?: SamplerOptions;
}

interface RenderTarget {
  handle: RenderTargetHandle;
  target: Target;
  mipmaps: boolean | undefined;
}

export class RenderTargets {
  readonly registry = new Registry<'renderTarget', RenderTarget>('renderTarget');
  private readonly gpu: Gpu;
  private readonly textures: Textures;

  constructor(gpu: Gpu, textures: Textures) {
    this.gpu = gpu;
    this.textures = textures;
  }

  create(options: RenderTargetOptions): RenderTargetHandle {
    const check = new Checks('createRenderTarget');
    check.options(options, ['label', 'width', 'height', 'formats', 'samples', 'mipmaps', 'sampler']);
    const { width, height, mipmaps, formats = ['rgba8unorm-srgb'] } = options;
    if (!Array.isArray(formats) || formats.length === 0 || formats.length > MAX_COLOR_ATTACHMENTS) {
      check.reject('formats', formats, `1 to ${MAX_COLOR_ATTACHMENTS} formats`);
    }
    const colorFormats = formats.map((format, index) => check.oneOf(`formats[${index}]`, format, TARGET_FORMATS));
    const samples = check.oneOf('samples', options.samples ?? 1, [1, 4]);
    const sampler: SamplerOptions = {
      addressModeU: 'clamp-to-edge',
      addressModeV: 'clamp-to-edge',
      ...check.record('sampler', options.sampler as Record<string, unknown>),
    };

    return this.registry.add(check, (handle) => {
      const label = this.registry.nameOf(check, handle, options.label);
      const textures = colorFormats.map((format) => {
        const made = this.textures.create({ label, width, height, format, mipmaps, sampler }, check);
        return Object.assign(this.textures.registry.get(made) as Texture, { owned: true });
      });
      const outputs = this.gpu.perEpoch(() => textures.map(({ texture }) => ({ texture, view: levelView(texture) })));
      const target = new Target(this.gpu, label, colorFormats, samples, outputs);
      target.textures = textures;
      target.resize(width, height);
      return { handle, target, mipmaps };
    });
  }

  textureOf(handle: RenderTargetHandle, attachment: number): TextureHandle {
    const check = new Checks('getTargetTexture');
    const { textures } = this.registry.require(check, 'target', handle).target;
    return textures[check.integer('attachment', attachment, 0, textures.length - 1)].handle;
  }

  resize(handle: RenderTargetHandle, width: number, height: number): void {
    const check = new Checks('resizeRenderTarget');
    const { target, mipmaps } = this.registry.require(check, 'target', handle);
    const size = { width: check.integer('width', width, 1), height: check.integer('height', height, 1) };
    for (const texture of target.textures) this.textures.replace(check, texture, { ...size, mipmaps });
    target.resize(width, height);
  }

  destroy(handle: RenderTargetHandle): void {
    const record = this.registry.require(new Checks('destroyRenderTarget'), 'target', handle);
    for (const texture of record.target.textures) this.textures.remove(texture);
    record.target.release();
    this.registry.remove(record);
  }
}
