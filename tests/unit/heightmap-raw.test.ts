import { readFileSync } from 'node:fs';
import { loadHeightmap, noiseHeightmap } from 'drawbridge-gpu/terrain';
import { describe, expect, inject, test } from 'vitest';
import { hills, named, r16, rawOf, refusal } from '../heightmap-files.ts';
import { seeded } from '../random.ts';

/** Each gives a file's bytes and the heights that it should load as, from heights between 0 and 1. */
const unsigned = (sampleOf, little) => (ground) => {
  const samples = ground.map(sampleOf);
  return [r16(samples, little), samples.map((sample) => sample / 65535)];
};
const stored = (sampleOf, write, bytes, little) => (ground) => [
  rawOf(ground.map(sampleOf), write, bytes, little),
  ground.map(sampleOf),
];
const FORMS = {
  'unsigned, 16 bits': (little) => unsigned((h) => Math.round(65535 * h), little),
  'unsigned metres': (little) => unsigned((h) => Math.round(200 + 700 * h), little),
  'unsigned, about the middle': (little) => unsigned((h) => Math.round(32700 + 150 * h), little),
  'an island': (little) => unsigned((h) => Math.round(65535 * Math.max(0, h - 0.6)), little),
  '8 bits widened to 16': (little) => unsigned((h) => 257 * Math.round(255 * h), little),
  'signed metres': (little) => stored((h) => Math.round(1500 * h - 400) + 0, 'setInt16', 2, little),
  'floats to 1': (little) => stored((h) => h, 'setFloat32', 4, little),
  'floats of whole metres': (little) => stored((h) => Math.round(3000 * h - 100) + 0, 'setFloat32', 4, little),
  '8 bits': () => (ground) => [Uint8Array.from(ground, (h) => 255 * h), ground.map((h) => Math.floor(255 * h) / 255)],
};
const SHAPES = [
  [64, 64],
  [65, 65],
  [128, 64],
  [64, 128],
  [128, 32],
  [32, 128],
  [100, 75],
];

/** Quicker than `toEqual`, and shorter when it fails. */
function expectHeights({ width, height, heights }, size, expected, note) {
  const wrong = heights.findIndex((value, i) => value !== Math.fround(expected[i]));
  expect([width, height, wrong], note).toEqual([...size, -1]);
}

test.each(Object.keys(FORMS))('%s: type, byte order and shape are found', async (form) => {
  for (const [seed, size] of SHAPES.entries()) {
    for (const little of [true, false]) {
      const [bytes, heights] = FORMS[form](little)(hills(...size, seed));
      const note = `${size.join(' × ')}, ${little ? 'little' : 'big'}-endian`;
      expectHeights(await loadHeightmap(named('ground.raw', bytes)), size, heights, note);
      if (little) expectHeights(await loadHeightmap(bytes, { width: size[0] }), size, heights, note);
    }
  }
});

test.each([[-32767], [-20000, -20000]])(
  'signed metres whose voids are %i are not read as unsigned',
  async (marker, noData) => {
    const metres = hills(64, 64).map((h) => Math.round(200 + 700 * h));
    const hole = 64 * 30 + 30;
    const { heights } = await loadHeightmap(named('a.raw', rawOf(metres.with(hole, marker), 'setInt16', 2, true)), {
      noData,
    });
    expect(heights[0]).toBe(metres[0]);
    expect(Math.abs(heights[hole] - metres[hole])).toBeLessThan(20);
  },
);

test('sharp ridges are still ground', async () => {
  for (const seed of [1, 2, 3]) {
    const ground = [...noiseHeightmap({ width: 96, height: 48, seed, ridges: 1, features: 6 }).heights];
    const [bytes, heights] = FORMS['unsigned, 16 bits'](false)(ground);
    expectHeights(await loadHeightmap(bytes), [96, 48], heights);
  }
});

test.each([
  ['a plain', () => 1234],
  ['a ramp along x', (x) => 900 * x],
  ['a ramp along z', (_, z) => 900 * z],
  ['a cliff along x', (_, z) => (z < 32 ? 0 : 65535)],
  ['a cliff along z', (x) => (x < 32 ? 100 : 60000)],
  ['stripes', (x) => (x & 8 ? 32768 : 0)],
  ['a tiled bump', (x, z) => Math.round(20000 + 9000 * Math.sin((x * Math.PI) / 8) * Math.sin((z * Math.PI) / 8))],
  ['a few spikes', (x, z) => ((x * 7 + z * 13) % 401 === 0 ? 50000 : 0)],
  ['enlarged ground', (x, z) => 300 * (x >> 1) + 7 * (z >> 1) ** 2],
])('%s stays a little-endian square', async (_, sampleAt) => {
  const samples = Array.from({ length: 64 * 64 }, (_, i) => sampleAt(i % 64, i >> 6));
  for (const name of ['made.raw', 'made.r16']) {
    expectHeights(
      await loadHeightmap(named(name, r16(samples))),
      [64, 64],
      samples.map((sample) => sample / 65535),
      name,
    );
  }
});

