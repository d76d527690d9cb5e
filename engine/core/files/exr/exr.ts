/*! hdrify, copyright Ben Houston, and fflate, copyright Arjun Barrett, under the MIT License */
// OpenEXR files, for panoramas and heightmaps. hdrify decompresses their blocks. Its own reader is not used, as that
// takes no tiles and no lone channel, misplaces a data window, and leaves the missing rows of a damaged file black.
import { decompressB44 } from 'hdrify/dist/exr/decompressB44.js';
import { decompressDwa } from 'hdrify/dist/exr/decompressDwa.js';
import { decompressPiz } from 'hdrify/dist/exr/decompressPiz.js';
import { decompressPxr24 } from 'hdrify/dist/exr/decompressPxr24.js';
import { decompressRleBlock } from 'hdrify/dist/exr/decompressRle.js';
import { decompressZip } from 'hdrify/dist/exr/decompressZip.js';
import { DrawbridgeError, messageOf, show } from '../../gpu/errors.ts';
import { type ExrChannel, type ExrHeader, type Refuse, readHeader } from './header.ts';

export interface Exr extends Pick<ExrHeader, 'width' | 'height' | 'chromaticities' | 'isCube'> {
  /** The names of the red, green and blue channels, or of the one that is grey. */
  color: string[];
  alpha?: string;
  /** The named channels, interleaved, in rows from the top. One without a name is 0. */
  read(names: (string | undefined)[]): Float32Array;
}

interface Block {
  x: number;
  y: number;
  columns: number;
  rows: number;
  data: Uint8Array;
}

type Decompress = (data: Uint8Array, columns: number, channels: ExrChannel[], size: number, rows: number) => Uint8Array;

const HALF = 1;
const bytesOf = ({ pixelType }: ExrChannel) => (pixelType === HALF ? 2 : 4);
const pixelBytes = (channels: ExrChannel[]) => channels.reduce((sum, channel) => sum + bytesOf(channel), 0);

/** By the header's number: the rows in a block, and what decompresses it. */
const CODECS: [rows: number, decompress: Decompress][] = [
  [1, (data) => data],
  [1, (data, columns, channels, _, rows) => decompressRleBlock(data, columns * rows * pixelBytes(channels))],
  [1, decompressZip],
  [16, decompressZip],
  [32, decompressPiz],
  [16, decompressPxr24],
  [32, decompressB44],
  [32, decompressB44],
  [32, decompressDwa],
  [256, decompressDwa],
];

const HALVES = new Float32Array(0x10000).map((_, bits) => {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const finite = exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return (bits >> 15 ? -1 : 1) * (exponent < 31 ? finite : fraction ? NaN : Infinity);
});

const SAMPLE_READERS = [
  (view: DataView, at: number) => view.getUint32(at, true),
  (view: DataView, at: number) => HALVES[view.getUint16(at, true)],
  (view: DataView, at: number) => view.getFloat32(at, true),
];

/** The picture among a file's channels, which may be in layers such as `Scene.Combined.R`. */
function findPicture(names: string[], refuse: Refuse): Pick<Exr, 'color' | 'alpha'> {
  const find = (name: string) => names.find((other) => other.toUpperCase() === name.toUpperCase());
  const layers = [...new Set(names.map((name) => name.replace(/[^.]*$/, '')))];
  const pictures = layers.flatMap((layer) => {
    const alpha = find(`${layer}A`);
    const rgb = [...'RGB'].flatMap((letter) => find(layer + letter) ?? []);
    const rest = names.filter((name) => name !== alpha && name.replace(/[^.]*$/, '') === layer);
    return rgb.length === 3 || rest.length === 1 ? { layer, alpha, color: rgb.length === 3 ? rgb : rest } : [];
  });
  const main = pictures.find(({ layer }) => /^$|Combined\.$/.test(layer));
  if (main || pictures.length === 1) return main ?? pictures[0];
  return refuse(`has the channels ${names.slice(0, 12).map(show).join(', ')}. Export it as RGB or as one channel`);
}

