import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { crc32, deflateSync } from 'node:zlib';
import { DrawbridgeError } from 'drawbridge-gpu';
import { loadHeightmap } from 'drawbridge-gpu/terrain';
import { decode, encode } from 'fast-png';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { hgt, named, r16, rangeOf, rawOf, refusal } from '../heightmap-files.ts';
import { seeded } from '../random.ts';

function chunk(type, data) {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), Buffer.from(data), Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

function pngOf({ width, height, depth = 8, colorType = 0, interlace = 0, palette, transparency }, scanlines) {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, depth, colorType, 0, 0, interlace]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const image = deflateSync(Buffer.from(scanlines));
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    chunk('gAMA', [0, 0, 177, 143]),
    ...(palette ? [chunk('PLTE', palette)] : []),
    ...(transparency ? [chunk('tRNS', transparency)] : []),
    chunk('IDAT', image.subarray(0, 5)),
    chunk('IDAT', image.subarray(5)),
    chunk('IEND', []),
  ]);
}

/** Encodes by the PNG specification, taking the five filters in turn. `pixel` gives a list of channels. */
function encodePng(format, pixel) {
  const { width, height, depth, interlace } = format;
  const pattern = ['16462646', '77777777', '56565656', '77777777', '36463646', '77777777', '56565656', '77777777'];
  const step = Math.ceil((pixel(0, 0).length * depth) / 8);
  const scanlines = [];
  let filter = 0;
  for (const pass of interlace ? '1234567' : '*') {
    let above = [];
    for (let y = 0; y < height; y++) {
      const columns = [...Array(width).keys()].filter((x) => pass === '*' || pattern[y % 8][x % 8] === pass);
      if (columns.length === 0) continue;
      const bits = columns.flatMap((x) => pixel(x, y)).map((value) => value.toString(2).padStart(depth, '0'));
      const line = bits
        .join('')
        .match(/.{1,8}/g)
        .map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2));
      const predicted = (i) => {
        const [a, b, c] = [line[i - step] ?? 0, above[i] ?? 0, above[i - step] ?? 0];
        const [paeth] = [a, b, c].sort((p, q) => Math.abs(a + b - c - p) - Math.abs(a + b - c - q));
        return [0, a, b, (a + b) >> 1, paeth][filter];
      };
      filter = (filter + 1) % 5;
      scanlines.push(filter, ...line.map((byte, i) => (byte - predicted(i)) & 255));
      above = line;
    }
  }
  return pngOf(format, scanlines);
}

