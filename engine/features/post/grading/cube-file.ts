// The `.cube` text format, in Adobe's form and in Resolve's: keywords, then a line of three numbers for each entry.

import type { ErrorCode } from '../../../core/gpu/errors.ts';
import { DrawbridgeError, show } from '../../../core/gpu/errors.ts';
import type { ColorTable } from './color-table.ts';

const MAX_SIZES = { LUT_1D_SIZE: 65536, LUT_3D_SIZE: 129 };
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** Where ten-bit video has its black and its white. */
const [VIDEO_BLACK, VIDEO_WHITE] = [64 / 1023, 940 / 1023];

type Fail = (cause: string, code?: ErrorCode) => never;
type Range = { min: number[]; max: number[] };

class Header {
  title = '';
  readonly sizes = { LUT_1D_SIZE: 0, LUT_3D_SIZE: 0 };
  readonly domain: Range = { min: [0, 0, 0], max: [1, 1, 1] };
  readonly ranges: { LUT_1D_INPUT_RANGE?: Range; LUT_3D_INPUT_RANGE?: Range } = {};
  readonly video = { LUT_IN_VIDEO_RANGE: false, LUT_OUT_VIDEO_RANGE: false };

  get entries(): number {
    return this.sizes.LUT_1D_SIZE + this.sizes.LUT_3D_SIZE ** 3;
  }

  read(line: string, [word, ...rest]: string[], fail: Fail): void {
    const keyword = word.toUpperCase();
    if (keyword === 'TITLE') {
      this.title = line
        .slice(word.length)
        .trim()
        .replace(/^"(.*)".*$/, '$1');
    } else if (keyword === 'LUT_1D_SIZE' || keyword === 'LUT_3D_SIZE') {
      const [size] = numbers(rest, 1, fail);
      if (this.sizes[keyword] > 0) fail(`${keyword} is given twice. Keep one`);
      if (!Number.isInteger(size) || size < 2) fail(`${keyword} is ${size}. Give a whole number of at least 2`);
      if (size > MAX_SIZES[keyword])
        fail(`${keyword} is ${size}. Export it with at most ${MAX_SIZES[keyword]}`, 'limit-exceeded');
      this.sizes[keyword] = size;
    } else if (keyword === 'DOMAIN_MIN' || keyword === 'DOMAIN_MAX') {
      this.domain[keyword === 'DOMAIN_MIN' ? 'min' : 'max'] = numbers(rest, 3, fail);
    } else if (keyword === 'LUT_1D_INPUT_RANGE' || keyword === 'LUT_3D_INPUT_RANGE') {
      const [min, max] = numbers(rest, 2, fail);
      if (!(min < max)) fail(`${keyword} runs from ${min} to ${max}. Give the lower number first`);
      this.ranges[keyword] = { min: [min, min, min], max: [max, max, max] };
    } else if (keyword === 'LUT_IN_VIDEO_RANGE' || keyword === 'LUT_OUT_VIDEO_RANGE') {
      this.video[keyword] = true;
    } else {
      fail(`${show(word)} is no keyword of a .cube file. Remove the line, or start it with #`);
    }
  }
}

function numbers(words: string[], count: number, fail: Fail): number[] {
  const bad = words.find((word) => !NUMBER.test(word) || !Number.isFinite(Math.fround(Number(word))));
  if (bad?.includes(',')) fail(`${show(bad)} has a comma. Write decimals with a point, and spaces between numbers`);
  if (bad !== undefined) fail(`${show(bad)} is not a finite number. Correct it`);
  if (words.length !== count) fail(`there are ${words.length} numbers where ${count} belong. Correct the line`);
  return words.map(Number);
}

/** `subject` opens the message of a failure. */
export function parseCube(subject: string, text: string): ColorTable {
  const refuse = (cause: string, code: ErrorCode = 'invalid-file'): never => {
    throw new DrawbridgeError(code, `${subject}${cause}.`);
  };
  if (text.trim() === '') refuse(' is empty. Give a .cube file');
  if (/^\s*</.test(text)) refuse(' is a web page, not a .cube file. Check the address');
  if (text.slice(0, 512).includes('\0')) refuse(' is not text. Give a .cube file');

  const header = new Header();
  let values: Float32Array | undefined;
  let count = 0;
  let lineNumber = 0;
  let lastLine = 0;
  let domainLine = 0;
  const fail: Fail = (cause, code) => refuse(`, line ${lineNumber}: ${cause}`, code);
  // DOS editors end a file with Ctrl-Z.
  for (const raw of text.replace('\x1a', '').split(/\r\n?|\n/)) {
    lineNumber++;
    const words = raw.replace(/#.*/, '').trim().split(/\s+/);
    if (words[0] === '') continue;
    lastLine = lineNumber;
    if (/^[a-z]/i.test(words[0]) && !/^(nan|inf)/i.test(words[0])) {
      if (values) fail(`${show(words[0])} comes after the first entry. Put keywords first, and start comments with #`);
      header.read(raw.trim(), words, fail);
      if (/^domain/i.test(words[0])) domainLine = lineNumber;
      continue;
    }
    const entry = numbers(words, 3, fail);
    if (header.entries === 0) fail('an entry comes before the size. Put LUT_3D_SIZE or LUT_1D_SIZE first');
    if (count === header.entries)
      fail(`there are more than the ${count} entries that the size calls for. Correct the size`);
    values ??= new Float32Array(header.entries * 3);
    values.set(entry, count++ * 3);
  }

  lineNumber = lastLine || lineNumber;
  if (header.entries === 0) fail('the file ends without LUT_3D_SIZE or LUT_1D_SIZE. Export it again');
  if (!values || count < header.entries)
    return fail(`the file ends after ${count} of ${header.entries} entries. Export it again`);
  lineNumber = domainLine;
  const { min, max } = header.domain;
  if (min.some((least, i) => !(least < max[i]))) fail('DOMAIN_MIN is not below DOMAIN_MAX. Correct them');
  return toTable(header, values);
}

function toTable({ title, sizes, domain, ranges, video }: Header, values: Float32Array): ColorTable {
  const split = sizes.LUT_1D_SIZE * 3;
  const grids = {
    curve: { size: sizes.LUT_1D_SIZE, ...(ranges.LUT_1D_INPUT_RANGE ?? domain), values: values.subarray(0, split) },
    // After a curve, the domain has had its say.
    cube: {
      size: sizes.LUT_3D_SIZE,
      ...(ranges.LUT_3D_INPUT_RANGE ?? (split > 0 ? new Header().domain : domain)),
      values: values.subarray(split),
    },
  };
  const used = Object.entries(grids).filter(([, { size }]) => size > 0);
  const [first, last] = [used[0][1], used[used.length - 1][1]];
  const toFullRange = (value: number) => (value - VIDEO_BLACK) / (VIDEO_WHITE - VIDEO_BLACK);
  if (video.LUT_IN_VIDEO_RANGE)
    Object.assign(first, { min: first.min.map(toFullRange), max: first.max.map(toFullRange) });
  if (video.LUT_OUT_VIDEO_RANGE) last.values = last.values.map(toFullRange);
  return { title, ...Object.fromEntries(used) };
}
