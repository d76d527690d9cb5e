// Buffers that a game makes for its own shaders, compute passes and indirect draws.
import { ScratchBuffer } from '../gpu/buffers.ts';
import { Checks } from '../gpu/checks.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { readBuffer } from '../gpu/read-back.ts';
import { type BufferHandle, Registry } from './handles.ts';
import { bytesOf } from './texture-options.ts';

/** Options of `createBuffer`. The buffer has every usage but mapping. */
export interface BufferOptions {
  label?: string;
  /** In bytes, a multiple of 4. Default: the size of `data`. */
  size?: number;
  data?: ArrayBufferView;
}

export class GameBuffer {
  readonly handle: BufferHandle;
  readonly name: string;
  readonly size: number;
  /** Set once the GPU has had no memory for it. */
  failed = false;
  private readonly gpu: Gpu;
  private readonly storage: ScratchBuffer;
  /** What the CPU has written, for the next device. */
  private written: Uint32Array | undefined;

  constructor(gpu: Gpu, handle: BufferHandle, name: string, size: number) {
    const { STORAGE, INDIRECT, VERTEX, INDEX, UNIFORM, COPY_SRC, QUERY_RESOLVE } = GPUBufferUsage;
    this.gpu = gpu;
    this.handle = handle;
    this.name = name;
    this.size = size;
    this.storage = new ScratchBuffer(
      gpu,
      name,
      STORAGE | INDIRECT | VERTEX | INDEX | UNIFORM | COPY_SRC | QUERY_RESOLVE,
    );
    this.storage.onOutOfMemory = () => {
      this.failed = true;
    };
  }

  get buffer(): GPUBuffer {
    const { storage, written } = this;
    if (storage.reserve(this.size) && written) this.gpu.write(storage.buffer, 0, written, 0, written.length);
    return storage.buffer;
  }

  write(bytes: Uint8Array, offset: number): void {
    const { buffer } = this;
    this.written ??= new Uint32Array(this.size / 4);
    new Uint8Array(this.written.buffer).set(bytes, offset);
    this.gpu.write(buffer, offset / 4, this.written, offset / 4, bytes.length / 4);
  }

  destroy(): void {
    this.storage.destroy();
    this.written = undefined;
  }
}

export class GameBuffers {
  readonly registry = new Registry<'buffer', GameBuffer>('buffer');
  private readonly gpu: Gpu;

  constructor(gpu: Gpu) {
    this.gpu = gpu;
  }

  create(options: BufferOptions): BufferHandle {
    const check = new Checks('createBuffer');
    const { data, label } = check.options(options, ['label', 'size', 'data']);
    const size = check.integer('size', options.size ?? data?.byteLength, 4);
    if (size % 4 !== 0) check.reject('size', size, 'a multiple of 4');
    const limit = this.gpu.maxStorageBytes;
    if (size > limit) check.reject('size', size, `at most ${limit}, this device's limit`, 'limit-exceeded');
    const bytes = data === undefined ? undefined : fitting(check, data, 0, size);
    return this.registry.add(check, (handle) => {
      const buffer = new GameBuffer(this.gpu, handle, this.registry.nameOf(check, handle, label), size);
      if (bytes) buffer.write(bytes, 0);
      return buffer;
    });
  }

  update(handle: BufferHandle, data: ArrayBufferView, offset: number): void {
    const check = new Checks('updateBuffer');
    const buffer = this.registry.require(check, 'buffer', handle);
    buffer.write(fitting(check, data, offset, buffer.size), offset);
  }

  read(handle: BufferHandle): Promise<ArrayBuffer> {
    const { buffer, size } = this.registry.require(new Checks('readBuffer'), 'buffer', handle);
    return this.gpu.submit('read-back', (encoder) => readBuffer(this.gpu, encoder, buffer, size))();
  }

  destroy(handle: BufferHandle): void {
    const buffer = this.registry.require(new Checks('destroyBuffer'), 'buffer', handle);
    buffer.destroy();
    this.registry.remove(buffer);
  }

  /** What a shader binds: the buffer at its exact size, or zeros in place of one that is gone. */
  binding(buffer: GameBuffer): GPUBufferBinding {
    if (this.registry.get(buffer.handle) && !buffer.failed) return { buffer: buffer.buffer, size: buffer.size };
    const { gpu } = this;
    const zeros = () => gpu.createBuffer({ label: 'zeros', size: 65536, usage: GPUBufferUsage.STORAGE });
    return { buffer: gpu.shared('zeros', zeros) };
  }
}

function fitting(check: Checks, data: ArrayBufferView, offset: number, size: number): Uint8Array {
  const bytes = bytesOf(check, 'data', data);
  if (check.integer('offset', offset, 0, size) % 4 !== 0) check.reject('offset', offset, 'a multiple of 4');
  if (bytes.length % 4 !== 0 || offset + bytes.length > size) {
    check.reject('data.byteLength', bytes.length, `a multiple of 4 of at most ${size - offset}`);
  }
  return bytes;
}
