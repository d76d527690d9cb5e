// Times frames for the governor: on the GPU where the device has timestamps, so that a game which is short of main-thread
// time keeps its pixels; otherwise by the clock.

import { ScratchBuffer } from '../../../core/gpu/buffers.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import type { Dispatch } from '../../../core/gpu/kernel.ts';
import { Kernel } from '../../../core/gpu/kernel.ts';
import { readBuffer } from '../../../core/gpu/read-back.ts';
import type { FrameContext } from '../../../frame/feature.ts';
import type { Governor } from './governor.ts';

const MAX_READS_IN_FLIGHT = 3;
/** A longer interval is a pause, such as a hidden tab. */
const LONGEST_INTERVAL = 2000;

/** Metal writes no timestamps for a pass without work. */
const MARKER = `@group(0) @binding(0) var<storage, read_write> word: u32;
@compute @workgroup_size(1) fn mark() { word = 0u; }`;

export class FrameClock {
  private readonly gpu: Gpu;
  private readonly queries: () => GPUQuerySet | undefined;
  private readonly results: ScratchBuffer;
  private readonly mark: Dispatch;
  private readsInFlight = 0;
  private isTiming = false;
  private lastBegin: number | undefined;

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.results = new ScratchBuffer(gpu, 'frame timestamps', GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.STORAGE);
    this.queries = gpu.perDevice(() =>
      gpu.device.features.has('timestamp-query')
        ? gpu.device.createQuerySet({ label: 'frame time', type: 'timestamp', count: 2 })
        : undefined,
    );
    this.mark = new Kernel(gpu, 'frame time', MARKER).bind(() => [this.results.buffer]);
  }

  begin(encoder: GPUCommandEncoder, governor: Governor): void {
    const querySet = this.queries();
    this.isTiming = querySet !== undefined && this.readsInFlight < MAX_READS_IN_FLIGHT;
    if (querySet) {
      if (this.isTiming) this.stamp(encoder, { querySet, beginningOfPassWriteIndex: 0 });
      return;
    }
    const now = performance.now();
    const interval = now - (this.lastBegin ?? -Infinity);
    this.lastBegin = now;
    if (interval < LONGEST_INTERVAL) governor.noteInterval(interval);
  }

  end({ encoder, afterSubmit, output }: FrameContext, governor: Governor): void {
    const querySet = this.queries();
    if (!querySet || !this.isTiming || !output) return;
    this.stamp(encoder, { querySet, endOfPassWriteIndex: 1 });
    encoder.resolveQuerySet(querySet, 0, 2, this.results.buffer, 0);
    const read = readBuffer(this.gpu, encoder, this.results.buffer, 16);
    const { scale } = governor;
    const note = (bytes: ArrayBuffer) => {
      const [from, to] = new BigUint64Array(bytes);
      // Timestamps can run backwards.
      if (to >= from) governor.noteGpuTime(Number(to - from) / 1e6, scale);
    };
    afterSubmit.push(() => {
      this.readsInFlight++;
      read()
        .then(note, () => {})
        .finally(() => this.readsInFlight--);
    });
  }

  stop(): void {
    this.results.destroy();
    this.lastBegin = undefined;
  }

  private stamp(encoder: GPUCommandEncoder, timestampWrites: GPUComputePassTimestampWrites): void {
    const pass = encoder.beginComputePass({ label: 'frame time', timestampWrites });
    this.mark(pass, 1);
    pass.end();
  }
}