test('a file that contradicts its name or the options is refused, with the options that read it', async () => {
  const [big] = FORMS['unsigned, 16 bits'](false)(hills(96, 48));
  const [floats] = FORMS['floats to 1'](true)(hills(64, 64));
  const cases = [
    [big, { byteOrder: 'little' }, /encoding: "r16", byteOrder: "big", width: 96, height: 48/],
    [big, { encoding: 'r8' }, /encoding: "r16", byteOrder: "big"/],
    [named('a.r16', floats), {}, /encoding: "r32", byteOrder: "little", width: 64/],
  ];
  for (const [file, options, message] of cases) {
    await expect(loadHeightmap(file, options)).rejects.toMatchObject(refusal('invalid-file', message));
  }
  await expect(loadHeightmap(big, { width: 48, height: 96 })).rejects.toMatchObject(
    refusal('invalid-option', /swapped.*width: 96/),
  );
});

test('8-bit ground that was enlarged is not taken for 16 bits', async () => {
  const ground = hills(32, 32);
  const bytes = Uint8Array.from({ length: 64 * 64 }, (_, i) => 255 * ground[(i >> 7) * 32 + ((i % 64) >> 1)]);
  expectHeights(
    await loadHeightmap(named('a.raw', bytes)),
    [64, 64],
    Array.from(bytes, (byte) => byte / 255),
  );
});

test('noise is refused, unless its encoding is given', async () => {
  const { int } = seeded(3);
  const samples = Array.from({ length: 64 * 64 }, () => int(65536));
  const file = named('a.raw', r16(samples));
  await expect(loadHeightmap(file)).rejects.toMatchObject(
    refusal('invalid-file', /noise.*encoding.*byteOrder and width/),
  );
  expectHeights(
    await loadHeightmap(file, { encoding: 'r16' }),
    [64, 64],
    samples.map((sample) => sample / 65535),
  );

  const ground = hills(64, 64);
  const unread = [rawOf(ground, 'setFloat64', 8), Uint8Array.from(ground.flatMap((h) => Array(3).fill(255 * h)))];
  for (const bytes of unread) await expect(loadHeightmap(bytes)).rejects.toMatchObject({ code: 'invalid-file' });
});

test('a file that is cut short is refused, or loads as its whole rows', async () => {
  const [bytes, heights] = FORMS['unsigned, 16 bits'](true)(hills(60, 60));
  let refused = 0;
  for (let length = bytes.length - 1; length > 2 * 59 * 59; length -= 3) {
    const result = await loadHeightmap(named('a.raw', bytes.subarray(0, length))).catch((error) => error);
    if (result.code === 'invalid-file') refused++;
    else expectHeights(result, [60, length / 120], heights, `${length} bytes`);
  }
  expect(refused).toBeGreaterThan(70);
});

test.each([
  [NaN, {}],
  [-3.4028235e38, {}],
  [-9999, {}],
  [-32767, {}],
  [-1, { noData: -1 }],
])('floats of %d are voids', async (marker, options) => {
  const plane = Array.from({ length: 40 * 40 }, (_, i) => 500 + 2 * (i % 40) + Math.floor(i / 40));
  const holed = plane.map((metres, i) => (i === 205 || i === 1010 ? marker : metres));
  expectHeights(await loadHeightmap(named('a.raw', rawOf(holed, 'setFloat32', 4)), options), [40, 40], plane);
});

test.each([
  ['GIF89a', /a GIF/],
  ['BM6\0\x01\0\0\0\0\0\x36\0\0\0', /a BMP/],
  ['P5\n64 64\n255\n', /a PGM/],
  ['8BPS', /Photoshop/],
  ['TERRAGENTERRAIN ', /Terragen.*GeoTIFF/],
  ['CDF\x01\0\0\0\0', /NetCDF/],
  ['#?RADIANCE\n', /Radiance/],
  ['version https://git-lfs.github.com/spec/v1\n', /git lfs pull/],
  ['north: 4299000\n', /GRASS/],
  ['101,102,103\n'.repeat(400), /text, such as CSV/],
  [`[${'[101,102],'.repeat(500)}`, /text, such as CSV/],
])('a file of another format is named, though its length is a square (%#)', async (start, message) => {
  const bytes = Buffer.from(start.padEnd(4096, '\0').slice(0, 4096), 'latin1');
  for (const file of [bytes, named('a.raw', bytes)]) {
    await expect(loadHeightmap(file)).rejects.toMatchObject(refusal('invalid-file', message));
  }
});

describe.skipIf(!inject('corpus'))('public raw files', () => {
  const bytesOf = (path) => readFileSync(`${inject('corpus')}/heightmaps/${path}`);

  test.each([
    ['big-endian.raw', 256],
    ['float32.raw', 256],
    ['256x128.raw', 128],
  ])('%s is the canyon, with or without its name', async (name, rows) => {
    const [canyon, bytes] = [
      bytesOf('grand-canyon-r16-derived/grand-canyon-256.r16'),
      bytesOf(`raw-forms-derived/${name}`),
    ];
    for (const source of [named(name, bytes), bytes]) {
      const { width, height, heights } = await loadHeightmap(source);
      expect([width, height]).toEqual([256, rows]);
      expect(heights.findIndex((share, i) => Math.abs(share - canyon.readUInt16LE(2 * i) / 65535) > 1e-6)).toBe(-1);
    }
  });

  test('an SRTM tile is read under another name, and with its bytes swapped', async () => {
    const bytes = bytesOf('srtm-raw-hgt/N48E009.hgt');
    const { heights } = await loadHeightmap(named('N48E009.hgt', bytes));
    for (const file of [named('a.raw', bytes), named('a.hgt', Buffer.from(bytes).swap16())]) {
      expectHeights(await loadHeightmap(file), [1201, 1201], heights);
    }
  });
});
