// The buttons that need a running sample: its live controls and the profiler.
import type { Renderer } from 'drawbridge-gpu';
import type GUI from 'lil-gui';
import { byId, disclose } from './dom.ts';

export function offerControls(gui: GUI, startsOpen: boolean): void {
  if (gui.children.length === 0) return;
  const button = byId<HTMLButtonElement>('show-controls');
  button.disabled = false;
  disclose(button, byId('controls'))(startsOpen);
}

export function offerProfiler(renderer: Renderer, name: string): void {
  const button = byId<HTMLButtonElement>('show-profiler');
  let hide: (() => void) | undefined;
  button.disabled = false;
  button.addEventListener('click', async () => {
    const { createProfiler, showOverlay } = await import('drawbridge-gpu/profile');
    button.ariaPressed = String(!hide);
    if (hide) {
      hide();
      hide = undefined;
      return;
    }
    const profiler = createProfiler(renderer, { name });
    const overlay = showOverlay(profiler, { parent: byId('stage'), manual: 'reference/manual.html?' });
    hide = () => {
      overlay.remove();
      profiler.stop();
    };
  });
}
