import type { Gpu } from './gpu.ts';

const MIN_BYTES = 256;
/** Unchanged words between two changes are sent along, up to about the cost of another call. */
const MAX_GAP = 2048;
/** Beyond this many dirty ranges, they are joined without waiting for the upload. */
const MAX_RANGES = 1024;

/** A buffer whose contents only the GPU needs. Growing it loses them. */
export class ScratchBuffer {
  /** Called when growing fails, with the size wanted and the size before, in bytes. The next use tries again. */
  onOutOfMemory: ((wanted: number, before: number) => void) | undefined;
  private readonly gpu: Gpu;
  private readonly label: string;
  private readonly usage: GPUBufferUsageFlags;
  private current: GPUBuffer | undefined;
  private bytes = 0;
  private generation = -1;

  constructor(gpu: Gpu, label: string, usage: GPUBufferUsageFlags) {
    this.gpu = gpu;
    this.label = label;
    this.usage = usage | GPUBufferUsage.COPY_DST | GPUBufferUsage.COPY_SRC;
  }

  /** Makes room for `bytes`, times `slack` if it has to grow. Returns whether the buffer is a new, empty one. */
  reserve(bytes: number, slack = 1): boolean {
    if (bytes <= this.bytes && this.generation === this.gpu.generation) return false;
    const wanted = Math.max(MIN_BYTES, bytes, Math.min(bytes * slack, this.gpu.maxStorageBytes));
    const before = this.bytes;
    this.gpu.release(this.current);
    this.bytes = Math.ceil(wanted / 16) * 16;
    this.generation = this.gpu.generation;
    this.current = this.gpu.createBuffer({ label: this.label, size: this.bytes, usage: this.usage }, () => {
      if (!this.onOutOfMemory) return;
      this.onOutOfMemory(this.bytes, before);
      this.destroy();
    });
    return true;
  }

  /** Grows on the GPU, keeping its contents. Nothing if there is no need, or there are none. */
  extend(bytes: number): GPUBuffer | undefined {
    const { gpu, current } = this;
    if (!current || bytes <= this.bytes || this.generation !== gpu.generation) return undefined;
    this.current = undefined;
    this.reserve(bytes);
    // A pass of the frame may be open, so this goes ahead of the frame.
    const encoder = gpu.device.createCommandEncoder();
    encoder.copyBufferToBuffer(current, 0, this.buffer, 0, current.size);
    gpu.device.queue.submit([encoder.finish()]);
    gpu.release(current);
    return this.buffer;
  }

  get buffer(): GPUBuffer {
    if (this.generation !== this.gpu.generation) this.reserve(this.bytes);
    return this.current as GPUBuffer;
  }

  destroy(): void {
    this.gpu.release(this.current);
    this.bytes = 0;
    this.generation = -1;
  }
}

/** Words kept on the CPU and copied to a buffer where they changed. Growing replaces `words` and `floats`. */
export class MirroredBuffer {
  words: Uint32Array<ArrayBuffer>;
  floats: Float32Array<ArrayBuffer>;
  /** The words from here on are not copied. */
  limit = Infinity;
  /** Whether growing copies what is on the GPU, in place of uploading it again. Only the CPU may write to such a buffer. */
  growsByCopy = false;
  /** Rises with each edit. */
  revision = 0;
  readonly storage: ScratchBuffer;
  private readonly gpu: Gpu;
  private uploadedTo: GPUBuffer | undefined;
  /** Pairs of start and end. */
  private readonly dirty: number[] = [];

  constructor(gpu: Gpu, label: string, usage: GPUBufferUsageFlags, length = 64) {
    this.gpu = gpu;
    this.storage = new ScratchBuffer(gpu, label, usage);
    this.words = new Uint32Array(length);
    this.floats = new Float32Array(this.words.buffer);
  }

  /** Call before writing `count` words from `start`: makes room for them and queues their upload. */
  edit(start: number, count: number): void {
    const end = start + count;
    this.reserve(end);
    this.revision++;
    const { dirty } = this;
    const last = dirty.length - 2;
    if (last >= 0 && start <= dirty[last + 1] && end >= dirty[last]) {
      dirty[last] = Math.min(dirty[last], start);
      dirty[last + 1] = Math.max(dirty[last + 1], end);
    } else if (dirty.push(start, end) > MAX_RANGES * 2) {
      for (let gap = MAX_GAP; dirty.length > MAX_RANGES; gap *= 2) joinRanges(dirty, gap);
    }
  }

  /** Writes `words` from `start`, unless they are there already. */
  update(start: number, words: Uint32Array): void {
    let same = 0;
    while (same < words.length && words[same] === this.words[start + same]) same++;
    if (same === words.length) return;
    this.edit(start, words.length);
    this.words.set(words, start);
  }

  /** The buffer, brought up to date. */
  flush(): GPUBuffer {
    const { dirty, gpu, words } = this;
    const length = Math.min(words.length, this.limit);
    if (this.growsByCopy && this.limit === Infinity)
      this.uploadedTo = this.storage.extend(length * 4) ?? this.uploadedTo;
    this.storage.reserve(length * 4);
    const { buffer } = this.storage;
    if (buffer !== this.uploadedTo) {
      this.uploadedTo = buffer;
      gpu.write(buffer, 0, words, 0, length);
    } else {
      if (dirty.length > 8) joinRanges(dirty, MAX_GAP);
      for (let i = 0; i < dirty.length; i += 2) {
        if (dirty[i] < length) gpu.write(buffer, dirty[i], words, dirty[i], Math.min(dirty[i + 1], length) - dirty[i]);
      }
    }
    dirty.length = 0;
    return buffer;
  }

  destroy(): void {
    this.storage.destroy();
  }

  /** Makes room for `length` words. */
  reserve(length: number): void {
    if (length <= this.words.length) return;
    const doubled = Math.min(this.words.length * 2, this.gpu.maxStorageBytes / 4);
    const words = new Uint32Array(Math.max(length, doubled));
    words.set(this.words);
    this.words = words;
    this.floats = new Float32Array(words.buffer);
  }
}

/** Joins pairs of start and end that lie at most `gap` apart. */
function joinRanges(ranges: number[], gap: number): void {
  // Which start goes with which end makes no difference to their union.
  const [starts, ends] = [0, 1].map((side) => Uint32Array.from(ranges.filter((_, i) => i % 2 === side)).sort());
  ranges.length = 0;
  starts.forEach((start, i) => {
    if (i > 0 && start <= ends[i - 1] + gap) ranges[ranges.length - 1] = ends[i];
    else ranges.push(start, ends[i]);
  });
}
