// Reads a PNG row by row. Browsers decode to 8 bits, and the libraries inflate without a bound and trust the header;
// here nothing is allocated until the file is seen to be large enough for the size that it claims.
import { crcOf } from '../../../core/files/crc.ts';
import type { Checks } from '../../../core/gpu/checks.ts';
import { checkSize } from '../heightmap.ts';
import type { Raster, Visit } from './raster.ts';

interface Header {
  width: number;
  height: number;
  depth: number;
  colorType: number;
  channels: number;
  interlaced: boolean;
}

/** The pixels from `x`, `y` on, every `stepX` across and `stepY` down. */
interface Pass {
  x: number;
  y: number;
  stepX: number;
  stepY: number;
  columns: number;
  rows: number;
  rowBytes: number;
}

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
const PALETTE = 3;
const COLOR_TYPES: Record<number, { channels: number; depths: number[] } | undefined> = {
  0: { channels: 1, depths: [1, 2, 4, 8, 16] },
  2: { channels: 3, depths: [8, 16] },
  [PALETTE]: { channels: 1, depths: [1, 2, 4, 8] },
  4: { channels: 2, depths: [8, 16] },
  6: { channels: 4, depths: [8, 16] },
};
// biome-ignore format: a table
const ADAM7 = [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];
/** Deflate cannot shrink anything by more than this. */
const MAX_RATIO = 1032;
/** Feeding the inflater this much at a time bounds what it makes before it can be stopped. */
const FEED_BYTES = 32768;

export const isPng = (bytes: Uint8Array): boolean => SIGNATURE.every((byte, i) => bytes[i] === byte);

const damaged = (check: Checks, cause: string): never =>
  check.fail('invalid-file', `the PNG is ${cause}. Download or export it again.`);

export function openPng(check: Checks, bytes: Uint8Array): Raster {
  const { header, palette, transparency, compressed } = readChunks(check, bytes);
  const { width, height, depth, colorType, channels } = header;
  const passes = passesOf(header);
  const inflatedLength = passes.reduce((sum, { rows, rowBytes }) => sum + rows * (1 + rowBytes), 0);
  if (inflatedLength > compressed.length * MAX_RATIO) {
    damaged(check, `truncated: its ${compressed.length} bytes of image cannot hold ${width} × ${height} pixels`);
  }

  const hasAlpha = channels % 2 === 0;
  // Without alpha or a palette, the transparency chunk names the one colour that is clear.
  const key = [0, 1, 2].map((i) =>
    transparency.length === 2 * channels ? sampleOf(transparency, i % channels, 16) : -1,
  );

  const read = async (visit: Visit) => {
    const data = await inflate(check, compressed, inflatedLength);
    const pixelBytes = Math.ceil((channels * depth) / 8);
    const [green, blue] = channels >= 3 ? [1, 2] : [0, 0];
    let at = 0;
    for (const { x, y, stepX, stepY, columns, rows, rowBytes } of passes) {
      let above: Uint8Array = new Uint8Array(rowBytes);
      for (let row = 0; row < rows; row++, at += 1 + rowBytes) {
        const line = data.subarray(at + 1, at + 1 + rowBytes);
        if (data[at] > 4) damaged(check, `damaged: a row has the unknown filter ${data[at]}`);
        unfilter(data[at], line, above, pixelBytes);
        above = line;
        for (let column = 0, index = (y + row * stepY) * width + x; column < columns; column++, index += stepX) {
          const first = column * channels;
          const value = sampleOf(line, first, depth);
          if (colorType !== PALETTE) {
            const g = sampleOf(line, first + green, depth);
            const b = sampleOf(line, first + blue, depth);
            const isKey = value === key[0] && g === key[1] && b === key[2];
            visit(index, value, g, b, hasAlpha ? sampleOf(line, first + channels - 1, depth) === 0 : isKey);
          } else if (3 * value + 2 < palette.length) {
            visit(index, palette[3 * value], palette[3 * value + 1], palette[3 * value + 2], transparency[value] === 0);
          } else damaged(check, `damaged: a pixel names colour ${value}, which its palette lacks`);
        }
      }
    }
  };
  return { width, height, white: colorType === PALETTE ? 255 : 2 ** depth - 1, hasColor: (colorType & 2) > 0, read };
}

