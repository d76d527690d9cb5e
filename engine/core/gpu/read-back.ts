// Copies that reach the CPU later. Each returns a function to call once the encoder is submitted.
import { DrawbridgeError } from './errors.ts';
import type { Gpu } from './gpu.ts';

export type PendingRead = () => Promise<ArrayBuffer>;

function createStaging(gpu: Gpu, size: number): [GPUBuffer, PendingRead] {
  const staging = gpu.createBuffer({
    label: 'read-back',
    size,
    usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ,
  });
  const read = async () => {
    try {
      await staging.mapAsync(GPUMapMode.READ);
      return staging.getMappedRange().slice(0);
    } catch (cause) {
      throw new DrawbridgeError('device-lost', 'The device was lost during a read-back. Ask again.', { cause });
    } finally {
      gpu.release(staging);
    }
  };
  return [staging, read];
}

export function readBuffer(gpu: Gpu, encoder: GPUCommandEncoder, source: GPUBuffer, bytes: number): PendingRead {
  const [staging, read] = createStaging(gpu, bytes);
  encoder.copyBufferToBuffer(source, 0, staging, 0, bytes);
  return read;
}

/** Reads the top level, as rows without padding. */
export function readTexture(
  gpu: Gpu,
  encoder: GPUCommandEncoder,
  texture: GPUTexture,
  texelBytes: number,
): PendingRead {
  const { width, height } = texture;
  const rowBytes = width * texelBytes;
  const bytesPerRow = Math.ceil(rowBytes / 256) * 256;
  const [buffer, read] = createStaging(gpu, bytesPerRow * height);
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [width, height]);
  return async () => {
    const padded = await read();
    const rows = new Uint8Array(rowBytes * height);
    for (let y = 0; y < height; y++) rows.set(new Uint8Array(padded, y * bytesPerRow, rowBytes), y * rowBytes);
    return rows.buffer;
  };
}
