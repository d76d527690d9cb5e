// Brings a frame's timestamps and indirect buffer back from one device, without ever waiting for it.
// The frame's own encoder copies both into a staging buffer, which is mapped after the submit and read when it is
// ready. If the GPU is so far behind that every staging buffer is in use, the frame goes without a reading.
import type { Span } from './report.ts';
import { passSpans } from './timestamps.ts';

export interface GpuReading {
  passes: Span[] | null;
  /** The start of the indirect buffer. Valid only during the callback. */
  indirect: Uint32Array;
}

const MAX_IN_FLIGHT = 8;
/** WebGPU's largest query set has 4,096 queries. */
const MAX_PASSES = 2048;
const BYTES_PER_PASS = 2 * BigUint64Array.BYTES_PER_ELEMENT;
const LEAST_STAGING_BYTES = 4096;

export class GpuReadings {
  readonly device: GPUDevice;
  readonly #timer?: { querySet: GPUQuerySet; resolved: GPUBuffer };
  readonly #idle: GPUBuffer[] = [];
  readonly #inFlight = new Map<GPUBuffer, Promise<void>>();
  #labels: string[] = [];
  /** From the start of a frame that has room until its copy. Passes between frames, such as a loader's, are not timed. */
  #collecting = false;
  #copied?: { staging: GPUBuffer; indirectBytes: number };
  #destroyed = false;

  constructor(device: GPUDevice) {
    this.device = device;
    if (!device.features.has('timestamp-query')) return;
    this.#timer = {
      querySet: device.createQuerySet({ label: 'profiler timestamps', type: 'timestamp', count: 2 * MAX_PASSES }),
      resolved: device.createBuffer({
        label: 'profiler resolved timestamps',
        size: MAX_PASSES * BYTES_PER_PASS,
        usage: GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC,
      }),
    };
  }

  beginFrame(): void {
    // A frame that threw before its submit leaves its buffer here.
    if (this.#copied) this.#idle.push(this.#copied.staging);
    this.#copied = undefined;
    this.#labels = [];
    this.#collecting = this.#inFlight.size < MAX_IN_FLIGHT;
  }

  timestampWrites(label: string): GPURenderPassTimestampWrites | undefined {
    if (!this.#timer || !this.#collecting || this.#labels.length === MAX_PASSES) return undefined;
    const first = 2 * (this.#labels.push(label) - 1);
    return { querySet: this.#timer.querySet, beginningOfPassWriteIndex: first, endOfPassWriteIndex: first + 1 };
  }

  copy(encoder: GPUCommandEncoder, indirect: GPUBuffer, indirectBytes: number): void {
    if (!this.#collecting) return;
    this.#collecting = false;
    const timestampBytes = this.#labels.length * BYTES_PER_PASS;
    const staging = this.#takeStaging(timestampBytes + indirectBytes);
    if (this.#timer && timestampBytes > 0) {
      encoder.resolveQuerySet(this.#timer.querySet, 0, 2 * this.#labels.length, this.#timer.resolved, 0);
      encoder.copyBufferToBuffer(this.#timer.resolved, 0, staging, 0, timestampBytes);
    }
    if (indirectBytes > 0) encoder.copyBufferToBuffer(indirect, 0, staging, timestampBytes, indirectBytes);
    this.#copied = { staging, indirectBytes };
  }

  /** Call after the submit. `use` runs some frames later, or never if the device is lost first. */
  read(use: (reading: GpuReading) => void): void {
    if (!this.#copied) return;
    const { staging, indirectBytes } = this.#copied;
    const labels = this.#labels;
    this.#copied = undefined;
    const mapped = () => {
      // Destroying the device unmaps its buffers, which may happen between the mapping and this call.
      if (staging.mapState !== 'mapped') return;
      const bytes = staging.getMappedRange();
      use({
        passes: passSpans(labels, new BigUint64Array(bytes, 0, 2 * labels.length)),
        indirect: new Uint32Array(bytes, labels.length * BYTES_PER_PASS, indirectBytes / 4),
      });
      staging.unmap();
      if (this.#destroyed) staging.destroy();
      else this.#idle.push(staging);
    };
    const reading = staging.mapAsync(GPUMapMode.READ).then(mapped, () => staging.destroy());
    this.#inFlight.set(
      staging,
      reading.finally(() => this.#inFlight.delete(staging)),
    );
  }

  async settled(): Promise<void> {
    await Promise.all(this.#inFlight.values());
  }

  /** Readings on their way still arrive. */
  destroy(): void {
    this.#destroyed = true;
    this.#copied?.staging.destroy();
    for (const staging of this.#idle.splice(0)) staging.destroy();
    this.#timer?.querySet.destroy();
    this.#timer?.resolved.destroy();
  }

  #takeStaging(bytes: number): GPUBuffer {
    const idle = this.#idle.pop();
    if (idle && idle.size >= bytes) return idle;
    idle?.destroy();
    return this.device.createBuffer({
      label: 'profiler read-back',
      size: Math.max(LEAST_STAGING_BYTES, 2 ** Math.ceil(Math.log2(bytes))),
      usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
    });
  }
}
