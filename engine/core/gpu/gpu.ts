// The current device, and a tally of what was made on it. Nothing else holds a device: other modules keep GPU objects
// behind `perDevice` or `madeOf`, so that they are made again after a loss without being told.
import type { Features, OpenedDevice } from './device.ts';
import { DrawbridgeError, type Report } from './errors.ts';
import { textureBytes } from './formats.ts';
import type { Probe } from './probe.ts';

export interface GpuCounts {
  gpuBytes: number;
  gpuObjects: number;
  pipelinesCompiled: number;
}

type Allocation = GPUBuffer | GPUTexture;
type Labelled<T> = T & { label: string };

const STARVED_MS = 5000;

function isSamePart(part: unknown, other: unknown): boolean {
  const [a, b] = [part, other] as Partial<GPUBufferBinding>[];
  return a === b || (a.buffer !== undefined && a.buffer === b.buffer && a.offset === b.offset && a.size === b.size);
}

export class Gpu {
  device: GPUDevice;
  adapterInfo: GPUAdapterInfo;
  readonly features: Features;
  readonly counts: GpuCounts;
  readonly report: Report;
  readonly probes = new Set<Probe>();
  /** Pipelines that have not been needed yet. */
  readonly coldPipelines = new Set<{ warm(): void }>();
  /** Pipelines that are compiling and parts that are loading. `capture` and `compile` wait for them. */
  readonly pending = new Set<Promise<void>>();
  /** Set while a frame is gone through only to find its pipelines. They then compile in the background. */
  isRehearsing = false;
  /** Since the last frame ended. */
  bytesUploaded = 0;
  /** Whether a frame is under way and profilers are attached to it. */
  isProbed = false;
  /** Rises with each new device. */
  generation = 0;
  /** Rises whenever something that can be bound comes or goes. Bind groups and bundles then check what they hold. */
  epoch = 0;
  /** Until this time, validation errors are taken to follow from an allocation that failed. */
  starvedUntil = 0;

  private readonly allocations = new Map<Allocation, number>();
  private readonly sharedObjects = new Map<string, unknown>();
  /** The labels whose latest allocation failed, and was reported. */
  private readonly unallocated = new Set<string>();
  private released: Allocation[] = [];
  private encoding = false;
  /** Reading the device's limits and features is a call into the browser, so they are cached. */
  private readonly facts = this.perDevice(() => {
    const { features, limits } = this.device;
    const depthFormat: GPUTextureFormat = features.has('depth32float-stencil8')
      ? 'depth32float-stencil8'
      : 'depth24plus-stencil8';
    const maxStorageBytes = Math.min(limits.maxBufferSize, limits.maxStorageBufferBindingSize, 2 ** 30);
    return { depthFormat, maxStorageBytes, maxTextureSize: limits.maxTextureDimension2D };
  });

  constructor(opened: OpenedDevice, features: Features, counts: GpuCounts, report: Report) {
    this.device = opened.device;
    this.adapterInfo = opened.adapterInfo;
    this.features = features;
    this.counts = counts;
    this.report = report;
  }

  replaceDevice(opened: OpenedDevice): void {
    this.releaseAll();
    this.device = opened.device;
    this.adapterInfo = opened.adapterInfo;
    this.generation++;
    this.epoch++;
  }

  get depthFormat(): GPUTextureFormat {
    return this.facts().depthFormat;
  }

  get maxTextureSize(): number {
    return this.facts().maxTextureSize;
  }

  get maxStorageBytes(): number {
    return this.facts().maxStorageBytes;
  }

  /** A getter for a value that is made on first use, and again on a new device. */
  perDevice<T>(make: () => T): () => T {
    let value: T;
    let madeIn = -1;
    return () => {
      if (madeIn !== this.generation) {
        value = make();
        madeIn = this.generation;
      }
      return value;
    };
  }

  /** Like `perDevice`, for a value that refers to buffers or textures that may be replaced. */
  perEpoch<T>(make: () => T): () => T {
    let value: T;
    let madeIn = -1;
    return () => {
      if (madeIn !== this.epoch) {
        value = make();
        madeIn = this.epoch;
      }
      return value;
    };
  }

  /**
   * A getter for a bind group or bundle. Its parts are listed once in each epoch, and it is made again only if one of
   * them is another, so that a new buffer or texture disturbs only what uses it.
   */
  madeOf<Part, T>(listParts: () => Part[], make: (parts: Part[]) => T): () => T {
    let known: Part[] = [];
    let value: T;
    let madeIn = -1;
    return this.perEpoch(() => {
      const parts = listParts();
      const holds = known.length === parts.length && known.every((part, i) => isSamePart(part, parts[i]));
      if (!holds || madeIn !== this.generation) value = make(parts);
      known = parts;
      madeIn = this.generation;
      return value;
    });
  }

