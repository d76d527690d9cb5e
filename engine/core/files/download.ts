import { DrawbridgeError, messageOf } from '../gpu/errors.ts';

export type Bytes = Uint8Array<ArrayBuffer>;

/** Bytes read so far, of the model and the files that it names. `total` rises as more of them become known. */
export interface LoadProgress {
  loaded: number;
  total: number;
}

/** Reads the files of one load, and sums their progress. */
export class Downloads {
  /** A file that is longer, or says that it is, is refused. */
  maxBytes = Infinity;
  readonly signal: AbortSignal;
  private readonly onProgress: ((progress: LoadProgress) => void) | undefined;
  private loaded = 0;
  private total = 0;

  constructor(signal: AbortSignal, onProgress?: (progress: LoadProgress) => void) {
    this.signal = signal;
    this.onProgress = onProgress;
  }

  /** `subject` opens the message of a failure. Also gives the address that redirects have led to. */
  async fetch(subject: string, url: URL, expected = 0): Promise<{ bytes: Bytes; url: string }> {
    this.total += expected;
    const cure = 'Check the address, the network, and that the server allows this origin.';
    const response = await this.attempt(subject, cure, fetch(url, { signal: this.signal }));
    if (!response.ok) {
      void response.body?.cancel();
      const answer = `${response.status} ${response.statusText}`.trim();
      throw new DrawbridgeError(
        'load-failed',
        `${subject} cannot be read: ${url} answers ${answer}. Check the address.`,
      );
    }
    const length = Number(response.headers.get('content-length')) || expected;
    this.total += length - expected;
    return { bytes: await this.drain(subject, cure, response.body, length), url: response.url || url.href };
  }

  read(subject: string, blob: Blob): Promise<Bytes> {
    this.total += blob.size;
    return this.drain(subject, 'Choose the file again.', blob.stream(), blob.size);
  }

  /** Counts bytes that are at hand already. */
  count(bytes: Bytes): Bytes {
    this.advance(bytes.length, bytes.length);
    return bytes;
  }

  private async drain(subject: string, cure: string, stream: ReadableStream<Bytes> | null, expected: number) {
    const reader = stream?.getReader();
    const chunks: Bytes[] = [];
    let length = 0;
    while (reader) {
      if (expected > this.maxBytes) {
        reader.cancel().catch(() => {});
        throw new DrawbridgeError('limit-exceeded', `${subject} has over ${this.maxBytes} bytes. Use a smaller file.`);
      }
      const { value } = await this.attempt(subject, cure, reader.read());
      this.signal.throwIfAborted();
      if (!value) break;
      chunks.push(value);
      length += value.length;
      // A compressed response is longer than its header says.
      this.advance(value.length, Math.max(0, length - expected));
      expected = Math.max(expected, length);
    }
    if (length < expected) this.advance(0, length - expected);
    const bytes = new Uint8Array(length);
    for (let i = 0, at = 0; i < chunks.length; at += chunks[i++].length) bytes.set(chunks[i], at);
    return bytes;
  }

  /** Adds to the progress. */
  advance(loaded: number, total: number): void {
    this.loaded += loaded;
    this.total += total;
    this.onProgress?.({ loaded: this.loaded, total: this.total });
  }

  private attempt<T>(subject: string, cure: string, step: Promise<T>): Promise<T> {
    return step.catch((cause) => {
      this.signal.throwIfAborted();
      throw new DrawbridgeError('load-failed', `${subject} cannot be read (${messageOf(cause)}). ${cure}`, { cause });
    });
  }
}