describe('PNG', () => {
  const layouts = { 0: (v) => [v], 4: (v) => [v, 1], 2: (v) => [v, v, v], 6: (v) => [v, v, v, 0], 3: (v) => [v] };
  const depths = { 0: [1, 2, 4, 8, 16], 4: [8, 16], 2: [8, 16], 6: [8, 16], 3: [1, 2, 4, 8] };
  const formats = Object.entries(depths).flatMap(([type, list]) =>
    list.flatMap((depth) => [0, 1].map((interlace) => ({ colorType: Number(type), depth, interlace }))),
  );

  test.each(formats)('colour type $colorType, $depth bits, interlace $interlace', async (format) => {
    const random = seeded(format.depth);
    for (const [width, height] of [
      [13, 11],
      [2, 3],
    ]) {
      const values = Array.from({ length: width * height }, () => random.int(2 ** format.depth));
      const palette =
        format.colorType === 3
          ? Array.from({ length: 3 << format.depth }, (_, i) => 255 - Math.floor(i / 3))
          : undefined;
      const png = encodePng({ ...format, width, height, palette }, (x, y) =>
        layouts[format.colorType](values[y * width + x]),
      );
      const heights = Float32Array.from(values, (value) =>
        palette ? 1 - value / 255 : value / (2 ** format.depth - 1),
      );
      expect(await loadHeightmap(png)).toEqual({ width, height, heights });
    }
  });

  test('colours are metres by their encoding, and ambiguous without one', async () => {
    const png = encode({
      width: 2,
      height: 2,
      channels: 3,
      data: Uint8Array.of(128, 0, 0, 137, 219, 68, 1, 134, 160, 127, 255, 128),
    });
    const read = async (encoding) => [...(await loadHeightmap(png, { encoding })).heights];
    expect(await read('terrarium')).toEqual([0, 2523.265625, -32377.375, -0.5]);
    expect((await read('terrain-rgb'))[2]).toBe(0);
    expect((await read('terrain-rgb'))[0]).toBeCloseTo(828860.8, 0);
    expect((await read('grey'))[0]).toBeCloseTo((0.2126 * 128) / 255);
    await expect(read()).rejects.toMatchObject(refusal('invalid-file', /in colour.*"terrarium"/));
  });

  test('transparent pixels are voids, by alpha, by a palette and by a key', async () => {
    // A ramp with a hole in the middle, where the mean of the neighbours is the ramp's own height.
    const ramp = (x) => 100 + 10 * x;
    const holed = (format, solid, hole) =>
      encodePng({ width: 3, height: 3, depth: 8, ...format }, (x, y) => (x === 1 && y === 1 ? hole : solid(x)));
    const middleOf = async (png, options) => (await loadHeightmap(png, options)).heights[4];
    const greys = [
      holed({ colorType: 4 }, (x) => [ramp(x), 255], [7, 0]),
      holed({ colorType: 6 }, (x) => [ramp(x), ramp(x), ramp(x), 1], [7, 7, 7, 0]),
      holed({ colorType: 0, transparency: [0, 7] }, (x) => [ramp(x)], [7]),
      holed({ colorType: 2, transparency: [0, 7, 0, 7, 0, 7] }, (x) => Array(3).fill(ramp(x)), [7, 7, 7]),
      holed(
        { colorType: 3, palette: [7, 100, 110, 120].flatMap((v) => [v, v, v]), transparency: [0] },
        (x) => [x + 1],
        [0],
      ),
    ];
    for (const png of greys) {
      expect(await middleOf(png)).toBeCloseTo(110 / 255);
      expect(await middleOf(png, { noData: null })).toBeCloseTo(7 / 255);
    }
    expect(
      await middleOf(
        holed({ colorType: 0 }, (x) => [ramp(x)], [0]),
        { noData: 0 },
      ),
    ).toBeCloseTo(110 / 255);
    expect(
      await middleOf(holed({ colorType: 6 }, (x) => [ramp(x), ramp(x), ramp(x), 9], [255, 0, 255, 0])),
    ).toBeCloseTo(110 / 255);

    for (const hole of [
      [9, 9, 9, 0],
      [0, 0, 0, 255],
    ]) {
      const tile = holed({ colorType: 6 }, (x) => [128, ramp(x), 0, 255], hole);
      expect(await middleOf(tile, { encoding: 'terrarium' })).toBe(110);
      const mapbox = holed({ colorType: 6 }, (x) => [1, 135, ramp(x), 255], hole);
      expect(await middleOf(mapbox, { encoding: 'terrain-rgb' })).toBeCloseTo(20.6);
    }
    const sea = holed({ colorType: 6 }, () => [1, 134, 160, 0], [1, 134, 160, 0]);
    await expect(middleOf(sea, { encoding: 'terrain-rgb' })).rejects.toMatchObject(
      refusal('invalid-file', /every sample/),
    );
    await expect(middleOf(sea)).rejects.toMatchObject(refusal('invalid-file', /in colour/));
  });

  test('a small file that claims a huge size is refused before anything is allocated', async () => {
    const before = process.memoryUsage().arrayBuffers;
    const claiming = (width, height) => loadHeightmap(pngOf({ width, height, depth: 16, colorType: 6 }, [0, 0, 0]));
    await expect(claiming(2 ** 31, 2 ** 31)).rejects.toMatchObject(refusal('limit-exceeded', /2147483648 ×/));
    await expect(claiming(11000, 11000)).rejects.toMatchObject(refusal('invalid-file', /truncated.*11000 × 11000/));
    const huge = { width: 11000, height: 11000 };
    await expect(loadHeightmap(r16([1, 2, 3, 4]), huge)).rejects.toMatchObject(refusal('invalid-file', /truncated/));
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(1e6);
  });

  test('each kind of damage is named', async () => {
    const square = { width: 2, height: 2 };
    const good = pngOf(square, [0, 1, 2, 0, 3, 4]);
    const flipped = (at) => good.map((byte, i) => (i === at ? byte ^ 1 : byte));
    const cases = [
      [good.subarray(0, -20), /truncated: it ends after/],
      [flipped(19), /checksum of its IHDR/],
      [flipped(good.length - 17), /does not inflate/],
      [pngOf(square, [0, 1, 2, 0, 3]), /truncated: its image has 5 of 6/],
      [pngOf(square, new Uint8Array(5e6)), /larger than its header says/],
      [pngOf(square, [7, 1, 2, 0, 3, 4]), /unknown filter 7/],
      [pngOf({ ...square, colorType: 3, palette: [9, 9, 9] }, [0, 0, 0, 0, 0, 1]), /palette lacks/],
      [pngOf({ ...square, depth: 3 }, []), /no valid image/],
      [pngOf({ width: 1, height: 2 }, [0, 1, 0, 2]), /at least 2 × 2/],
      [new Uint8Array(0), /empty/],
      [Buffer.from('ffd8ffe000104a4649', 'hex'), /a JPEG/],
      [named('ground.r16', '<!doctype html><title>Game</title>'), /a web page/],
      [named('ground.png', r16([1, 2, 3, 4])), /begins as no PNG does/],
    ];
    for (const [file, message] of cases)
      await expect(loadHeightmap(file)).rejects.toMatchObject(refusal('invalid-file', message));
    await expect(loadHeightmap(good, { encoding: 'terrarium' })).rejects.toMatchObject(
      refusal('invalid-file', /not 8-bit colour/),
    );
    await expect(loadHeightmap(good, { width: 3 })).rejects.toMatchObject(refusal('invalid-option', /2 × 2 pixels/));
    await expect(loadHeightmap(good, { encoding: 'gray' })).rejects.toMatchObject(refusal('invalid-option', /"grey"/));
    await expect(loadHeightmap(42)).rejects.toMatchObject(refusal('invalid-option', /source is 42/));
  });
});

