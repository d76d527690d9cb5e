// A thumb stick and a button over a player's view. The style sheet shows them on touch screens only.
import { create } from '../site/dom.ts';
import './touch-pad.css';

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

/** The state is kept up to date: `x` runs to the right and `y` down, within a circle of radius 1. */
export function createTouchPad(pane: HTMLElement, buttonLabel: string) {
  const state = { x: 0, y: 0, isHeld: false };
  const knob = create('div');
  const stick = create('div', { className: 'touch-stick' }, knob);
  const button = create('div', { className: 'touch-button' }, buttonLabel);
  pane.append(stick, button);

  onHold(stick, (event) => {
    const { left, top, width } = stick.getBoundingClientRect();
    const radius = width / 2;
    const [x, y] = event ? [(event.clientX - left) / radius - 1, (event.clientY - top) / radius - 1] : [0, 0];
    const excess = Math.max(1, Math.hypot(x, y));
    [state.x, state.y] = [x / excess, y / excess];
    knob.style.translate = `${60 * state.x}% ${60 * state.y}%`;
  });
  onHold(button, (event) => {
    state.isHeld = event !== undefined;
    button.classList.toggle('held', state.isHeld);
  });
  return state;
}

export type TouchPad = ReturnType<typeof createTouchPad>;
