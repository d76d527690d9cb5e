import { expect, test } from 'vitest';
import { decodeHdr } from '../../engine/features/lighting/hdr/decode.ts';
import { decodeExr } from '../../engine/features/lighting/hdr/decode-exr.ts';
import { encodeExr } from '../exr-file.ts';
import { encodeHdr } from '../hdr-file.ts';
import { seeded } from '../random.ts';

const fromHalf = (bits) => (bits >> 10 === 0 ? bits * 2 ** -24 : (1 + (bits & 1023) / 1024) * 2 ** ((bits >> 10) - 15));
const lightAt = (x, y) =>
  (x < 8 ? [1, 1, 1] : [0.6 + x / 32, 1, 0.5 + y / 16]).map((value) => value * 2 ** (y * 3 - 12));
const text = (string) => new TextEncoder().encode(string);
const decode = (bytes) => decodeHdr('the file', bytes);

test.each([
  ['run-length encoded', {}],
  ['flat', { flat: true }],
  [
    'with another signature and more header lines',
    { header: '#?RGBE\n# made by hand\nGAMMA=1\nFORMAT=32-bit_rle_rgbe\n' },
  ],
])('a file decodes to its light as half floats: %s', (_, options) => {
  const { width, height, data } = decode(encodeHdr(16, 8, lightAt, options));
  expect([width, height]).toEqual([16, 8]);
  for (let i = 0; i < 16 * 8; i++) {
    [...lightAt(i % 16, i >> 4), 1].forEach((value, channel) => {
      expect(Math.abs(fromHalf(data[i * 4 + channel]) / value - 1)).toBeLessThan(0.015);
    });
  }
});

test('a sun too bright for half floats keeps its energy', () => {
  const { data } = decode(encodeHdr(16, 1, (x) => Array(3).fill(x === 3 ? 2 ** 18 : 0)));
  const reds = Array.from({ length: 16 }, (_, x) => fromHalf(data[x * 4]));
  expect(Math.max(...reds)).toBe(65504);
  expect(reds.reduce((a, b) => a + b) / 2 ** 18).toBeCloseTo(1, 1);
});

test('a file that is cut short at any byte is refused', () => {
  for (const flat of [false, true]) {
    const bytes = encodeHdr(16, 4, lightAt, { flat });
    for (let length = 0; length < bytes.length; length++) {
      expect(() => decode(bytes.subarray(0, length))).toThrowError(expect.objectContaining({ code: 'invalid-file' }));
    }
  }
});

test.each([
  ['\n<html>', 'invalid-file', /web page/],
  ['GIF89a', 'invalid-file', /starts with "GIF89a"/],
  ['#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n-Y 1 +X 1\nabcd', 'invalid-file', /XYZ/],
  ['#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n+Y 1 +X 1\nabcd', 'invalid-file', /stored as \+Y \+X/],
  ['#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 0 +X 0\n', 'invalid-file', /dimensions/],
  ['#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 99999 +X 99999\nabcd', 'limit-exceeded', /99999 × 99999/],
])('%j is refused with its cause', (contents, code, pattern) => {
  expect(() => decode(text(contents))).toThrowError(
    expect.objectContaining({ code, message: expect.stringMatching(pattern) }),
  );
});

test('mutated files decode to finite light of their stated size, or are refused by name', () => {
  const { int, pick } = seeded(6);
  const originals = [false, true].map((flat) => [...encodeHdr(16, 8, lightAt, { flat })]);
  const outcomes = { decoded: 0, refused: 0 };
  for (let round = 0; round < 4000; round++) {
    const bytes = [...pick(originals)];
    for (let edits = 1 + int(3); edits > 0; edits--) {
      const at = int(pick([60, bytes.length]));
      const inserted = Array.from({ length: int(4) }, () => pick([0, 2, 10, 57, 128, 255, int(256)]));
      bytes.splice(at, pick([inserted.length, inserted.length, int(20)]), ...inserted);
    }
    let panorama: ReturnType<typeof decode>;
    try {
      panorama = decode(new Uint8Array(bytes));
    } catch (error) {
      expect(`${error.code} ${error.message}`).toMatch(/^(invalid-file|limit-exceeded) the file /);
      outcomes.refused++;
      continue;
    }
    expect(panorama.data.length).toBe(panorama.width * panorama.height * 4);
    expect(panorama.data.every((bits) => bits < 0x7c00)).toBe(true);
    outcomes.decoded++;
  }
  expect(Math.min(outcomes.decoded, outcomes.refused)).toBeGreaterThan(500);
});

const lightOfExr = (channels, options) =>
  [...decodeExr('the file', encodeExr(1, 1, channels, options)).data].map(fromHalf);
const constants = (values) => Object.fromEntries(Object.entries(values).map(([name, value]) => [name, () => value]));

test.each([
  ['RGBA', { R: 3, G: 0.5, B: 0.25, A: 0 }, [3, 0.5, 0.25]],
  ['grey', { Y: 2 }, [2, 2, 2]],
  ['layers', { 'View.Combined.R': 1, 'View.Combined.G': 2, 'View.Combined.B': 3, 'View.Depth.Z': 9 }, [1, 2, 3]],
  ['what is no light', { R: NaN, G: -2, B: Infinity }, [0, 0, 65504]],
])('an OpenEXR panorama decodes: %s', (_, values, light) => {
  expect(lightOfExr(constants(values))).toEqual([...light, 1]);
});

test("an OpenEXR panorama's primaries are converted", () => {
  const chromaticities = [0.708, 0.292, 0.17, 0.797, 0.131, 0.046, 0.3127, 0.329];
  // The red of Rec. 709 in Rec. 2020, by ITU-R BT.2087.
  const light = lightOfExr(constants({ R: 0.6274, G: 0.0691, B: 0.0164 }), { chromaticities });
  expect(light).toEqual([1, 0, 0, 1].map((value) => expect.closeTo(value, 2)));
  const wide = encodeExr(8193, 1, { Y: () => 0 });
  expect(() => decodeExr('the file', wide)).toThrowError(expect.objectContaining({ code: 'limit-exceeded' }));
});
