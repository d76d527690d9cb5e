// One download for all the models that name an image, kept for as long as one of them is loading or loaded.
import { untilAborted } from '../../../core/files/abort.ts';
import { type Bytes, Downloads, type LoadProgress } from '../../../core/files/download.ts';
import { DrawbridgeError } from '../../../core/gpu/errors.ts';
import { Interner } from '../../../core/resources/interner.ts';
import type { Holdings } from '../convert/holdings.ts';

class Download {
  readonly ended = new AbortController();
  readonly listeners = new Set<() => void>();
  progress: LoadProgress = { loaded: 0, total: 0 };
  readonly fetched: Promise<{ bytes: Bytes }>;

  constructor(url: URL) {
    const downloads = new Downloads(this.ended.signal, (progress) => {
      this.progress = progress;
      for (const listener of this.listeners) listener();
    });
    // Each load puts its own subject before the message of a failure.
    this.fetched = downloads.fetch('', url);
  }
}

export class SharedDownloads {
  private readonly downloads = new Interner<Download>();

  /** Counts towards the progress of `own`, and ends for this load with its signal. `vet` may refuse the bytes. */
  async fetch(subject: string, url: URL, own: Downloads, holdings: Holdings, vet: (bytes: Bytes) => void) {
    own.signal.throwIfAborted();
    const download = this.downloads.acquire(url.href, () => new Download(url));
    const release = () => this.downloads.release(download) && download.ended.abort();
    const failed = new AbortController();
    let counted: LoadProgress = { loaded: 0, total: 0 };
    const count = () => {
      const [before, now] = [counted, download.progress];
      counted = now;
      try {
        if (now.total > 0) own.advance(now.loaded - before.loaded, now.total - before.total);
      } catch (error) {
        // One game's `onProgress` must not fail the other loads.
        failed.abort(error);
      }
    };
    download.listeners.add(count);
    count();
    try {
      const fetched = download.fetched.catch((error) => {
        throw error instanceof DrawbridgeError
          ? new DrawbridgeError(error.code, subject + error.message, { cause: error.cause })
          : error;
      });
      const { bytes } = await untilAborted(fetched, AbortSignal.any([own.signal, failed.signal]));
      vet(bytes);
      return holdings.keep(bytes, release);
    } catch (error) {
      release();
      throw error;
    } finally {
      download.listeners.delete(count);
    }
  }
}
