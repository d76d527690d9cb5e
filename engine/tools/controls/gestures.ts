// Turns an element's pointer, wheel and key events into amounts that a camera takes once a frame.

/** Lengths are in heights of the element, so that a gesture means the same at any size. */
export interface Motion {
  /** A drag with the main button or one finger. */
  turnX: number;
  turnY: number;
  /** A drag with another button, with Shift, or with two fingers. */
  slideX: number;
  slideY: number;
  /** The logarithm of how much nearer the wheel or a pinch asks to be. */
  zoom: number;
}

export const stillness = (): Motion => ({ turnX: 0, turnY: 0, slideX: 0, slideY: 0, zoom: 0 });

export interface GestureRules {
  /** The `KeyboardEvent.code`s to take from the page. */
  keys: readonly string[];
  isEnabled(): boolean;
  /** Whether a gesture may begin at this fraction of the element. */
  covers(x: number, y: number): boolean;
}

/** Zoom for each unit of a wheel event, by its `deltaMode`: pixels, lines, pages. */
const WHEEL_ZOOM = [0.0012, 0.04, 0.5];
/** A trackpad's pinch arrives as a wheel with Ctrl, in much smaller steps. */
const PINCH_GAIN = 8;

export class Gestures {
  /** What has gathered and is not yet taken. */
  readonly motion = stillness();
  shift = false;
  private readonly held = new Set<string>();
  /** Pressed since the last frame, so that a tap between two slow frames still counts. */
  private readonly tapped = new Set<string>();
  private readonly pointers = new Map<number, { x: number; y: number }>();
  private readonly listening = new AbortController();
  private readonly element: HTMLElement;
  private readonly rules: GestureRules;

  constructor(element: HTMLElement, rules: GestureRules) {
    this.element = element;
    this.rules = rules;
    const options = { signal: this.listening.signal, passive: false };
    element.addEventListener('pointerdown', (event) => this.press(event), options);
    element.addEventListener('pointermove', (event) => this.drag(event), options);
    for (const type of ['pointerup', 'pointercancel'] as const)
      element.addEventListener(type, ({ pointerId }) => this.pointers.delete(pointerId), options);
    element.addEventListener('wheel', (event) => this.scroll(event), options);
    element.addEventListener('contextmenu', (event) => this.accepts(event) && event.preventDefault(), options);
    element.addEventListener('keydown', (event) => this.key(event), options);
    element.addEventListener('keyup', (event) => this.key(event), options);
    element.addEventListener('blur', () => this.held.clear(), options);
  }

  /** 1 while one of `plus` is down, -1 for `minus`, and 0 for both or neither. */
  axis(minus: readonly string[], plus: readonly string[]): number {
    const isDown = (code: string) => this.held.has(code) || this.tapped.has(code);
    return Number(plus.some(isDown)) - Number(minus.some(isDown));
  }

  /** Takes a share of the gathered motion. What is left makes the camera glide on. */
  take(share: number, out: Motion): Motion {
    for (const name of Object.keys(out) as (keyof Motion)[]) {
      out[name] = this.motion[name] * (Math.abs(this.motion[name]) < 1e-5 ? 1 : share);
      this.motion[name] -= out[name];
    }
    return out;
  }

  endFrame(): void {
    this.tapped.clear();
  }

  destroy(): void {
    this.listening.abort();
  }

  private accepts({ clientX, clientY }: MouseEvent): boolean {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    return this.rules.isEnabled() && this.rules.covers((clientX - left) / width, (clientY - top) / height);
  }

  private press(event: PointerEvent): void {
    if (!this.accepts(event)) return;
    this.pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
    // A pointer that a script made up cannot be captured.
    if (event.isTrusted) this.element.setPointerCapture(event.pointerId);
  }

  private drag(event: PointerEvent): void {
    const { motion, pointers } = this;
    const from = pointers.get(event.pointerId);
    if (!from) return;
    const to = { x: event.clientX, y: event.clientY };
    pointers.set(event.pointerId, to);
    if (!this.rules.isEnabled()) return;
    const height = this.element.clientHeight || 1;
    const [x, y] = [(to.x - from.x) / height, (to.y - from.y) / height];
    if (pointers.size === 1 && event.buttons === 1 && !event.shiftKey) {
      motion.turnX += x;
      motion.turnY += y;
      return;
    }
    motion.slideX += x / pointers.size;
    motion.slideY += y / pointers.size;
    const other = pointers.size === 2 && [...pointers.values()].find((point) => point !== to);
    if (!other) return;
    const gap = (point: typeof to) => Math.max(1, Math.hypot(point.x - other.x, point.y - other.y));
    motion.zoom += Math.log(gap(to) / gap(from));
  }

  private scroll(event: WheelEvent): void {
    if (!this.accepts(event)) return;
    event.preventDefault();
    const zoom = -event.deltaY * WHEEL_ZOOM[event.deltaMode] * (event.ctrlKey ? PINCH_GAIN : 1);
    this.motion.zoom += Math.max(-0.5, Math.min(0.5, zoom));
  }

  private key(event: KeyboardEvent): void {
    this.shift = event.shiftKey;
    // macOS sends no release for a key that goes up while Command is down.
    if (event.metaKey) this.held.clear();
    if (event.type === 'keyup') this.held.delete(event.code);
    const isShortcut = event.ctrlKey || event.metaKey || event.altKey;
    if (event.type === 'keyup' || isShortcut || event.target !== this.element) return;
    if (!this.rules.isEnabled() || !this.rules.keys.includes(event.code)) return;
    event.preventDefault();
    this.held.add(event.code);
    this.tapped.add(event.code);
  }
}
