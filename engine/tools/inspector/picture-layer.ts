// Lies over the game's canvas. It takes the clicks that pick, and frames the selection. Being a part of the page, it
// changes neither the world nor the picture.
import { mat4 } from 'gl-matrix';
import { createMatrix, intersect, project, type Rect } from '../../core/geometry/projection.ts';
import { Checks } from '../../core/gpu/checks.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import { screenBounds } from '../../features/lenses/screen-bounds.ts';
import { readCamera } from '../../features/picking/rays.ts';
import { INSPECTOR } from '../../frame/inspection.ts';
import type { Renderer } from '../../renderer.ts';
import { element } from '../profile/dom.ts';
import { cornersInWorld } from './explain/sight.ts';
import { canvasOnPage, pictureBox, pixelUnder } from './game-canvas.ts';

/** The overlay stops the presses. A game must not see the other halves of those gestures either. */
const OWN_EVENTS = ['pointerup', 'mouseup', 'touchend', 'dblclick', 'contextmenu'];
const check = new Checks('inspector');

/** Around the parts, for each camera that sees any, in pixels of the canvas. */
function framesAround(renderer: Renderer, parts: readonly number[]): Rect[] {
  const { scene } = renderer;
  const known = parts.filter((eid) => scene.hasTransform(eid) && eid < scene.table.capacity);
  return [...scene.membersOf('Camera')].flatMap((camera) => {
    const { target, layers } = scene.components.Camera;
    if (target[camera] !== 0 || !scene.hasTransform(camera) || scene.table.word(COLUMN.visible, camera) === 0)
      return [];
    const { viewport, pose, frustum } = readCamera(check, renderer, camera);
    const toClip = project(createMatrix(), frustum);
    mat4.multiply(toClip, toClip, mat4.invert(createMatrix(), pose) ?? pose);
    const areas = known
      .filter((eid) => scene.table.word(COLUMN.layers, eid) & layers[camera])
      .map((eid) => intersect(screenBounds(cornersInWorld(scene, eid, pose), toClip, viewport, false), viewport))
      .filter(({ width, height }) => width >= 0 && height >= 0 && width + height > 0);
    if (areas.length === 0) return [];
    const [x, y] = [Math.min(...areas.map(({ x }) => x)), Math.min(...areas.map(({ y }) => y))];
    const right = Math.max(...areas.map(({ x, width }) => x + width));
    const bottom = Math.max(...areas.map(({ y, height }) => y + height));
    return { x, y, width: right - x, height: bottom - y };
  });
}

function place({ style }: HTMLElement, { x, y, width, height }: Rect, scaleX = 1, scaleY = 1): void {
  style.left = `${x * scaleX}px`;
  style.top = `${y * scaleY}px`;
  style.width = `${width * scaleX}px`;
  style.height = `${height * scaleY}px`;
}

export class PictureLayer {
  readonly element = element('div', { className: 'picture', ariaHidden: 'true' });
  /** What is framed, and the frame's caption. */
  marked: { parts: readonly number[]; caption: string } | undefined;
  private readonly renderer: Renderer;
  private request: number | undefined;

  constructor(renderer: Renderer, pick: (x: number, y: number) => void) {
    this.renderer = renderer;
    place(this.element, new DOMRect());
    for (const type of OWN_EVENTS) this.element.addEventListener(type, (event) => event.stopPropagation());
    this.element.addEventListener('click', (event) => {
      const canvas = canvasOnPage(renderer);
      const pixel = canvas && pixelUnder(canvas, event);
      if (pixel) pick(pixel.x, pixel.y);
    });
  }

  get isPicking(): boolean {
    return this.element.classList.contains('picking');
  }

  set isPicking(value: boolean) {
    this.element.classList.toggle('picking', value);
  }

  /** Keeps it over the canvas and the frames round their parts, for as long as it shows. */
  follow(): void {
    cancelAnimationFrame(this.request ?? 0);
    const { renderer, marked, element: layer } = this;
    if (!layer.isConnected || layer.closest('[hidden]') || renderer[INSPECTOR].destroyed) return;
    const canvas = canvasOnPage(renderer);
    const box = canvas ? pictureBox(canvas) : new DOMRect();
    const frames = canvas && marked ? framesAround(renderer, marked.parts) : [];
    // What is fixed counts from the window, unless an ancestor has a transform or containment.
    const now = layer.getBoundingClientRect();
    const [left, top] = [layer.style.left, layer.style.top].map((side) => Number.parseFloat(side));
    place(layer, new DOMRect(box.x - now.x + left, box.y - now.y + top, box.width, box.height));
    while (layer.children.length > frames.length) layer.lastChild?.remove();
    for (const [index, rect] of frames.entries()) {
      const mark = (layer.children[index] as HTMLElement) ?? layer.appendChild(element('div', { className: 'mark' }));
      mark.dataset.caption = marked?.caption;
      place(mark, rect, box.width / renderer.canvas.width, box.height / renderer.canvas.height);
    }
    this.request = requestAnimationFrame(() => this.follow());
  }
}
