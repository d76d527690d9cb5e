import type { Frame } from '../frame.ts';
import { Compositor } from './compositor.ts';

/** A feature whose passes read the picture calls this first, so that its first frame need not wait for the code. */
export function useCompositor(frame: Frame): void {
  frame.outputs.compositor ??= new Compositor(frame);
}
