import { generateMipmaps } from '../gpu/blit.ts';
import type { Gpu } from '../gpu/gpu.ts';
import type { Texture } from './texture.ts';

/** What a pipeline or bundle must know of the attachments. */
export interface TargetFormat {
  colorFormats: readonly GPUTextureFormat[];
  depthFormat: GPUTextureFormat;
  samples: number;
}

export interface Attachment {
  texture: GPUTexture;
  view: GPUTextureView;
}

/** Where a pass draws. The single-sampled outputs come from outside; depth and multisampled colour are its own. */
export class Target {
  readonly name: string;
  readonly colorFormats: readonly GPUTextureFormat[];
  readonly samples: number;
  readonly outputs: () => Attachment[];
  /** Textures that a draw into this target must not read. */
  textures: readonly Texture[] = [];
  /** The format of the output's texture, where it is drawn through a view of another. */
  storedFormat: GPUTextureFormat | undefined;
  showsPage = false;
  width = 0;
  height = 0;
  private readonly gpu: Gpu;
  private readonly attachments = new Map<string, Attachment>();
  private generation = -1;

  constructor(
    gpu: Gpu,
    name: string,
    colorFormats: readonly GPUTextureFormat[],
    samples: number,
    outputs: () => Attachment[],
  ) {
    this.gpu = gpu;
    this.name = name;
    this.colorFormats = colorFormats;
    this.samples = samples;
    this.outputs = outputs;
  }

  /** Whether what is behind it shows through, so that its colours are premultiplied by alpha. */
  get isSeeThrough(): boolean {
    return this.showsPage || Boolean(this.textures[0]?.isSeenThrough);
  }

  get depthFormat(): GPUTextureFormat {
    return this.gpu.depthFormat;
  }

  get depth(): Attachment {
    return this.attachment('depth', this.depthFormat);
  }

  /** The texture that colour attachment `index` is drawn into before it is resolved. */
  multisampled(index: number): Attachment {
    // SwiftShader resolves by the textures' formats and not the views', so the samples are stored as the output is.
    return this.attachment(`samples ${index}`, this.colorFormats[index], this.storedFormat);
  }

  /** A texture of the target's size, made on first use and dropped when the size changes. */
  attachment(purpose: string, format: GPUTextureFormat, stored = format, sampleCount = this.samples): Attachment {
    if (this.generation !== this.gpu.generation) this.release();
    let attachment = this.attachments.get(purpose);
    if (!attachment) {
      const { RENDER_ATTACHMENT, TEXTURE_BINDING, COPY_SRC, COPY_DST } = GPUTextureUsage;
      const label = `${this.name} ${purpose}`;
      const usage = RENDER_ATTACHMENT | TEXTURE_BINDING | COPY_SRC | COPY_DST;
      const size = [this.width, this.height];
      const formats = { format: stored, viewFormats: [format] };
      const texture = this.gpu.createTexture({ label, size, ...formats, sampleCount, usage }, () => this.giveUp());
      attachment = { texture, view: texture.createView({ label, format }) };
      this.attachments.set(purpose, attachment);
    }
    return attachment;
  }

  makeMipmaps(encoder: GPUCommandEncoder): void {
    for (const { texture } of this.textures) generateMipmaps(this.gpu, encoder, texture);
  }

  resize(width: number, height: number): void {
    if (width === this.width && height === this.height) return;
    this.width = width;
    this.height = height;
    this.release();
  }

  /** Cameras skip a render target whose textures have failed, until it is resized. The canvas has none, and tries again. */
  private giveUp(): void {
    for (const texture of this.textures) {
      texture.failed = true;
      texture.release();
    }
    this.release();
  }

  release(): void {
    for (const { texture } of this.attachments.values()) this.gpu.release(texture);
    this.attachments.clear();
    this.generation = this.gpu.generation;
  }
}
