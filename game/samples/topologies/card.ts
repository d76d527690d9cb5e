import { cssColor, type Figure } from './figures.ts';

/** In the world's units. */
export const CARD = { width: 3.6, height: 2.6, figureY: -0.18 };

const PIXELS_PER_UNIT = 128;
const NUMBER_OFFSET = 0.2;

/** The backing of a figure, with its name and its vertices' numbers. */
export function paintCard({ topology, points }: Figure): OffscreenCanvas {
  const canvas = new OffscreenCanvas(CARD.width * PIXELS_PER_UNIT, CARD.height * PIXELS_PER_UNIT);
  const pen = canvas.getContext('2d') as OffscreenCanvasRenderingContext2D;
  pen.fillStyle = '#1d2433';
  pen.roundRect(0, 0, canvas.width, canvas.height, 18);
  pen.fill();
  pen.textAlign = 'center';
  pen.textBaseline = 'middle';
  pen.fillStyle = '#e8edf7';
  pen.font = '600 28px system-ui, sans-serif';
  pen.fillText(topology, canvas.width / 2, 36, canvas.width - 30);

  pen.translate(canvas.width / 2, canvas.height / 2 - CARD.figureY * PIXELS_PER_UNIT);
  pen.font = '700 22px system-ui, sans-serif';
  for (const [vertex, [x, y]] of points.entries()) {
    pen.fillStyle = cssColor(vertex);
    pen.beginPath();
    pen.arc(x * PIXELS_PER_UNIT, -y * PIXELS_PER_UNIT, 4, 0, 2 * Math.PI);
    pen.fill();
    const beside = y + (y > 0.05 ? NUMBER_OFFSET : -NUMBER_OFFSET);
    pen.fillText(String(vertex), x * PIXELS_PER_UNIT, -beside * PIXELS_PER_UNIT);
  }
  return canvas;
}
