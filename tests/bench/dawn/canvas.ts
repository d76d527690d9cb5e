// Dawn for Node has no canvas. This one is its own context, and draws into a texture.
import { encode } from 'fast-png';

export class TextureCanvas {
  readonly canvas = this;
  readonly width: number;
  readonly height: number;
  #device!: GPUDevice;
  #texture!: GPUTexture;

  constructor(width: number, height: number) {
    this.width = width;
    this.height = height;
  }

  getContext(): this {
    return this;
  }

  configure({ device, format, viewFormats, usage = GPUTextureUsage.RENDER_ATTACHMENT }: GPUCanvasConfiguration): void {
    const size = [this.width, this.height];
    this.#device = device;
    this.#texture = device.createTexture({ size, format, viewFormats, usage: usage | GPUTextureUsage.COPY_SRC });
  }

  getCurrentTexture(): GPUTexture {
    return this.#texture;
  }

  /** In base64. */
  async toPng(): Promise<string> {
    const { width, height } = this;
    const bytesPerRow = Math.ceil(width / 64) * 256;
    const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
    const buffer = this.#device.createBuffer({ size: bytesPerRow * height, usage });
    const encoder = this.#device.createCommandEncoder();
    encoder.copyTextureToBuffer({ texture: this.#texture }, { buffer, bytesPerRow }, [width, height]);
    this.#device.queue.submit([encoder.finish()]);
    await buffer.mapAsync(GPUMapMode.READ);
    const texels = new Uint8Array(buffer.getMappedRange());
    const order = this.#texture.format.startsWith('bgra') ? [2, 1, 0] : [0, 1, 2];
    const data = new Uint8Array(3 * width * height).map((_, at) => {
      const pixel = Math.floor(at / 3);
      return texels[Math.floor(pixel / width) * bytesPerRow + 4 * (pixel % width) + order[at % 3]];
    });
    buffer.destroy();
    return Buffer.from(encode({ width, height, data, channels: 3 })).toString('base64');
  }
}