/** The blocks of the full-size image. Every one is seen to be in the file before memory is taken for their pixels. */
function findBlocks(
  view: DataView,
  { width, height, top, tiles, compression, end }: ExrHeader,
  refuse: Refuse,
): Block[] {
  const [stepX, stepY] = tiles ?? [width, CODECS[compression][0]];
  if (stepX < 1 || stepY < 1) refuse('has an empty size in its header. Export it again');
  const blocks: Block[] = [];
  for (let y = 0; y < height; y += stepY) {
    for (let x = 0; x < width; x += stepX) {
      const start = Number(view.getBigUint64(end + 8 * blocks.length, true));
      const label = tiles ? [x / stepX, y / stepY, 0, 0] : [top + y];
      if (label.some((word, i) => view.getInt32(start + 4 * i, true) !== word)) {
        refuse(`is damaged or unfinished: the block of row ${y} is missing. Export it again`);
      }
      const from = start + 4 * label.length + 4;
      const length = view.getUint32(from - 4, true);
      if (from + length > view.byteLength) throw new RangeError();
      const data = new Uint8Array(view.buffer, view.byteOffset + from, length);
      blocks.push({ x, y, columns: Math.min(stepX, width - x), rows: Math.min(stepY, height - y), data });
    }
  }
  return blocks;
}

/** In each row of the result, the channels follow one another. */
function decompress({ columns, rows, data }: Block, { channels, compression }: ExrHeader, refuse: Refuse): DataView {
  const length = columns * rows * pixelBytes(channels);
  let plain = data;
  try {
    // A block that would not shrink is stored as it is.
    if (data.length !== length) plain = CODECS[compression][1](data, columns, channels, data.length, rows);
  } catch (cause) {
    refuse(`cannot be decoded (${messageOf(cause)}). Export it again with ZIP compression`);
  }
  if (plain.length !== length) refuse('is damaged: a block has the wrong length. Export it again');
  return new DataView(plain.buffer, plain.byteOffset, length);
}

function readPixels(header: ExrHeader, blocks: Block[], names: (string | undefined)[], refuse: Refuse): Float32Array {
  const { width, height, channels } = header;
  const stride = names.length;
  const pixels = new Float32Array(width * height * stride);
  for (const block of blocks) {
    const { x, y, columns, rows } = block;
    const view = decompress(block, header, refuse);
    for (const [slot, name] of names.entries()) {
      const index = channels.findIndex((channel) => channel.name === name);
      if (index < 0) continue;
      const [read, step] = [SAMPLE_READERS[channels[index].pixelType], bytesOf(channels[index])];
      const [before, all] = [pixelBytes(channels.slice(0, index)), pixelBytes(channels)];
      for (let row = 0; row < rows; row++) {
        const [from, to] = [columns * (row * all + before), ((y + row) * width + x) * stride + slot];
        for (let column = 0; column < columns; column++)
          pixels[to + column * stride] = read(view, from + column * step);
      }
    }
  }
  return pixels;
}

/** Reads no pixels yet, so that the caller can refuse the size. `subject` opens the message of a failure. */
export function openExr(subject: string, bytes: Uint8Array): Exr {
  const refuse: Refuse = (cause) => {
    throw new DrawbridgeError('invalid-file', `${subject} ${cause}.`);
  };
  function withinFile<T>(read: (view: DataView) => T): T {
    try {
      return read(new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
    } catch (cause) {
      if (!(cause instanceof RangeError)) throw cause;
      return refuse('is an OpenEXR file that is truncated or damaged. Download or export it again');
    }
  }

  const header = withinFile((view) => readHeader(view, refuse));
  const { width, height, channels, compression } = header;
  if (width < 1 || height < 1) refuse('has an empty size in its header. Export it again');
  if (!CODECS[compression])
    refuse(`has the OpenEXR compression ${compression}, which is not supported. Export it with ZIP`);
  if (
    channels.some(({ pixelType, xSampling, ySampling }) => !SAMPLE_READERS[pixelType] || xSampling * ySampling !== 1)
  ) {
    refuse('has channels that are subsampled or of an unknown type. Export it as RGB');
  }
  const picture = findPicture(
    channels.map(({ name }) => name),
    refuse,
  );
  const read: Exr['read'] = (names) =>
    readPixels(
      header,
      withinFile((view) => findBlocks(view, header, refuse)),
      names,
      refuse,
    );
  return { ...header, ...picture, read };
}
