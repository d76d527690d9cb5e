// Breaks text into lines, and lines into runs. Where characters stand alone, each is a run, so that changing text
// reuses what the atlas has. Where they join or change places, the browser shapes the whole line.
import type { Run } from './font.ts';

export interface Paragraphs {
  text: string;
  maxWidth: number;
  /** 0 for left, 1 for right. */
  align: number;
}

export interface PlacedRun extends Run {
  /** From the left of the block. */
  x: number;
  line: number;
}

type Measure = (text: string) => number;

const scripts = (...names: string[]) => names.map((name) => `\\p{Script=${name}}`).join('');
const SEPARATE = scripts('Latin', 'Greek', 'Cyrillic', 'Han', 'Hiragana', 'Katakana', 'Hangul', 'Common', 'Inherited');
const NEEDS_SHAPING = new RegExp(`[^${SEPARATE}]|\\p{Bidi_Control}`, 'u');
const STARTS_RIGHT_TO_LEFT = new RegExp(
  `^\\P{L}*[${scripts('Arabic', 'Hebrew', 'Syriac', 'Thaana', 'Nko', 'Adlam')}]`,
  'u',
);
const BREAKS_AFTER = /[ \t\u200b\u3000\-–—、。，！？；：）」』]$/;

const segmenters: Partial<Record<'word' | 'grapheme', Intl.Segmenter>> = {};

function segments(text: string, granularity: 'word' | 'grapheme'): Intl.SegmentData[] {
  segmenters[granularity] ??= new Intl.Segmenter(undefined, { granularity });
  return [...segmenters[granularity].segment(text)];
}

/** The stretches between the places where a line may break. Two words with no space between are Chinese or Thai. */
function unbreakable(paragraph: string): string[] {
  const pieces: string[] = [];
  let afterWord = false;
  for (const { segment, isWordLike = false } of segments(paragraph, 'word')) {
    const mayBreak = isWordLike ? afterWord || BREAKS_AFTER.test(pieces.at(-1) ?? '') : / $/.test(pieces.at(-1) ?? '');
    if (mayBreak || pieces.length === 0) pieces.push(segment);
    else pieces[pieces.length - 1] += segment;
    afterWord = isWordLike;
  }
  return pieces;
}

function wrap(paragraph: string, maxWidth: number, measure: Measure): string[] {
  if (maxWidth === Infinity) return [paragraph];
  const lines = [''];
  for (const piece of unbreakable(paragraph)) {
    const line = lines[lines.length - 1];
    if (line.trim() && measure((line + piece).trimEnd()) > maxWidth) lines.push(piece);
    else lines[lines.length - 1] += piece;
  }
  return lines.map((line) => line.trimEnd());
}

function splitLine(line: string, direction: Run['direction'], measure: Measure) {
  if (direction === 'rtl' || NEEDS_SHAPING.test(line))
    return { runs: [{ text: line, direction, x: 0 }], width: measure(line) };
  const characters = /^[ -~]*$/.test(line) ? [...line] : segments(line, 'grapheme').map(({ segment }) => segment);
  let width = 0;
  const runs = characters.map((text, i) => {
    const next = characters[i + 1] ?? '';
    const x = width;
    // Measured with its neighbour, for the kerning between the two.
    width += measure(text + next) - measure(next);
    return { text, direction, x };
  });
  return { runs, width };
}

export function layOut({ text, maxWidth, align }: Paragraphs, measure: Measure) {
  const lines = text.split(/\r\n?|\n/).flatMap((paragraph) => {
    const direction = STARTS_RIGHT_TO_LEFT.test(paragraph) ? 'rtl' : 'ltr';
    return wrap(paragraph, maxWidth, measure).map((line) => splitLine(line, direction, measure));
  });
  const width = Math.max(...lines.map((line) => line.width));
  const runs: PlacedRun[] = lines.flatMap((each, line) =>
    each.runs
      .filter((run) => run.text.trim())
      .map((run) => ({ ...run, x: run.x + (width - each.width) * align, line })),
  );
  return { runs, width, lines: lines.length };
}