describe('bare samples', () => {
  const values = [0, 1, 256, 65535, 513, 7];
  const unit = (list) => Float32Array.from(list, (value) => value / 65535);

  test('the square size is inferred, and width, height and byte order are options', async () => {
    const square = { width: 2, height: 2, heights: unit(values.slice(0, 4)) };
    const bytes = r16(values.slice(0, 4));
    for (const source of [
      bytes,
      bytes.buffer,
      new Blob([bytes]),
      named('a.R16', bytes),
      named('a.raw', bytes),
      Buffer.from([9, ...bytes]).subarray(1),
    ]) {
      expect(await loadHeightmap(source)).toEqual(square);
    }
    for (const size of [{ width: 3 }, { height: 2 }, { width: 3, height: 2 }]) {
      expect(await loadHeightmap(r16(values, false), { ...size, byteOrder: 'big' })).toEqual({
        width: 3,
        height: 2,
        heights: unit(values),
      });
    }
    expect((await loadHeightmap(named('a.raw', Uint8Array.of(0, 51, 102, 255)))).heights).toEqual(
      Float32Array.of(0, 0.2, 0.4, 1),
    );
    await expect(loadHeightmap(r16(values))).rejects.toMatchObject(
      refusal('invalid-file', /12 bytes.*truncated.*width and height/),
    );
  });

  test('floats keep their values, and a length that fits two formats is ambiguous', async () => {
    const metres = [-412.5, 0, 0.125, 8848];
    const bytes = rawOf(metres, 'setFloat32', 4);
    expect([...(await loadHeightmap(named('a.r32', bytes))).heights]).toEqual(metres);
    expect([...(await loadHeightmap(bytes, { encoding: 'r32' })).heights]).toEqual(metres);
    await expect(loadHeightmap(bytes)).rejects.toMatchObject(
      refusal('invalid-file', /ambiguous.*"r32" or 4 × 4 of "r8"/),
    );
    const broken = named('a.r32', rawOf([0, 1e20, 0, 0], 'setFloat32', 4));
    await expect(loadHeightmap(broken)).rejects.toMatchObject(
      refusal('invalid-file', /sample 1 is .*no height.*noData/),
    );
  });

  test("a .hgt file's voids are filled from their rims", async () => {
    const ramp = Array.from({ length: 81 }, (_, i) => 10 * (i % 9) - 30);
    const holed = (isVoid) =>
      named('N00E000.hgt', hgt(ramp.map((metres, i) => (isVoid(i % 9, Math.floor(i / 9)) ? -32768 : metres))));
    expect([...(await loadHeightmap(holed((x, y) => x === 3 && y === 4))).heights]).toEqual(ramp);
    const { heights } = await loadHeightmap(holed((x, y) => x > 1 && x < 7 && y > 1 && y < 7));
    expect(Math.max(...heights.map((metres, i) => Math.abs(metres - ramp[i])))).toBeLessThan(0.01);
    expect(new Set((await loadHeightmap(holed((x, y) => x + y > 0))).heights)).toEqual(new Set([-30]));
    await expect(loadHeightmap(holed(() => true))).rejects.toMatchObject(refusal('invalid-file', /every sample/));
  });
});

