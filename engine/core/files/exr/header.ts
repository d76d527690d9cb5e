// The header of an OpenEXR file.

/** Ends the reading, with the rest of a sentence that begins with the file's name. */
export type Refuse = (cause: string) => never;

export interface ExrChannel {
  name: string;
  /** 0 for unsigned integers, 1 for half floats and 2 for floats. */
  pixelType: number;
  pLinear: number;
  reserved: number;
  xSampling: number;
  ySampling: number;
}

export interface ExrHeader {
  width: number;
  height: number;
  /** The number of the first row. */
  top: number;
  channels: ExrChannel[];
  compression: number;
  /** Their width and height, where the image is not stored in rows. */
  tiles?: [number, number];
  /** x and y of red, green, blue and white. */
  chromaticities?: number[];
  isCube: boolean;
  /** Where the table of the blocks' offsets begins. */
  end: number;
}

const [TILED, DEEP, MULTI_PART] = [0x200, 0x800, 0x1000];

function readName(view: DataView, start: number): [name: string, end: number] {
  let end = start;
  while (view.getUint8(end) !== 0) end++;
  return [new TextDecoder().decode(new Uint8Array(view.buffer, view.byteOffset + start, end - start).slice()), end + 1];
}

function readChannels(view: DataView): ExrChannel[] {
  const channels: ExrChannel[] = [];
  for (let start = 0; view.getUint8(start) !== 0; ) {
    const [name, at] = readName(view, start);
    const [pixelType, xSampling, ySampling] = [0, 8, 12].map((offset) => view.getInt32(at + offset, true));
    channels.push({ name, pixelType, pLinear: view.getUint8(at + 4), reserved: 0, xSampling, ySampling });
    start = at + 16;
  }
  return channels;
}

/** Throws a RangeError where the header is cut short. */
export function readHeader(view: DataView, refuse: Refuse): ExrHeader {
  const flags = view.getUint32(4, true);
  if (flags & (DEEP | MULTI_PART)) refuse('is a deep or multi-part OpenEXR file. Export it as one flat image');
  const attributes = new Map<string, DataView>();
  let at = 8;
  while (view.getUint8(at) !== 0) {
    const [name, typeAt] = readName(view, at);
    const [, sizeAt] = readName(view, typeAt);
    at = sizeAt + 4 + view.getUint32(sizeAt, true);
    attributes.set(name, new DataView(view.buffer, view.byteOffset + sizeAt + 4, at - sizeAt - 4));
  }
  const required = (name: string) => attributes.get(name) ?? refuse(`has no ${name} in its header. Export it again`);
  const words = (name: string, type: 'getInt32' | 'getFloat32', length: number) =>
    Array.from({ length }, (_, i) => required(name)[type](4 * i, true));

  const [left, top, right, bottom] = words('dataWindow', 'getInt32', 4);
  return {
    width: right - left + 1,
    height: bottom - top + 1,
    top,
    channels: readChannels(required('channels')),
    compression: required('compression').getUint8(0),
    tiles: flags & TILED ? (words('tiles', 'getInt32', 2) as [number, number]) : undefined,
    chromaticities: attributes.has('chromaticities') ? words('chromaticities', 'getFloat32', 8) : undefined,
    isCube: attributes.get('envmap')?.getUint8(0) === 1,
    end: at + 1,
  };
}
