// The game's canvas, as the panels need it.
import { INSPECTOR } from '../../frame/inspection.ts';
import type { Renderer } from '../../renderer.ts';
import { sum } from '../profile/statistics.ts';

/** A game that has not drawn for this long is taken to draw only on demand. */
const IDLE_MS = 100;

/** Nothing for an `OffscreenCanvas`, whose place on the page is not known. */
export const canvasOnPage = ({ canvas }: Renderer): HTMLCanvasElement | undefined =>
  canvas instanceof HTMLCanvasElement && canvas.isConnected ? canvas : undefined;

/** How `object-fit` scales a picture, from the scales that would fill its box across and down. */
const FITS: Record<string, (across: number, down: number) => number> = {
  contain: Math.min,
  cover: Math.max,
  none: () => 1,
  'scale-down': (across, down) => Math.min(across, down, 1),
};

/** Where its pixels lie in the window: inside its border and padding, and letterboxed as in full screen. */
export function pictureBox(canvas: HTMLCanvasElement): DOMRect {
  const outer = canvas.getBoundingClientRect();
  const style = getComputedStyle(canvas);
  const [left, top, right, bottom] = ['left', 'top', 'right', 'bottom'].map((side) =>
    sum([`border-${side}-width`, `padding-${side}`].map((name) => Number.parseFloat(style.getPropertyValue(name)))),
  );
  // A transform scales all of these.
  const zoom = outer.width / canvas.offsetWidth || 1;
  const room = [outer.width / zoom - left - right, outer.height / zoom - top - bottom];
  const scale = FITS[style.objectFit]?.(room[0] / canvas.width, room[1] / canvas.height);
  const size = scale ? [canvas.width * scale, canvas.height * scale] : room;
  const [x, y] = [0, 1].map((axis) => {
    const position = style.objectPosition.split(' ')[axis];
    const amount = Number.parseFloat(position) || 0;
    return position?.endsWith('%') ? ((room[axis] - size[axis]) * amount) / 100 : amount;
  });
  return new DOMRect(outer.x + (left + x) * zoom, outer.y + (top + y) * zoom, size[0] * zoom, size[1] * zoom);
}

export function pixelUnder(canvas: HTMLCanvasElement, { clientX, clientY }: MouseEvent): { x: number; y: number } {
  const { left, top, width, height } = pictureBox(canvas);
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