  /** One object for each key and device. Never evicted, so keys must come from a small set. */
  shared<T>(key: string, make: () => T): T {
    if (!this.sharedObjects.has(key)) this.sharedObjects.set(key, make());
    return this.sharedObjects.get(key) as T;
  }

  /** Starts to compile the pipelines that have not been needed yet. */
  warmAll(): void {
    for (const pipeline of this.coldPipelines) pipeline.warm();
  }

  sampler(descriptor: GPUSamplerDescriptor): GPUSampler {
    return this.shared(JSON.stringify(descriptor), () =>
      this.device.createSampler({ label: 'sampler', ...descriptor }),
    );
  }

  createBuffer(descriptor: Labelled<GPUBufferDescriptor>, onOutOfMemory?: () => void): GPUBuffer {
    const buffer = this.watchMemory(descriptor.label, () => this.device.createBuffer(descriptor), onOutOfMemory);
    this.track(buffer, descriptor.size);
    return buffer;
  }

  createTexture(descriptor: Labelled<GPUTextureDescriptor>, onOutOfMemory?: () => void): GPUTexture {
    const texture = this.watchMemory(descriptor.label, () => this.device.createTexture(descriptor), onOutOfMemory);
    this.track(texture, textureBytes(texture));
    return texture;
  }

  /** Destroys a buffer or texture; in mid-frame, once the commands that may use it are submitted. */
  release(allocation: Allocation | undefined): void {
    const bytes = allocation && this.allocations.get(allocation);
    if (!allocation || bytes === undefined) return;
    this.allocations.delete(allocation);
    this.count(allocation, -bytes, -1);
    if (this.encoding) this.released.push(allocation);
    else allocation.destroy();
  }

  releaseAll(): void {
    for (const allocation of [...this.allocations.keys()]) this.release(allocation);
    this.sharedObjects.clear();
  }

  /** Uploads `count` 32-bit words, from word `from` of the source to word `to` of the buffer. */
  write(buffer: GPUBuffer, to: number, source: Uint32Array | Int32Array | Float32Array, from: number, count: number) {
    this.device.queue.writeBuffer(buffer, to * 4, source.buffer, source.byteOffset + from * 4, count * 4);
    this.bytesUploaded += count * 4;
  }

  /** Records commands and submits them, unless `record` throws. */
  submit<T>(label: string, record: (encoder: GPUCommandEncoder) => T): T {
    const encoder = this.device.createCommandEncoder({ label });
    this.encoding = true;
    try {
      const result = record(encoder);
      this.device.queue.submit([encoder.finish({ label })]);
      return result;
    } finally {
      this.encoding = false;
      while (this.released.length > 0) this.released.pop()?.destroy();
    }
  }

  beginComputePass(encoder: GPUCommandEncoder, label: string): GPUComputePassEncoder {
    return encoder.beginComputePass(this.timed({ label }));
  }

  beginRenderPass(encoder: GPUCommandEncoder, descriptor: Labelled<GPURenderPassDescriptor>): GPURenderPassEncoder {
    return encoder.beginRenderPass(this.timed(descriptor));
  }

  private timed<T extends Labelled<GPUComputePassDescriptor>>(descriptor: T): T {
    if (!this.isProbed) return descriptor;
    // A pass has one pair of timestamps, so the first profiler that wants them gets them.
    for (const probe of this.probes)
      descriptor.timestampWrites ??= probe.timestampWrites(descriptor.label, 'colorAttachments' in descriptor);
    return descriptor;
  }

  private track(allocation: Allocation, bytes: number): void {
    this.allocations.set(allocation, bytes);
    this.count(allocation, bytes, 1);
  }

  private count(allocation: Allocation, bytes: number, objects: number): void {
    this.counts.gpuBytes += bytes;
    this.counts.gpuObjects += objects;
    const isReadBack = 'mapState' in allocation && allocation.usage & GPUBufferUsage.MAP_READ;
    if (!isReadBack) this.epoch++;
  }

  /**
   * Reports a failed allocation, which invalidates every frame that uses it. `onOutOfMemory` lets its owner recover.
   */
  private watchMemory<T extends Allocation>(label: string, create: () => T, onOutOfMemory?: () => void): T {
    const { device, unallocated } = this;
    device.pushErrorScope('out-of-memory');
    const allocation = create();
    device.popErrorScope().then(
      (error) => {
        if (!error) return void unallocated.delete(label);
        this.starvedUntil = performance.now() + STARVED_MS;
        if (this.allocations.has(allocation)) onOutOfMemory?.();
        if (unallocated.has(label)) return;
        unallocated.add(label);
        const cure = 'Destroy resources that are not in use, or make them smaller.';
        this.report(new DrawbridgeError('out-of-memory', `The GPU has no memory left for ${label}. ${cure}`));
      },
      () => {}, // Rejected only with the device, whose loss is reported by itself.
    );
    return allocation;
  }
}
