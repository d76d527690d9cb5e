// Measures and draws text with the browser's own fonts, shaping and fallbacks. Lengths are in texels of the atlas.
import type { Checks } from '../../../core/gpu/checks.ts';
import { Lru } from '../../../core/gpu/lru.ts';
import { distanceField, OVERSAMPLING, SPREAD } from './distance-field.ts';

/** A font, in the words of CSS. */
export interface FontOptions {
  /** Default `'sans-serif'`. May be a list, and may name a web font. */
  family?: string;
  /** Default `'normal'`. */
  weight?: 'normal' | 'bold' | number;
  /** Default `'normal'`. */
  style?: 'normal' | 'italic';
  /** Texels to the em, from 16 to 256. More gives sharper corners to very large text. Default 48. */
  resolution?: number;
}

/** What is drawn as one quad: a character, or a line whose characters join or change places. */
export interface Run {
  text: string;
  direction: 'ltr' | 'rtl';
}

/** Where a run's field lies, from the left end of its baseline, with y down. */
export interface RunBox {
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface Font {
  css: string;
  resolution: number;
  options: FontOptions;
}

let typesetters = 0;

/** It remembers what it has measured, so it is replaced when a web font arrives. */
export class Typesetter {
  readonly id = typesetters++;
  private readonly context = new OffscreenCanvas(1, 1).getContext('2d', {
    willReadFrequently: true,
  }) as OffscreenCanvasRenderingContext2D;
  private readonly widths = new Lru<number>(8192);
  private readonly lines = new Lru<{ ascent: number; descent: number }>(64);
  private readonly fonts = new Lru<boolean>(64);

  readFont(check: Checks, options: FontOptions = {}): Font {
    check.options(options, ['family', 'weight', 'style', 'resolution'], 'font');
    const { family = 'sans-serif', weight = 'normal' } = options;
    if (typeof weight === 'number') check.number('font.weight', weight, 1, 1000);
    else check.oneOf('font.weight', weight, ['normal', 'bold']);
    const style = check.oneOf('font.style', options.style ?? 'normal', ['normal', 'italic']);
    const resolution = check.integer('font.resolution', options.resolution ?? 48, 16, 256);
    const css = `${style} ${weight} ${resolution * OVERSAMPLING}px ${check.text('font.family', family)}`;
    if (!this.fonts.get(css, () => this.parses(css)))
      check.reject('font.family', family, 'a CSS font family, with quotes around a name that has digits or signs');
    return { css, resolution, options: { family, weight, style, resolution } };
  }

  width(font: Font, text: string): number {
    return this.widths.get(`${font.css}\n${text}`, () => this.measure(font, text).width / OVERSAMPLING);
  }

  metrics(font: Font): { ascent: number; descent: number } {
    return this.lines.get(font.css, () => {
      const { fontBoundingBoxAscent, fontBoundingBoxDescent } = this.measure(font, 'x');
      return { ascent: fontBoundingBoxAscent / OVERSAMPLING, descent: fontBoundingBoxDescent / OVERSAMPLING };
    });
  }

  box(font: Font, { text, direction }: Run): RunBox {
    const ink = this.measure(font, text, direction);
    const beyond = (pixels: number) => Math.ceil(pixels / OVERSAMPLING) + SPREAD + 1;
    // Firefox measures the ink of only a part of a line that changes direction, so a line gets its whole box too.
    const overhang = 0.1 * font.resolution * OVERSAMPLING;
    const isLine = [...text].length > 1;
    const reach = (ofInk: number, ofLine: number) => beyond(isLine ? Math.max(ofInk, ofLine) : ofInk);
    const left = -reach(ink.actualBoundingBoxLeft, overhang);
    const top = -reach(ink.actualBoundingBoxAscent, ink.fontBoundingBoxAscent);
    const right = reach(ink.actualBoundingBoxRight, ink.width + overhang);
    const bottom = reach(ink.actualBoundingBoxDescent, ink.fontBoundingBoxDescent);
    return { left, top, width: right - left, height: bottom - top };
  }

  field(font: Font, run: Run, { left, top, width, height }: RunBox): Uint8ClampedArray {
    const { context } = this;
    const { canvas } = context;
    // Setting the size also clears the canvas.
    canvas.width = width * OVERSAMPLING;
    canvas.height = height * OVERSAMPLING;
    this.use(font, run.direction);
    context.fillText(run.text, -left * OVERSAMPLING, -top * OVERSAMPLING);
    return distanceField(context.getImageData(0, 0, canvas.width, canvas.height).data, width, height);
  }

  /** A canvas ignores a font that it cannot parse. */
  private parses(css: string): boolean {
    const { context } = this;
    context.font = '1px serif';
    const before = context.font;
    context.font = css;
    return context.font !== before;
  }

  private measure(font: Font, text: string, direction: Run['direction'] = 'ltr'): TextMetrics {
    this.use(font, direction);
    return this.context.measureText(text);
  }

  private use({ css }: Font, direction: Run['direction']): void {
    Object.assign(this.context, { font: css, direction, textAlign: 'left' });
  }
}