test('a URL is read by its extension, and a failed download says why', async () => {
  const server = createServer(({ url }, response) => {
    if (url.startsWith('/ground.hgt')) response.end(hgt([-5, 0, 5, 1000]));
    else if (url === '/vast.r32') response.writeHead(200, { 'content-length': 2 ** 31 }).write('0');
    else if (url === '/cut.r16') response.writeHead(200, { 'content-length': 8 }).write('00', () => response.destroy());
    else response.writeHead(404).end();
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => server.close().closeAllConnections());
  const at = (path) => `http://127.0.0.1:${server.address().port}/${path}`;
  expect([...(await loadHeightmap(new URL(at('ground.hgt?v=1.png')))).heights]).toEqual([-5, 0, 5, 1000]);
  await expect(loadHeightmap(at('gone.png'))).rejects.toMatchObject(refusal('load-failed', /gone.png.*404/));
  await expect(loadHeightmap(at('cut.r16'))).rejects.toMatchObject(refusal('load-failed', /cut.r16/));
  await expect(loadHeightmap(at('vast.r32'))).rejects.toMatchObject(refusal('limit-exceeded', /over \d+ bytes/));
  await expect(loadHeightmap(at('ground.hgt'), { signal: AbortSignal.abort() })).rejects.toMatchObject({
    name: 'AbortError',
  });
});

test('a mutated file gives a usable heightmap or a DrawbridgeError', async () => {
  const random = seeded(2024);
  const format = { width: 9, height: 7, interlace: 1 };
  const originals = [
    ['a.png', encodePng({ ...format, depth: 16 }, (x, y) => [x * y * 900])],
    ['a.png', encodePng({ ...format, depth: 2, colorType: 3, palette: Array(12).fill(80) }, (x) => [x & 3])],
    ['a.png', encodePng({ ...format, depth: 8, colorType: 2, interlace: 0 }, (x, y) => [x, y, 0]), 'terrarium'],
    ['a.hgt', hgt(Array.from({ length: 16 }, (_, i) => (i % 3 ? -32768 : i)))],
    ['a.r32', rawOf(Array(16).fill(1.5), 'setFloat32', 4)],
    ['a', r16(Array(25).fill(300))],
  ];
  const outcomes = { read: 0, refused: 0 };
  for (let round = 0; round < 2000; round++) {
    const [name, original, encoding] = random.pick(originals);
    const bytes = Buffer.from(random.chance(0.2) ? original.subarray(0, random.int(original.length)) : original);
    // The header is where a wrong number does most harm, so it gets its share of changes, and a right checksum.
    const reach = random.chance(0.4) ? 29 : bytes.length;
    for (let n = random.int(3); n >= 0; n--) bytes[random.int(reach)] = random.pick([0, 1, 255, 128, random.int(256)]);
    if (name === 'a.png' && bytes.length >= 33) bytes.writeUInt32BE(crc32(bytes.subarray(12, 29)), 29);
    const result = await loadHeightmap(named(name, bytes), { encoding }).catch((error) => error);
    const isUsable = result.heights?.length === result.width * result.height && result.heights.every(Number.isFinite);
    expect(isUsable || result instanceof DrawbridgeError, `round ${round}: ${result}`).toBe(true);
    outcomes[isUsable ? 'read' : 'refused']++;
  }
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(300);
});

describe.skipIf(!inject('corpus'))('public heightmaps', () => {
  const bytesOf = (path) => readFileSync(`${inject('corpus')}/heightmaps/${path}`);
  const canyon = () => loadHeightmap(bytesOf('grand-canyon-terrarium/terrarium.png'), { encoding: 'terrarium' });

  test('the Terrarium tile spans its published heights', async () => {
    const { width, height, heights } = await canyon();
    expect([width, height, ...rangeOf(heights)]).toEqual([
      256,
      256,
      expect.closeTo(715.168, 3),
      expect.closeTo(2488.953, 3),
    ]);
  });

  test.each([
    ['grand-canyon-r16-derived/grand-canyon-256.r16', 65535],
    ['grand-canyon-8bit-derived/grand-canyon-256.png', 255],
  ])('%s is that tile to within a step', async (path, steps) => {
    const [metres, { heights }] = [(await canyon()).heights, await loadHeightmap(bytesOf(path))];
    const errors = heights.map((share, i) => Math.abs(715.16796875 + share * 1773.78515625 - metres[i]));
    expect(rangeOf(errors)[1]).toBeLessThan((0.51 * 1773.78515625) / steps);
  });

  test('the 16-bit world map has every bit that another decoder finds', async () => {
    const bytes = bytesOf('etopo-world-16bit/etopo-world.png');
    const [{ width, height, heights }, { data }] = [await loadHeightmap(bytes), decode(bytes)];
    expect([width, height]).toEqual([1536, 1024]);
    expect(heights.findIndex((share, i) => Math.round(share * 65535) !== data[i])).toBe(-1);
  });

  test('the SRTM tile is in metres with its voids filled, with or without its name', async () => {
    const bytes = bytesOf('srtm-raw-hgt/N48E009.hgt');
    for (const source of [named('N48E009.hgt', bytes), bytes]) {
      const { width, height, heights } = await loadHeightmap(source);
      expect([width, height, ...rangeOf(heights)]).toEqual([1201, 1201, 173, 977]);
      expect(heights.filter((metres, i) => metres !== bytes.readInt16BE(2 * i))).toHaveLength(21);
    }
  });
});
