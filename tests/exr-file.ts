// Writes uncompressed OpenEXR files by the format's layout document.

function numbers(write, bytes, values) {
  const view = new DataView(new ArrayBuffer(bytes * values.length));
  for (const [i, value] of values.entries()) view[write](bytes * i, value, true);
  return [...new Uint8Array(view.buffer)];
}
const ints = (...values) => numbers('setInt32', 4, values);
const floats = (...values) => numbers('setFloat32', 4, values);
const name = (text) => [...new TextEncoder().encode(text), 0];
const attribute = (title, type, value) => [...name(title), ...name(type), ...ints(value.length), ...value];

/** `channels` has a function of x and y for each name. All are floats. */
export function encodeExr(width, height, channels, { origin = [0, 0], tiles, chromaticities, flags = 0 } = {}) {
  const names = Object.keys(channels).sort();
  const window = ints(...origin, origin[0] + width - 1, origin[1] + height - 1);
  const header = [
    ...ints(20000630, 2 | flags | (tiles ? 0x200 : 0)),
    ...attribute('channels', 'chlist', [...names.flatMap((each) => [...name(each), ...ints(2, 0, 1, 1)]), 0]),
    ...attribute('compression', 'compression', [0]),
    ...attribute('dataWindow', 'box2i', window),
    ...attribute('displayWindow', 'box2i', window),
    ...(tiles ? attribute('tiles', 'tiledesc', [...ints(...tiles), 0]) : []),
    ...(chromaticities ? attribute('chromaticities', 'chromaticities', floats(...chromaticities)) : []),
    0,
  ];
  const [stepX, stepY] = tiles ?? [width, 1];
  const span = (from, step, end) => Array.from({ length: Math.min(step, end - from) }, (_, i) => from + i);
  const blocks = [];
  for (let top = 0; top < height; top += stepY) {
    for (let left = 0; left < width; left += stepX) {
      const rowOf = (y) =>
        names.flatMap((each) => floats(...span(left, stepX, width).map((x) => channels[each](x, y))));
      const data = span(top, stepY, height).flatMap(rowOf);
      blocks.push([
        ...(tiles ? ints(left / stepX, top / stepY, 0, 0) : ints(origin[1] + top)),
        ...ints(data.length),
        ...data,
      ]);
    }
  }
  const offsetOf = (index) => header.length + 8 * blocks.length + blocks.slice(0, index).flat().length;
  return Uint8Array.from([...header, ...blocks.flatMap((_, index) => ints(offsetOf(index), 0)), ...blocks.flat()]);
}
