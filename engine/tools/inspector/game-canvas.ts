// The game's canvas, as the panels need it.
import { INSPECTOR } from '../../frame/inspection.ts';
import type { Renderer } from '../../renderer.ts';

/** A game that has not drawn for this long is taken to draw only on demand. */
const IDLE_MS = 100;

/** Nothing for an `OffscreenCanvas`, whose place on the page is not known. */
export const canvasOnPage = ({ canvas }: Renderer): HTMLCanvasElement | undefined =>
  canvas instanceof HTMLCanvasElement && canvas.isConnected ? canvas : undefined;

export function pixelUnder(canvas: HTMLCanvasElement, { clientX, clientY }: MouseEvent): { x: number; y: number } {
  const { left, top, width, height } = canvas.getBoundingClientRect();
  return { x: ((clientX - left) * canvas.width) / width, y: ((clientY - top) * canvas.height) / height };
}

const waiting = new WeakSet<Renderer>();

/** Has a change show even in a game that is paused, by drawing its last frame again unless it draws one itself. */
export function showChange(renderer: Renderer): void {
  if (waiting.has(renderer)) return;
  const { frame } = renderer.stats;
  waiting.add(renderer);
  const redraw = async () => {
    waiting.delete(renderer);
    if (renderer[INSPECTOR].destroyed || renderer.stats.frame !== frame) return;
    const { change, gpu } = renderer.frame;
    change.redraw?.();
    if (gpu.pending.size === 0) return;
    // That frame lacked what has a shader still to compile.
    await Promise.allSettled(gpu.pending);
    showChange(renderer);
  };
  // The game's own callback for the next animation frame has been asked for already, and so comes first.
  setTimeout(() => requestAnimationFrame(redraw), IDLE_MS);
}
