// Keys, clicks and a thumb stick. Dragging belongs to the camera's controls, so a click is a press that ends where it began.
import { clamp } from '../../scenery/numbers.ts';
import { createTouchPad } from '../../scenery/touch-pad.ts';
import type { SampleContext } from '../../site/sample.ts';

const KEYS = ['KeyW', 'KeyA', 'KeyS', 'KeyD', 'Space', 'KeyF'];
const CLICK_PIXELS = 6;

export function createInput({ canvas, hud, signal }: SampleContext, onUse: () => void) {
  const pad = createTouchPad(hud, 'Jump');
  hud.addEventListener('pointerdown', onUse, { signal });
  const held = new Set<string>();
  let pressedAt = [0, 0];
  /** As fractions of the canvas. */
  let pointer = [0.5, 0.4];
  let hasClicked = false;

  canvas.addEventListener('keydown', (event) => {
    if (!KEYS.includes(event.code) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    held.add(event.code);
    onUse();
  });
  canvas.addEventListener('keyup', ({ code }) => held.delete(code));
  canvas.addEventListener('blur', () => held.clear());
  canvas.addEventListener('pointerdown', ({ clientX, clientY }) => {
    pressedAt = [clientX, clientY];
    onUse();
  });
  for (const type of ['pointermove', 'pointerup'] as const) {
    canvas.addEventListener(type, ({ clientX, clientY }) => {
      const { left, top, width, height } = canvas.getBoundingClientRect();
      pointer = [clamp((clientX - left) / width, 0, 1), clamp((clientY - top) / height, 0, 1)];
      hasClicked ||= type === 'pointerup' && Math.hypot(clientX - pressedAt[0], clientY - pressedAt[1]) < CLICK_PIXELS;
    });
  }
  const axis = (less: string, more: string) => Number(held.has(more)) - Number(held.has(less));

  return {
    /** Along x and z, for a camera that has circled by `yaw`. */
    way(yaw: number): number[] {
      const [right, back] = [axis('KeyA', 'KeyD') + pad.x, axis('KeyW', 'KeyS') + pad.y];
      const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)].map((part) => part / Math.max(Math.hypot(right, back), 1));
      return [right * cos + back * sin, back * cos - right * sin];
    },
    jumps: () => held.has('Space') || pad.isHeld,
    /** The pixel to shoot at, if any. */
    takeShot(): [number, number] | undefined {
      const shoots = hasClicked || held.has('KeyF');
      hasClicked = false;
      return shoots ? [pointer[0] * canvas.width, pointer[1] * canvas.height] : undefined;
    },
  };
}
