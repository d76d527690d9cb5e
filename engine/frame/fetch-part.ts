import { warnIfSlow } from '../core/files/slow-import.ts';
import { DrawbridgeError, messageOf } from '../core/gpu/errors.ts';
import type { FrameState } from './frame-state.ts';

/** Hands a part of the renderer to `use` once its code has arrived. `capture` and `compile` wait for that. */
export function fetchPart<Part>(frame: FrameState, code: Promise<Part>, use: (part: Part) => void): Promise<void> {
  const { pending } = frame.batching.packetBuilder.pipelines;
  const loading = warnIfSlow(code)
    .then(use, (cause) => {
      const message = `A part of the renderer did not load (${messageOf(cause)}). Check the network, and reload the page.`;
      frame.gpu.report(new DrawbridgeError('load-failed', message, { cause }));
    })
    .finally(() => pending.delete(loading));
  pending.add(loading);
  return loading;
}
