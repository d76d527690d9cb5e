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

/** A target whose attachments keep changing between transient and stored, as glass comes and goes, stays with stored. */
const MAX_SWITCHES = 16;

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
  private readonly attachments = new Map<string, Attachment & { isTransient: boolean }>();
  private switches = 0;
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

  /** The depth for a pass. If `isTransient`, the pass neither loads nor stores it, and nothing reads it. */
  depthFor(isTransient: boolean): Attachment {
    return this.reserve('depth', this.depthFormat, this.depthFormat, this.samples, isTransient);
  }

  /** The texture that colour attachment `index` is drawn into before it is resolved. */
  multisampled(index: number, isTransient = false): Attachment {
    const format = this.colorFormats[index];
    const stored = this.storedFormat ?? format;
    // SwiftShader resolves by the textures' formats and not the views', so the samples are stored as the output is.
    // A transient texture has the view's format alone, which is right everywhere else.
    const resolves = stored === format || this.gpu.adapterInfo.architecture !== 'swiftshader';
    return this.reserve(`samples ${index}`, format, stored, this.samples, isTransient && resolves);
  }

  /** A texture of the target's size, made on first use and dropped when the size changes. */
  attachment(purpose: string, format: GPUTextureFormat, stored = format, sampleCount = this.samples): Attachment {
    return this.reserve(purpose, format, stored, sampleCount, false);
  }

  /** A tiled GPU keeps a transient attachment on its chip, with no memory behind it. */
  private reserve(
    purpose: string,
    format: GPUTextureFormat,
    stored: GPUTextureFormat,
    sampleCount: number,
    mayBeTransient: boolean,
  ): Attachment {
    const { gpu } = this;
    if (this.generation !== gpu.generation) this.release();
    const isTransient =
      mayBeTransient &&
      this.switches < MAX_SWITCHES &&
      gpu.features.transientAttachments &&
      'TRANSIENT_ATTACHMENT' in GPUTextureUsage;
    const known = this.attachments.get(purpose);
    if (known?.isTransient === isTransient) return known;
    if (known) this.switches++;
    gpu.release(known?.texture);

    const { RENDER_ATTACHMENT, TRANSIENT_ATTACHMENT, TEXTURE_BINDING, COPY_SRC, COPY_DST } = GPUTextureUsage;
    const label = `${this.name} ${purpose}`;
    const usage = RENDER_ATTACHMENT | (isTransient ? TRANSIENT_ATTACHMENT : TEXTURE_BINDING | COPY_SRC | COPY_DST);
    const size = [this.width, this.height];
    const formats = isTransient ? { format } : { format: stored, viewFormats: [format] };
    const texture = gpu.createTexture({ label, size, ...formats, sampleCount, usage }, () => this.giveUp());
    const attachment = { texture, view: texture.createView({ label, format }), isTransient };
    this.attachments.set(purpose, attachment);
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
    this.switches = 0;
    this.generation = this.gpu.generation;
  }
}
