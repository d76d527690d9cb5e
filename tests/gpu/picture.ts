// Captured pixels, and the colour arithmetic that tests derive their expectations with.
import { expect } from 'vitest';

export const BLACK = [0, 0, 0];
export const WHITE = [1, 1, 1];
export const RED = [1, 0, 0];
export const GREEN = [0, 1, 0];
export const BLUE = [0, 0, 1];
export const YELLOW = [1, 1, 0];

/** The sRGB transfer function, from linear light to a byte. */
export function toByte(linear) {
  const v = Math.min(Math.max(linear, 0), 1);
  return Math.round(255 * (v <= 0.0031308 ? 12.92 * v : 1.055 * v ** (1 / 2.4) - 0.055));
}

export function toLinear(byte) {
  const v = byte / 255;
  return v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4;
}

export const inRect = (x, y, [left, top, width, height]) =>
  x >= left && x < left + width && y >= top && y < top + height;

export class Picture {
  constructor({ width, height, data }) {
    Object.assign(this, { width, height, data });
  }

  bytes(x, y) {
    const at = (Math.floor(y) * this.width + Math.floor(x)) * 4;
    return [...this.data.subarray(at, at + 3)];
  }

  /** Whether a pixel shows a linear colour, to within `tolerance` steps of a byte. */
  is(x, y, color, tolerance = 2) {
    return this.bytes(x, y).every((byte, channel) => Math.abs(byte - toByte(color[channel])) <= tolerance);
  }

  expect(x, y, color, tolerance = 2) {
    const message = `pixel ${x}, ${y} is ${this.bytes(x, y)}, not ${color.slice(0, 3).map(toByte)}`;
    expect(this.is(x, y, color, tolerance), message).toBe(true);
  }

  /** Checks every pixel against a rule, which returns its colour, or nothing where it has no opinion. */
  expectEverywhere(rule, tolerance = 2) {
    for (const [x, y] of this.pixels()) {
      const color = rule(x, y);
      if (color && !this.is(x, y, color, tolerance)) this.expect(x, y, color, tolerance);
    }
  }

  /** Checks for exactly these rectangles, each `[[x, y, width, height], color]`, later ones on top. */
  expectRects(rects, background = BLACK) {
    this.expectEverywhere((x, y) => rects.findLast(([rect]) => inRect(x, y, rect))?.[1] ?? background);
  }

  count(color, tolerance = 2) {
    return [...this.pixels()].filter(([x, y]) => this.is(x, y, color, tolerance)).length;
  }

  /** The number of pixels that are not black. */
  get covered() {
    return this.width * this.height - this.count(BLACK, 0);
  }

  /** The number of pixels that differ from another picture's by more than `tolerance`. */
  differences(other, tolerance = 0) {
    let count = 0;
    for (let at = 0; at < this.data.length; at += 4) {
      if ([0, 1, 2].some((channel) => Math.abs(this.data[at + channel] - other.data[at + channel]) > tolerance))
        count++;
    }
    return count;
  }

  *pixels() {
    for (let y = 0; y < this.height; y++) for (let x = 0; x < this.width; x++) yield [x, y];
  }
}
