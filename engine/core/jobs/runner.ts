// The half of a job that does the work, in a worker or on the calling thread. It is built into every worker's script.
import { messageOf } from '../gpu/errors.ts';

/** Readies a job's WebAssembly, and gives the function that does the work. */
export type Start<Input, Output> = (wasmUrl: string) => Promise<(input: Input) => Output>;

export type Reply = { output?: unknown; error?: string };

/** Tells a job's worker from one of the game's, in which a job may have to run as on any calling thread. */
export const WORKER_NAME = 'drawbridge job';

/** The default export of a `.job.ts` file, which is also the entry point of its worker. */
export function defineJob<Input, Output>(start: Start<Input, Output>): Start<Input, Output> {
  if ((globalThis as { name?: string }).name === WORKER_NAME) serve(start);
  return start;
}

/** Works through inputs in order. */
export async function openRunner<Input, Output>(start: Start<Input, Output>, wasmUrl: string) {
  let ready = start(wasmUrl);
  await ready;
  return (input: Input): Promise<Output> => {
    const before = ready;
    const output = before.then((work) => work(input));
    // A damaged file can leave WebAssembly in any state, so the next one gets a fresh instance.
    ready = output.then(
      () => before,
      () => start(wasmUrl).catch(() => before),
    );
    return output;
  };
}

/** The first message starts the job, and each later one is an input. Each gets a reply, in order. */
function serve<Input, Output>(start: Start<Input, Output>): void {
  let run: ((input: Input) => Promise<Output>) | undefined;
  globalThis.onmessage = async ({ data }) => {
    const reply: Reply = {};
    try {
      if (run) reply.output = await run(data);
      else run = await openRunner(start, data);
    } catch (error) {
      reply.error = messageOf(error);
    }
    postMessage(reply, { transfer: buffersIn(reply) });
  };
}

export function buffersIn(value: unknown): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) return [value.buffer as ArrayBuffer];
  return typeof value === 'object' && value ? [...new Set(Object.values(value).flatMap(buffersIn))] : [];
}
