import { Checks } from '../gpu/checks.ts';

type Rgba = [r: number, g: number, b: number, a: number];

const EXPECTED = 'a number such as 0xff8000, a CSS colour such as "#f80" or "orange", or 3 or 4 numbers from 0 to 255';

let context: OffscreenCanvasRenderingContext2D | null | undefined;

const decode = (value: number) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);

const fromBytes = ([r, g, b, a = 255]: number[]): Rgba => [decode(r / 255), decode(g / 255), decode(b / 255), a / 255];

/**
 * The linear `[r, g, b, a]` of a colour as paint programs and style sheets give it: `0xff8000`, any CSS colour, or bytes.
 * @param alpha From 0 to 1. It replaces the colour's own.
 */
export function srgb(color: number | string | ArrayLike<number>, alpha?: number): Rgba {
  const check = new Checks('srgb');
  const linear = read(color) ?? check.reject('color', color, EXPECTED);
  if (alpha !== undefined) linear[3] = check.number('alpha', alpha, 0, 1);
  return linear;
}

function read(color: number | string | ArrayLike<number>): Rgba | undefined {
  if (typeof color === 'string') return readHex(color.trim()) ?? readCss(color);
  if (typeof color === 'number')
    return color === (color & 0xffffff) ? fromBytes([color >> 16, (color >> 8) & 255, color & 255]) : undefined;
  const bytes = color?.length === 3 || color?.length === 4 ? Array.from(color) : undefined;
  return bytes?.every((byte) => typeof byte === 'number' && byte >= 0 && byte <= 255) ? fromBytes(bytes) : undefined;
}

/** Needs no canvas, and so works on a server too. */
function readHex(text: string): Rgba | undefined {
  if (!/^#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i.test(text)) return undefined;
  const digits = text.length < 6 ? text.slice(1).replace(/./g, '$&$&') : text.slice(1);
  return fromBytes((digits.match(/../g) as string[]).map((pair) => Number.parseInt(pair, 16)));
}

/** A canvas reads it. Colours beyond sRGB are cut to that. */
function readCss(text: string): Rgba | undefined {
  if (typeof OffscreenCanvas === 'undefined') return undefined;
  context ??= new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true });
  const canvas = context;
  if (!canvas) return undefined;
  // A canvas ignores what it cannot read, and keeps the colour that it had.
  const [style, again] = ['#000', '#fff'].map((before) => {
    canvas.fillStyle = before;
    canvas.fillStyle = text;
    return canvas.fillStyle;
  });
  if (style !== again) return undefined;
  if (style.startsWith('#')) return readHex(style);
  const [r, g, b, alpha] = /^rgba\((.*)\)$/.exec(style)?.[1].split(',').map(Number) ?? [];
  if (alpha !== undefined) return fromBytes([r, g, b, alpha * 255]);
  // Other colour spaces come back as they were given, and must be painted.
  canvas.clearRect(0, 0, 1, 1);
  canvas.fillRect(0, 0, 1, 1);
  return fromBytes([...canvas.getImageData(0, 0, 1, 1).data]);
}
