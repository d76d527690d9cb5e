// Watches a device's uploads and blocking compiles, by standing in for those methods while a profiler records.
// So the renderer needs no code for it, and the game's own calls are seen too.
import { blockOf } from '../../../core/gpu/formats.ts';

export interface DeviceListener {
  /** Must call `write`. */
  upload(target: GPUBuffer | GPUTexture, bytes: number, write: () => void): void;
  pipelineBuilt(pipeline: GPUObjectBase): void;
}

type Method = (...given: never[]) => unknown;

/** Gives the function that undoes it. */
export function intercept<Owner extends Record<Key, Method>, Key extends string>(
  owner: Owner,
  key: Key,
  standIn: (call: () => unknown, ...given: Parameters<Owner[Key]>) => unknown,
): () => void {
  const own = Object.getOwnPropertyDescriptor(owner, key);
  function value(this: unknown, ...given: Parameters<Owner[Key]>) {
    return standIn(() => Reflect.apply(own?.value ?? Object.getPrototypeOf(owner)[key], this, given), ...given);
  }
  Object.defineProperty(owner, key, { value, configurable: true, writable: true });
  return () => {
    // Another tool has come on top, and calls this one.
    if ((owner[key] as Method) !== value) return;
    if (own) Object.defineProperty(owner, key, own);
    else delete owner[key];
  };
}

function bufferBytes(data: GPUAllowSharedBufferSource, offset = 0, size?: number): number {
  const unit = 'BYTES_PER_ELEMENT' in data ? Number(data.BYTES_PER_ELEMENT) : 1;
  return size === undefined ? data.byteLength - offset * unit : size * unit;
}

function regionBytes({ format }: GPUTexture, size: GPUExtent3DStrict): number {
  const [width = 1, height = 1, layers = 1] =
    'width' in size ? [size.width, size.height, size.depthOrArrayLayers] : size;
  const { bytes, side } = blockOf(format) ?? { bytes: 4, side: 1 };
  return Math.ceil(width / side) * Math.ceil(height / side) * layers * bytes;
}

/** Of a texture, without its mip levels. */
export const sizeOf = (target: GPUBuffer | GPUTexture): number =>
  'format' in target ? regionBytes(target, target) : target.size;

/** Gives the function that stops it. */
export function watchDevice(device: GPUDevice, listener: DeviceListener): () => void {
  const { queue } = device;
  const build = (call: () => unknown) => {
    const pipeline = call() as GPUObjectBase;
    listener.pipelineBuilt(pipeline);
    return pipeline;
  };
  const undos = [
    intercept(device, 'createRenderPipeline', build),
    intercept(device, 'createComputePipeline', build),
    intercept(queue, 'writeBuffer', (call, buffer, _, data, offset, size) =>
      listener.upload(buffer, bufferBytes(data, offset, size), call),
    ),
    intercept(queue, 'writeTexture', (call, { texture }, _, __, size) =>
      listener.upload(texture, regionBytes(texture, size), call),
    ),
    intercept(queue, 'copyExternalImageToTexture', (call, _, { texture }, size) =>
      listener.upload(texture, regionBytes(texture, size), call),
    ),
  ];
  return () => {
    for (const undo of undos) undo();
  };
}
