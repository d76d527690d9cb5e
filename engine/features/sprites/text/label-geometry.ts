// A label's quads: one for each run, and before all of them one for each run's outline.
import type { Glyph } from './glyph-atlas.ts';
import { outlineInk, type Style } from './label-style.ts';
import type { layOut } from './layout.ts';

/** Meshes with equal indices share a draw, so labels come in few sizes, and most in the smallest. */
const SMALLEST_CAPACITY = 48;
const FILL = [0, 0, 0, 0];

export function labelGeometry(
  style: Style,
  block: ReturnType<typeof layOut>,
  glyphs: Glyph[],
  { ascent, descent }: { ascent: number; descent: number },
) {
  const outline = outlineInk(style);
  const inks = outline ? [outline, FILL] : [FILL];
  let capacity = SMALLEST_CAPACITY;
  while (capacity < glyphs.length * inks.length) capacity *= 4;
  const corner = new Float32Array(capacity * 16);
  const ink = new Float32Array(capacity * 16);

  const scale = style.size / style.font.resolution;
  const lineHeight = style.lineHeight * style.font.resolution;
  const originX = -style.anchor[0] * block.width;
  // As in CSS, what a line has beyond the font's height is shared between top and bottom.
  const originY = -style.anchor[1] * block.lines * lineHeight + (lineHeight + ascent - descent) / 2;
  let at = 0;
  let reach = 0;
  for (const color of inks) {
    for (const [index, { left, top, width, height, shelf, columns }] of glyphs.entries()) {
      const { x, line } = block.runs[index];
      for (let k = 0; k < 4; k++, at += 4) {
        // One texel in from the edge, so that filtering stays off the neighbours.
        const u = k & 1 ? width - 1 : 1;
        const v = k & 2 ? height - 1 : 1;
        corner[at] = (originX + x + left + u) * scale;
        corner[at + 1] = -(originY + line * lineHeight + top + v) * scale;
        corner[at + 2] = columns.start + u;
        corner[at + 3] = shelf.rows.start + v;
        ink.set(color, at);
        reach = Math.max(reach, corner[at] ** 2 + corner[at + 1] ** 2);
      }
    }
  }
  return {
    capacity,
    reach: Math.sqrt(reach),
    attributes: { corner: { size: 4, data: corner }, ink: { size: 4, data: ink } },
  };
}
