import { type Checks, optional } from '../../../core/gpu/checks.ts';
import type { Color } from '../../../core/resources/material-options.ts';
import { FIELD_PER_TEXEL, SPREAD } from './distance-field.ts';
import type { FontOptions, Typesetter } from './font.ts';

/** What a label says and how it is set. Lengths are in the label's units unless they say otherwise. */
export interface LabelStyle {
  /** In any script, and at most 4,096 characters. A line feed starts a new line. */
  text?: string;
  font?: FontOptions;
  /** The font's size. Default 1 in the world, and 16 in pixels. */
  size?: number;
  /** Default white. It is the entity's `Tint`. */
  color?: Color;
  /** `width` is a fraction of `size`. Default: none; when given, black and 0.08. `null` removes it. */
  outline?: { color?: Color; width?: number } | null;
  /** Of the lines within the block. Default `'center'`. */
  align?: 'left' | 'center' | 'right';
  /** The point of the block that lies at the entity's position, as fractions from its top left. Default the centre. */
  anchor?: ArrayLike<number>;
  /** Lines wrap between words to fit. Default `Infinity`. */
  maxWidth?: number;
  /** A multiple of `size`. Default 1.2. */
  lineHeight?: number;
}

export const STYLE_FIELDS = [
  'text',
  'font',
  'size',
  'color',
  'outline',
  'align',
  'anchor',
  'maxWidth',
  'lineHeight',
] as const;

const MAX_LENGTH = 4096;
const ALIGNMENTS = ['left', 'center', 'right'] as const;
/** The rest of the field is for smoothing the outline's own edge. */
const MAX_OUTLINE_TEXELS = SPREAD - 2;

export const defaultStyle = (check: Checks, typesetter: Typesetter, inPixels: boolean) => ({
  text: '',
  font: typesetter.readFont(check),
  size: inPixels ? 16 : 1,
  outline: undefined as { color: number[]; width: number } | undefined,
  align: 0.5,
  anchor: [0.5, 0.5],
  maxWidth: Infinity,
  lineHeight: 1.2,
});

export type Style = ReturnType<typeof defaultStyle>;

export function readStyle(check: Checks, typesetter: Typesetter, base: Style, options: LabelStyle): Style {
  const text = check.text('text', options.text ?? base.text);
  if (text.length > MAX_LENGTH) check.reject('text.length', text.length, `at most ${MAX_LENGTH}`, 'limit-exceeded');
  const font = optional(options.font, (given) => typesetter.readFont(check, given)) ?? base.font;
  const outline =
    options.outline === undefined
      ? base.outline
      : optional(options.outline ?? undefined, (given) => readOutline(check, given));
  if (outline) check.number('outline.width', outline.width, 0, MAX_OUTLINE_TEXELS / font.resolution);
  const maxWidth = options.maxWidth ?? base.maxWidth;
  return {
    text,
    font,
    outline: outline?.width ? outline : undefined,
    size: check.number('size', options.size ?? base.size, 1e-6, 1e6),
    align:
      optional(options.align, (align) => ALIGNMENTS.indexOf(check.oneOf('align', align, ALIGNMENTS)) / 2) ?? base.align,
    anchor: Array.from(check.vector('anchor', options.anchor ?? base.anchor, 2), (at) =>
      check.number('anchor', at, -1e3, 1e3),
    ),
    maxWidth: maxWidth === Infinity ? maxWidth : check.positive('maxWidth', maxWidth),
    lineHeight: check.number('lineHeight', options.lineHeight ?? base.lineHeight, 0, 1e3),
  };
}

function readOutline(check: Checks, outline: NonNullable<LabelStyle['outline']>) {
  const { color = [0, 0, 0], width = 0.08 } = check.options(outline, ['color', 'width'], 'outline');
  const [r, g, b, alpha] = check.color('outline.color', color);
  if (alpha !== 1) check.reject('outline.color', color, "an opaque colour; the alpha of the label's own fades both");
  return { color: [r, g, b], width };
}

/** What the shader needs to draw a glyph as its outline. */
export const outlineInk = ({ outline, font }: Style): number[] | undefined =>
  outline && [...outline.color, outline.width * font.resolution * FIELD_PER_TEXEL];
