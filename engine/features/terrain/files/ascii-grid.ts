// ESRI ASCII grids: a header of names and values, and then the heights row after row from the north.
import { encodingOf } from '../../../core/files/json.ts';
import type { Checks } from '../../../core/gpu/checks.ts';
import { show } from '../../../core/gpu/errors.ts';
import { checkSize } from '../heightmap.ts';
import { asStored, type OpenRaster, type Visit } from './raster.ts';

const NAMES = /^(ncols|nrows|[xy]ll(corner|cent(er|re))|cellsize|dx|dy|nodata(_?value)?)$/;
const NUMBER = /^[-+]?(\d+(\.\d*|,\d+)?|\.\d+)(e[-+]?\d+)?$/i;
const NOT_A_NUMBER = /^([-+]?(nan|inf|infinity|1\.#\w+|nan\(\w*\))|null|na|\*)$/i;
/** ArcGIS writes decimal commas in many countries, but this one may as well set off thousands. */
const THOUSANDS = /^[-+]?[1-9]\d{0,2},\d{3}$/;

/** The words of a text. Old DOS programs end a file with control-Z. */
class Words {
  /** Empty at the end. */
  current = '';
  private readonly text: string;
  // biome-ignore lint/suspicious/noControlCharactersInRegex: it is a separator
  private readonly pattern = /[^\s;\x1a]+/g;

  constructor(text: string) {
    this.text = text;
    this.take();
  }

  take(): string {
    const word = this.current;
    this.current = this.pattern.exec(this.text)?.[0] ?? '';
    if (!this.current) this.pattern.lastIndex = this.text.length;
    return word;
  }

  /** For a message. */
  describe(): string {
    const line = this.text.slice(0, this.pattern.lastIndex).split(/\r\n?|\n/).length;
    return `line ${line} has ${show(this.current.slice(0, 40))}`;
  }
}

function takeNumber(check: Checks, words: Words): number {
  const word = words.current;
  if (!NUMBER.test(word) && !NOT_A_NUMBER.test(word)) {
    const fault = word ? `${words.describe()}, which is no number. Part the numbers by spaces` : 'it is truncated';
    check.fail('invalid-file', `the ASCII grid cannot be read: ${fault}.`);
  }
  words.take();
  return Number(word.replace(',', '.'));
}

function readHeader(check: Checks, words: Words): Map<string, number> {
  const header = new Map<string, number>();
  while (/^[a-z#]/i.test(words.current) && !NOT_A_NUMBER.test(words.current)) {
    const name = words.current.toLowerCase();
    if (!NAMES.test(name) || header.has(name)) {
      check.fail(
        'invalid-file',
        `${words.describe()}, which does not belong in an ASCII grid's header. Remove that line.`,
      );
    }
    words.take();
    header.set(name.startsWith('nodata') ? 'nodata' : name, takeNumber(check, words));
  }
  return header;
}

export const open: OpenRaster = (check, bytes) => {
  const words = new Words(new TextDecoder(encodingOf(bytes)).decode(bytes));
  const header = readHeader(check, words);
  const [width, height] = ['ncols', 'nrows'].map((name) => {
    const count = header.get(name) as number;
    return Number.isInteger(count)
      ? count
      : check.fail('invalid-file', `the ASCII grid's header lacks a whole number for ${name}.`);
  });
  checkSize(check, width, height);
  const count = width * height;
  const miscounted = (found: string) =>
    check.fail(
      'invalid-file',
      `the ASCII grid's header says ${width} × ${height}, but it has ${found}. Download or export it again.`,
    );
  if (2 * count > bytes.length) miscounted(`only ${bytes.length} bytes, and so is truncated`);

  function read(visit: Visit): void {
    let doubtful: string | undefined;
    let hasDecimalCommas = false;
    for (let index = 0; index < count; index++) {
      if (!words.current) miscounted(`only ${index} of the ${count} heights, and so is truncated`);
      if (!hasDecimalCommas && words.current.includes(',')) {
        if (THOUSANDS.test(words.current)) doubtful ??= words.describe();
        else hasDecimalCommas = true;
      }
      const sample = takeNumber(check, words);
      visit(index, sample, sample, sample, false);
    }
    if (words.current) miscounted(`more than ${count} heights: ${words.describe()}`);
    if (doubtful && !hasDecimalCommas) {
      check.fail(
        'invalid-file',
        `${doubtful}, whose comma is ambiguous. Write decimals with a point, and thousands without a mark.`,
      );
    }
  }
  return { width, height, hasColor: false, measure: asStored, noData: header.get('nodata'), read };
};
