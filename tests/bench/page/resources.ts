// Tallies what a page makes on its device, from its first call on: pipelines, buffers and textures.
import { observe } from './observe.ts';

export const made = { pipelines: 0, bufferBytes: 0, textureBytes: 0 };

const sizes = new WeakMap<GPUBuffer | GPUTexture, number>();
const levels = new WeakMap<GPUTextureView, { texture: GPUTexture; level: number }>();

/** `GPUTextureUsage.TRANSIENT_ATTACHMENT`, which a browser may lack. */
const TRANSIENT = 0x20;

/** Drivers choose the layout of depth formats, so theirs is an estimate. */
export function texelBytes(format: GPUTextureFormat): number {
  if (format.startsWith('depth')) return format === 'depth32float-stencil8' ? 8 : format === 'depth16unorm' ? 2 : 4;
  if (/^(bc[14]|etc2-rgb8|eac-r11)/.test(format)) return 0.5;
  if (/^(bc|etc2|eac|astc|stencil)/.test(format)) return 1;
  const [, channels, bits] = /^([rgba]+)(8|16|32)/.exec(format) ?? [];
  return channels ? (channels.length * Number(bits)) / 8 : 4;
}

const samplesAt = ({ width, height, sampleCount }: GPUTexture, level: number) =>
  (width >> level || 1) * (height >> level || 1) * sampleCount;

/** The format of an attachment, and how many samples it has in all. */
export function describeAttachment(view: GPUTextureView | GPUTexture) {
  const { texture, level } = levels.get(view as GPUTextureView) ?? { texture: view as GPUTexture, level: 0 };
  return { format: texture.format, samples: samplesAt(texture, level) };
}

function textureBytes(texture: GPUTexture): number {
  if (texture.usage & TRANSIENT) return 0;
  let samples = 0;
  for (let level = 0; level < texture.mipLevelCount; level++) samples += samplesAt(texture, level);
  return samples * texture.depthOrArrayLayers * texelBytes(texture.format);
}

function tally(total: 'bufferBytes' | 'textureBytes', resource: GPUBuffer | GPUTexture, bytes: number): void {
  made[total] += bytes - (sizes.get(resource) ?? 0);
  sizes.set(resource, bytes);
}

export function watchResources(): void {
  const device = GPUDevice.prototype;
  const countPipeline = () => made.pipelines++;
  observe(device, 'createRenderPipeline', countPipeline);
  observe(device, 'createRenderPipelineAsync', countPipeline);
  observe(device, 'createComputePipeline', countPipeline);
  observe(device, 'createComputePipelineAsync', countPipeline);
  if (globalThis.WebGL2RenderingContext) observe(WebGL2RenderingContext.prototype, 'linkProgram', countPipeline);

  const { createBuffer } = device;
  device.createBuffer = function (descriptor) {
    const { usage, size } = descriptor;
    // Indirect arguments are copied out to be counted.
    const readable = usage & GPUBufferUsage.INDIRECT && { ...descriptor, usage: usage | GPUBufferUsage.COPY_SRC };
    const buffer = createBuffer.call(this, readable || descriptor);
    tally('bufferBytes', buffer, size);
    return buffer;
  };
  observe(device, 'createTexture', (_, __, texture) => tally('textureBytes', texture, textureBytes(texture)));
  observe(GPUBuffer.prototype, 'destroy', (buffer) => tally('bufferBytes', buffer, 0));
  observe(GPUTexture.prototype, 'destroy', (texture) => tally('textureBytes', texture, 0));
  observe(GPUTexture.prototype, 'createView', (texture, [descriptor], view) => {
    levels.set(view, { texture, level: descriptor?.baseMipLevel ?? 0 });
  });
}
