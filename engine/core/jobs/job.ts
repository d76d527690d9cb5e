// Long work, such as decoding or simplifying, done in a worker. The package holds each worker's script as a string, so
// a game's bundler has nothing to find or copy. Where no worker can start, the same code runs on the calling thread.
import { OnDemand } from '../files/decoders/on-demand.ts';
import type { Checks } from '../gpu/checks.ts';
import { buffersIn, openRunner, type Reply, type Start, WORKER_NAME } from './runner.ts';

/** The imports of a `.job.ts` file as a worker and as a module, and of the WebAssembly that the two share. */
interface JobCode<Input, Output> {
  worker(): Promise<{ default: new (options: { name: string }) => Worker }>;
  local(): Promise<{ default: Start<Input, Output> }>;
  wasm?(): Promise<{ default: string }>;
}

/** WebAssembly never gives memory back, so a worker that has had nothing to do for this long is ended. */
const IDLE_MS = 5000;

export class Job<Input, Output> {
  private readonly runner: OnDemand<(input: Input) => Promise<Output>>;
  private worker: Worker | undefined;
  /** For each message that the worker has yet to answer. */
  private readonly waiting: ((reply: Reply) => void)[] = [];
  private running = 0;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(name: string, code: JobCode<Input, Output>) {
    this.runner = new OnDemand(name, async () => {
      const wasm = await code.wasm?.();
      // A worker that was made from a string cannot resolve a path.
      const wasmUrl = wasm ? new URL(wasm.default, globalThis.location?.href).href : '';
      try {
        if (typeof Worker === 'function')
          return await this.startWorker(new (await code.worker()).default({ name: WORKER_NAME }), wasmUrl);
      } catch {
        // A Content Security Policy forbids it. Any other cause shows again below.
        this.endWorker();
      }
      return openRunner((await code.local()).default, wasmUrl);
    });
  }

  /** Takes the buffers of `input` away, so give copies. Rejects with a plain `Error` if the work itself fails. */
  async run(check: Checks, input: Input): Promise<Output> {
    clearTimeout(this.idleTimer);
    this.running++;
    try {
      return await (await this.runner.load(check))(input);
    } finally {
      if (--this.running === 0 && this.worker) this.idleTimer = setTimeout(() => this.stop(), IDLE_MS);
    }
  }

  private async startWorker(worker: Worker, wasmUrl: string) {
    const { waiting } = this;
    const send = (message: unknown) =>
      new Promise<Output>((resolve, reject) => {
        if (this.worker !== worker) throw new Error('its worker has stopped');
        worker.postMessage(message, buffersIn(message));
        waiting.push(({ output, error }) =>
          error === undefined ? resolve(output as Output) : reject(new Error(error)),
        );
      });
    let hasStarted = false;
    this.worker = worker;
    worker.onmessage = ({ data }) => waiting.shift()?.(data);
    worker.onerror = worker.onmessageerror = (event: Event) => {
      event.preventDefault();
      if (hasStarted) this.stop();
      else this.endWorker();
    };
    await send(wasmUrl);
    hasStarted = true;
    return send;
  }

  private stop(): void {
    this.endWorker();
    this.runner.forget();
  }

  private endWorker(): void {
    this.worker?.terminate();
    this.worker = undefined;
    for (const settle of this.waiting.splice(0)) settle({ error: 'its worker has stopped' });
  }
}
