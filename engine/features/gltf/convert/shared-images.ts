// One decoded image, and one texture for each colour space, for all the models that hold the same bytes.
import type { Bytes } from '../../../core/files/download.ts';
import { blockOf } from '../../../core/gpu/formats.ts';
import type { TextureHandle } from '../../../core/resources/handles.ts';
import { Interner } from '../../../core/resources/interner.ts';
import type { Texture } from '../../../core/resources/texture.ts';
import type { TextureOptions } from '../../../core/resources/texture-options.ts';
import type { Textures } from '../../../core/resources/textures.ts';
import type { Frame } from '../../../frame/frame.ts';
import { uploadTexture } from '../../images/upload-texture.ts';
import { Holdings } from './holdings.ts';

/** The format is the linear one. A material that reads colours takes its sRGB twin. */
export type Texels = TextureOptions & { format: GPUTextureFormat; source?: ImageBitmap };

/** An image as one model holds it. */
export interface DecodedImage {
  readonly texels: Texels;
  /** Its texture for colours or for data, made if no model has it yet. */
  textureFor(isColor: boolean): TextureHandle;
}

export class SharedImages {
  private readonly frame: Frame;
  private readonly textures: Textures;
  private readonly images = new Interner<{ decoded: Promise<Texels>; holdings: Holdings }>();
  private readonly uploads = new Interner<{ texture: Texture; done: Promise<void> }>();
  private readonly digests = new WeakMap<Bytes, Promise<string>>();

  constructor(frame: Frame) {
    this.frame = frame;
    this.textures = frame.scene.resources.textures;
  }

  /** Calls `decode` unless another model has. `pending` gains the uploads that the model must wait for. */
  async acquire(
    bytes: Bytes,
    label: string,
    decode: () => Promise<Texels>,
    holdings: Holdings,
    pending: Promise<void>[],
  ): Promise<DecodedImage> {
    if (!this.digests.has(bytes)) this.digests.set(bytes, digestOf(bytes));
    const key = (await this.digests.get(bytes)) as string;
    const image = this.images.acquire(key, () => {
      const own = new Holdings();
      return { holdings: own, decoded: decode().then((texels) => own.keep(texels, () => texels.source?.close())) };
    });
    holdings.keep(image, () => this.images.release(image) && image.holdings.release());
    const texels = await image.decoded;

    const textureFor = (isColor: boolean) => {
      const curved = `${texels.format}-srgb` as GPUTextureFormat;
      // Floats are linear, and have no such twin.
      const format = isColor && blockOf(curved) ? curved : texels.format;
      const upload = this.uploads.acquire(`${key} ${format}`, () => this.upload(texels, format, label));
      holdings.keep(upload, () => this.uploads.release(upload) && this.remove(upload.texture));
      pending.push(upload.done);
      return upload.texture.handle;
    };
    return { texels, textureFor };
  }

  private upload(texels: Texels, format: GPUTextureFormat, label: string) {
    const { textures } = this;
    const texture = textures.registry.get(textures.create({ ...texels, format, label })) as Texture;
    // The texture has copied these, and one copy is enough.
    if (texels.data) texels.data = texture.contents.data;
    return { texture, done: uploadTexture(this.frame, texture) };
  }

  private remove(texture: Texture): void {
    if (this.textures.registry.get(texture.handle) === texture) this.textures.remove(texture);
  }
}

/** WebGPU needs a secure context, so this is always there. It works off the calling thread. */
async function digestOf(bytes: Bytes): Promise<string> {
  return new Uint32Array(await crypto.subtle.digest('SHA-256', bytes)).join();
}
