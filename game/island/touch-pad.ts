// A thumb stick and a lens button over one player's view. The style sheet shows them on touch screens only.
import { create } from '../site/dom.ts';
import type { Command } from './explorer.ts';

/** Calls `onChange` with each event of a pointer that is held on the element, and with nothing when it lets go. */
function onHold(element: HTMLElement, onChange: (event?: PointerEvent) => void): void {
  let holder: number | undefined;
  element.addEventListener('pointerdown', (event) => {
    holder = event.pointerId;
    // The keys stay with the canvas.
    event.preventDefault();
    onChange(event);
  });
  element.addEventListener('pointermove', (event) => event.pointerId === holder && onChange(event));
  for (const type of ['pointerup', 'pointercancel', 'pointerleave'] as const) {
    element.addEventListener(type, ({ pointerId }) => {
      if (pointerId !== holder) return;
      holder = undefined;
      onChange();
    });
  }
  element.addEventListener('contextmenu', (event) => event.preventDefault());
}

/** The command is kept up to date. */
export function createTouchPad(pane: HTMLElement): Command {
  const command = { forward: 0, right: 0, lens: false };
  const knob = create('div');
  const stick = create('div', { className: 'island-stick' }, knob);
  const button = create('div', { className: 'island-lens' }, 'Lens');
  pane.append(stick, button);

  onHold(stick, (event) => {
    const { left, top, width } = stick.getBoundingClientRect();
    const radius = width / 2;
    const [x, y] = event ? [(event.clientX - left) / radius - 1, (event.clientY - top) / radius - 1] : [0, 0];
    const excess = Math.max(1, Math.hypot(x, y));
    // Gentle near the middle, for aiming.
    command.right = (x / excess) * Math.abs(x / excess);
    command.forward = -y / excess;
    knob.style.translate = `${(60 * x) / excess}% ${(60 * y) / excess}%`;
  });
  onHold(button, (event) => {
    command.lens = event !== undefined;
    button.classList.toggle('held', command.lens);
  });
  return command;
}
