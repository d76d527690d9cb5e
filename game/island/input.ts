// Keyboard, gamepads and touch, as one command for each player.
import { clamp } from '../scenery/numbers.ts';
import { createTouchPad, type TouchPad } from '../scenery/touch-pad.ts';
import type { Command } from './explorer.ts';

// biome-ignore format: a table
const KEYS = [
  { up: 'KeyW', down: 'KeyS', left: 'KeyA', right: 'KeyD', lens: 'Space' },
  { up: 'ArrowUp', down: 'ArrowDown', left: 'ArrowLeft', right: 'ArrowRight', lens: 'Enter' },
];
const GAME_KEYS = KEYS.flatMap((keys) => Object.values(keys));
/** In the standard gamepad mapping. */
const BUTTONS = { lens: [0, 4, 5, 6, 7], start: 9, up: 12, down: 13, left: 14, right: 15 };
const DEAD_ZONE = 0.18;

const connectedPads = () => (navigator.getGamepads?.() ?? []).filter((pad) => pad !== null);

function readPad({ axes, buttons }: Gamepad): Command {
  const pressed = (button: number) => Number(buttons[button]?.pressed ?? false);
  const tilt = (axis = 0) => (Math.sign(axis) * Math.max(0, Math.abs(axis) - DEAD_ZONE)) / (1 - DEAD_ZONE);
  return {
    forward: pressed(BUTTONS.up) - pressed(BUTTONS.down) - tilt(axes[1]),
    right: pressed(BUTTONS.right) - pressed(BUTTONS.left) + tilt(axes[0]),
    lens: BUTTONS.lens.some(pressed),
  };
}

/** Gentle near the middle, for aiming. */
const readTouch = ({ x, y, isHeld }: TouchPad): Command => ({ forward: -y, right: x * Math.abs(x), lens: isHeld });

function combine(commands: Command[]): Command {
  const total = (axis: 'forward' | 'right') =>
    clamp(
      commands.reduce((sum, command) => sum + command[axis], 0),
      -1,
      1,
    );
  return { forward: total('forward'), right: total('right'), lens: commands.some(({ lens }) => lens) };
}

/** `panes` are the elements over each player's view. */
export function createInput(canvas: HTMLCanvasElement, panes: HTMLElement[]) {
  const held = new Set<string>();
  canvas.addEventListener('keydown', (event) => {
    if (!GAME_KEYS.includes(event.code) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    held.add(event.code);
  });
  canvas.addEventListener('keyup', ({ code }) => held.delete(code));
  canvas.addEventListener('blur', () => held.clear());
  const isDown = (code: string) => Number(held.has(code));
  const readKeys = ({ up, down, left, right, lens }: (typeof KEYS)[number]): Command => ({
    forward: isDown(up) - isDown(down),
    right: isDown(right) - isDown(left),
    lens: held.has(lens),
  });
  const touchPads = panes.map((pane) => createTouchPad(pane, 'Lens'));
  let wasStartDown = false;

  return {
    /** One player has every device. Of two, each has one side of the keyboard, and a lone gamepad is the second's. */
    read(players: number): Command[] {
      const pads = connectedPads().map(readPad);
      if (players === 1) return [combine([...KEYS.map(readKeys), ...pads, readTouch(touchPads[0])])];
      const padsOf = pads.length < 2 ? [[], pads] : [[pads[0]], [pads[1]]];
      return KEYS.map((keys, player) => combine([readKeys(keys), ...padsOf[player], readTouch(touchPads[player])]));
    },
    /** How many gamepads there are, in the one call that finds Start newly pressed; otherwise 0. */
    takeStart(): number {
      const pads = connectedPads();
      const isStartDown = pads.some(({ buttons }) => buttons[BUTTONS.start]?.pressed);
      const isNew = isStartDown && !wasStartDown;
      wasStartDown = isStartDown;
      return isNew ? pads.length : 0;
    },
  };
}
