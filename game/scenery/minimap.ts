// A second camera that looks straight down, into a square Viewport in a corner of the canvas.
import { lookRotation, type Renderer, spawnCamera } from 'drawbridge-gpu';
import { create } from '../site/dom.ts';

export interface MinimapOptions {
  /** How much of the world it shows, from side to side. */
  span: number;
  layers: number;
  corner: 'top-left' | 'bottom-right';
}

/** Of the canvas's shorter side. */
const SIZE = 0.28;
const MARGIN = 0.02;
/** Beyond the reach of the sun's shadows, which a map has no use for. */
const ALTITUDE = 6000;

export function createMinimap(renderer: Renderer, hud: HTMLElement, { span, layers, corner }: MinimapOptions) {
  const { Viewport, Visibility } = renderer.components;
  const camera = spawnCamera(renderer, {
    projection: 'orthographic',
    height: span,
    position: [0, ALTITUDE, 0],
    rotation: lookRotation([0, -1, 0]),
    near: ALTITUDE - 1000,
    far: ALTITUDE + 100,
    clearColor: [0.01, 0.1, 0.2],
    layers,
    order: 10,
  });
  const frame = hud.appendChild(create('div'));
  frame.style.cssText = 'position: absolute; outline: 3px solid #12161d; outline-offset: -1px; border-radius: 5px';

  return {
    camera,
    update(isShown: boolean) {
      const { width, height } = renderer.canvas;
      const [across, down] = [width, height].map((side) => Math.min(width, height) / side);
      const start = (unit: number) => (corner === 'top-left' ? MARGIN * unit : 1 - (MARGIN + SIZE) * unit);
      const rect = [start(across), start(down), SIZE * across, SIZE * down];
      [Viewport.x[camera], Viewport.y[camera], Viewport.width[camera], Viewport.height[camera]] = rect;
      [frame.style.left, frame.style.top, frame.style.width, frame.style.height] = rect.map((part) => `${part * 100}%`);
      Visibility.visible[camera] = isShown ? 1 : 0;
      frame.hidden = !isShown;
    },
  };
}