function readChunks(check: Checks, bytes: Uint8Array) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const compressed = new Uint8Array(bytes.length);
  let header: Header | undefined;
  let palette: Uint8Array = new Uint8Array(0);
  let transparency = palette;
  for (let at = SIGNATURE.length, length = 0; ; ) {
    const end = at + 12 > bytes.length ? Infinity : at + 8 + view.getUint32(at);
    if (end + 4 > bytes.length) damaged(check, `truncated: it ends after ${bytes.length} bytes, before its last chunk`);
    const type = String.fromCharCode(bytes[at + 4], bytes[at + 5], bytes[at + 6], bytes[at + 7]);
    const data = bytes.subarray(at + 8, end);
    if (!header && (type !== 'IHDR' || data.length !== 13)) damaged(check, 'damaged: it does not begin with a header');
    header ??= readHeader(check, new DataView(bytes.buffer, data.byteOffset, 13));
    // The image's data has a checksum of its own, which the inflater tests.
    if (['IHDR', 'PLTE', 'tRNS'].includes(type) && crcOf(bytes.subarray(at + 4, end)) !== view.getInt32(end)) {
      damaged(check, `damaged: the checksum of its ${type} chunk is wrong`);
    }
    if (type === 'IEND') return { header, palette, transparency, compressed: compressed.subarray(0, length) };
    if (type === 'PLTE') palette = data;
    if (type === 'tRNS') transparency = data;
    if (type === 'IDAT') {
      compressed.set(data, length);
      length += data.length;
    }
    at = end + 4;
  }
}

function readHeader(check: Checks, view: DataView): Header {
  const [width, height] = [view.getUint32(0), view.getUint32(4)];
  const [depth, colorType, compression, filter, interlace] = [8, 9, 10, 11, 12].map((at) => view.getUint8(at));
  checkSize(check, width, height);
  const type = COLOR_TYPES[colorType];
  if (!type?.depths.includes(depth) || compression !== 0 || filter !== 0 || interlace > 1) {
    return damaged(check, `damaged: its header (colour type ${colorType}, depth ${depth}) describes no valid image`);
  }
  return { width, height, depth, colorType, channels: type.channels, interlaced: interlace === 1 };
}

function passesOf({ width, height, depth, channels, interlaced }: Header): Pass[] {
  return (interlaced ? ADAM7 : [[0, 0, 1, 1]]).flatMap(([x, y, stepX, stepY]) => {
    const [columns, rows] = [Math.ceil((width - x) / stepX), Math.ceil((height - y) / stepY)];
    const rowBytes = Math.ceil((columns * channels * depth) / 8);
    return columns > 0 && rows > 0 ? { x, y, stepX, stepY, columns, rows, rowBytes } : [];
  });
}

async function inflate(check: Checks, compressed: Uint8Array<ArrayBuffer>, length: number): Promise<Uint8Array> {
  let fed = 0;
  const source = new ReadableStream<BufferSource>({
    pull(controller) {
      controller.enqueue(compressed.subarray(fed, fed + FEED_BYTES));
      fed += FEED_BYTES;
      if (fed >= compressed.length) controller.close();
    },
  });
  const reader = source.pipeThrough(new DecompressionStream('deflate')).getReader();
  const data = new Uint8Array(length);
  for (let filled = 0; ; ) {
    const { done, value } = await reader.read().catch(() => damaged(check, 'damaged: its image does not inflate'));
    if (done) return filled === length ? data : damaged(check, `truncated: its image has ${filled} of ${length} bytes`);
    if (filled + value.length > length) {
      await reader.cancel().catch(() => {});
      damaged(check, 'damaged: its image is larger than its header says');
    }
    data.set(value, filled);
    filled += value.length;
  }
}

function unfilter(filter: number, line: Uint8Array, above: Uint8Array, step: number): void {
  if (filter === 0) return;
  for (let i = 0; i < line.length; i++) {
    const left = i < step ? 0 : line[i - step];
    if (filter === 1) line[i] += left;
    else if (filter === 2) line[i] += above[i];
    else if (filter === 3) line[i] += (left + above[i]) >> 1;
    else line[i] += paeth(left, above[i], i < step ? 0 : above[i - step]);
  }
}

function paeth(left: number, above: number, corner: number): number {
  const fromLeft = Math.abs(above - corner);
  const fromAbove = Math.abs(left - corner);
  const fromCorner = Math.abs(left + above - 2 * corner);
  if (fromLeft <= fromAbove && fromLeft <= fromCorner) return left;
  return fromAbove <= fromCorner ? above : corner;
}

function sampleOf(line: Uint8Array, index: number, depth: number): number {
  if (depth === 16) return (line[2 * index] << 8) | line[2 * index + 1];
  const bit = index * depth;
  return (line[bit >> 3] >> (8 - depth - (bit & 7))) & ((1 << depth) - 1);
}
