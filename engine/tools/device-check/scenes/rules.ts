// What a picture must show, worked out from geometry. Nothing here has seen a rendered picture.

/** Linear light. */
export type Rgb = readonly number[];
/** In pixels from the top left: x, y, width, height. */
export type Area = readonly [number, number, number, number];
/** The colour at a pixel's centre, or undefined where devices may rightly differ. */
export type Rule = (x: number, y: number) => Rgb | undefined;

export const BLACK = [0, 0, 0];
export const WHITE = [1, 1, 1];
export const RED = [1, 0, 0];
export const GREEN = [0, 1, 0];
export const BLUE = [0, 0, 1];
export const YELLOW = [1, 1, 0];
export const CYAN = [0, 1, 1];
const PALETTE = [RED, GREEN, BLUE, YELLOW, CYAN, [1, 0, 1]];

export const grey = (light: number): Rgb => [light, light, light];

/** The sRGB transfer function. */
export function toByte(linear: number): number {
  const light = Math.min(Math.max(linear, 0), 1);
  return Math.round(255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055));
}

/** A number from 0 to 1 that looks random, and is the same on every device. */
export function scatter(index: number, stream = 0): number {
  let bits = Math.imul(index + 1, 0x9e3779b1) ^ Math.imul(stream + 1, 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return (bits >>> 0) / 2 ** 32;
}

export const colorOf = (index: number): Rgb => PALETTE[Math.floor(scatter(index, 9) * PALETTE.length)];

/** A positive `margin` widens the area, and a negative one narrows it. */
export const isIn = (x: number, y: number, [left, top, width, height]: Area, margin = 0): boolean =>
  x > left - margin && x < left + width + margin && y > top - margin && y < top + height + margin;

/** Rectangles on black, the later ones on top. */
export function painted(...areas: [Area, Rgb][]): Rule {
  return (x, y) => areas.findLast(([area]) => isIn(x, y, area))?.[1] ?? BLACK;
}

/** A red caster and its black shadow on white ground. The shadow's edge is filtered, and so left open. */
export function shadowed(caster: Area, shadow: Area): Rule {
  return (x, y) => {
    if (isIn(x, y, caster)) return RED;
    if (isIn(x, y, shadow, -2)) return BLACK;
    return isIn(x, y, shadow, 2) ? undefined : WHITE;
  };
}
