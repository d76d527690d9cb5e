// Writes TIFF files by the specification, with the tags that GDAL adds.

const TYPES = { Uint8: [1, 1], Uint16: [2, 1], Int16: [2, 2], Float32: [4, 3], Float64: [8, 3] };

/** Valid LZW that never uses its table, though the codes grow wider as it fills. */
function lzw(bytes) {
  let bits = '';
  let size = 258;
  const put = (code) => {
    bits += code.toString(2).padStart(size.toString(2).length, '0');
  };
  put(256);
  for (const byte of bytes) {
    put(byte);
    if (++size < 4094) continue;
    put(256);
    size = 258;
  }
  put(257);
  return bits.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2));
}

/**
 * `pixel(x, y)` gives a list of samples. `tags` has further ones by number: text, whole numbers, or `{ doubles }`.
 * `isLeftOut(block)` names the strips or tiles of a sparse file.
 */
export function encodeTiff(width, height, pixel, options = {}) {
  const { type = 'Float32', little = true, tile, compressed, predictor = 1, tags = {}, isLeftOut } = options;
  const [bytes, format] = TYPES[type];
  const bands = pixel(0, 0).length;
  const pack = (values, as, size, order = little) => {
    const view = new DataView(new ArrayBuffer(size * values.length));
    for (const [i, value] of values.entries()) view[`set${as}`](size * i, value, order);
    return [...new Uint8Array(view.buffer)];
  };
  const differences = (values) => values.map((value, i) => value - (values[i - bands] ?? 0));
  function encodeRow(samples) {
    if (predictor < 3) return pack(predictor === 2 ? differences(samples) : samples, type, bytes);
    const big = pack(samples, type, bytes, false);
    const planes = big.map((_, i) => big[(i % samples.length) * bytes + Math.floor(i / samples.length)]);
    return differences(planes).map((byte) => byte & 255);
  }

  const [stepX, stepY] = tile ? [tile, tile] : [width, 64];
  const blocks = [];
  for (let top = 0; top < height; top += stepY) {
    for (let left = 0; left < width; left += stepX) {
      const rowOf = (_, y) => encodeRow(Array.from({ length: stepX }, (_, x) => pixel(left + x, top + y)).flat());
      const plain = Array.from({ length: tile ?? Math.min(stepY, height - top) }, rowOf).flat();
      blocks.push(isLeftOut?.(blocks.length) ? [] : compressed ? lzw(plain) : plain);
    }
  }
  const lengths = blocks.map((block) => block.length);
  const offsets = lengths.map((_, i) => lengths.slice(0, i).reduce((sum, length) => sum + length, 8));
  const entries = Object.entries({
    256: [width],
    257: [height],
    258: Array(bands).fill(8 * bytes),
    259: [compressed ? 5 : 1],
    262: [bands >= 3 ? 2 : 1],
    277: [bands],
    284: [1],
    317: [predictor],
    339: Array(bands).fill(format),
    ...(tile ? { 322: [tile], 323: [tile], 324: offsets, 325: lengths } : { 273: offsets, 278: [stepY], 279: lengths }),
    ...tags,
  });

  const start = offsets.at(-1) + lengths.at(-1);
  const values = [];
  const directory = entries.flatMap(([tag, value]) => {
    const [kind, count, data] =
      typeof value === 'string'
        ? [2, value.length + 1, [...new TextEncoder().encode(value), 0]]
        : value.doubles
          ? [12, value.doubles.length, pack(value.doubles, 'Float64', 8)]
          : [4, value.length, pack(value, 'Uint32', 4)];
    const at = start + 6 + 12 * entries.length + values.length;
    if (data.length > 4) values.push(...data);
    const field = data.length > 4 ? pack([at], 'Uint32', 4) : [...data, 0, 0, 0].slice(0, 4);
    return [...pack([Number(tag), kind], 'Uint16', 2), ...pack([count], 'Uint32', 4), ...field];
  });
  const head = [...Array(2).fill(little ? 73 : 77), ...pack([42], 'Uint16', 2), ...pack([start], 'Uint32', 4)];
  return Uint8Array.from(
    [head, ...blocks, pack([entries.length], 'Uint16', 2), directory, [0, 0, 0, 0], values].flat(),
  );
}
