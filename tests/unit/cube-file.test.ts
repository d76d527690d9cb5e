import { loadColorTable } from 'drawbridge-gpu/post';
import { expect, test } from 'vitest';
import { cubeFile } from '../cube-file.ts';
import { seeded } from '../random.ts';

const same = (color) => color;
const load = (text, encoding = 'utf8') => loadColorTable(Buffer.from(text, encoding));
const CORNERS = Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 1, 0, 1, 0, 1, 1, 1, 1, 1);
const PLAIN = cubeFile({ cube: same, size: 2 });

test("Photoshop's form: comments, a title, a domain, and blank lines between", async () => {
  const header = [
    '#Created by: an export',
    'TITLE "Dusk #2"',
    '',
    '#data domain',
    'DOMAIN_MIN 0.0 0.0 0.0',
    'DOMAIN_MAX 1.0 2.0 4.0',
    '',
  ];
  expect(await load(cubeFile({ cube: same, size: 2, header }))).toEqual({
    title: 'Dusk #2',
    cube: { size: 2, min: [0, 0, 0], max: [1, 2, 4], values: CORNERS },
  });
});

test("Resolve's form: a shaper before the cube, each with its range, and video levels", async () => {
  const header = ['LUT_1D_INPUT_RANGE -0.5 2', 'LUT_3D_INPUT_RANGE 0 1'];
  const { curve, cube } = await load(cubeFile({ curve: same, cube: same, size: 2, header }));
  expect(curve).toEqual({
    size: 2,
    min: [-0.5, -0.5, -0.5],
    max: [2, 2, 2],
    values: Float32Array.of(0, 0, 0, 1, 1, 1),
  });
  expect(cube.values).toEqual(CORNERS);
  const toVideo = (color) => color.map((part) => (64 + 876 * part) / 1023);
  const video = await load(cubeFile({ cube: toVideo, size: 2, header: ['LUT_OUT_VIDEO_RANGE'] }));
  expect([...video.cube.values]).toEqual([...CORNERS].map((value) => expect.closeTo(value, 5)));
});

test.for([
  ['Windows line ends', PLAIN.replaceAll('\n', '\r\n')],
  ['old Mac line ends', PLAIN.replaceAll('\n', '\r')],
  ['a byte-order mark', `\ufeff${PLAIN}`],
  ['UTF-16', `\ufeff${PLAIN}`, 'utf16le'],
  ['a comment in a legacy code page', `# caf\xe9\n${PLAIN}`, 'latin1'],
  ['tabs and stray spaces', PLAIN.replaceAll(' ', '\t ').replaceAll('\n', ' \n  ')],
  ['other spellings of numbers', PLAIN.replaceAll('1.000000', '+1e0').replaceAll('0.000000', '.0')],
  ['no last line end', PLAIN.trim()],
])('%s changes nothing', async ([, text, encoding]) => {
  expect((await load(text, encoding)).cube.values).toEqual(CORNERS);
});

const withLine = (number, text) =>
  PLAIN.split('\n')
    .with(number - 1, text)
    .join('\n');

test.for([
  [withLine(4, '0 1'), /line 4: there are 2 numbers where 3/],
  [withLine(5, '0 1 x'), /line 5: "x" is not a finite number/],
  [withLine(3, 'NaN 0 0'), /line 3: "NaN" is not a finite number/],
  [withLine(3, '0,5 0,5 0,5'), /line 3: "0,5" has a comma/],
  [withLine(9, ''), /line 8: the file ends after 7 of 8 entries/],
  [`${PLAIN}0 0 0`, /line 10: there are more than the 8 entries/],
  [withLine(1, ''), /line 2: an entry comes before the size/],
  [withLine(1, 'LUT_3D_SIZE 1'), /line 1: LUT_3D_SIZE is 1/],
  [withLine(1, 'LUT_3D_SIZE 9999'), /line 1: LUT_3D_SIZE is 9999.*at most/],
  [`DOMAIN_MAX 0 1 1\n${PLAIN}`, /line 1: DOMAIN_MIN is not below/],
  [`LUT_4D_SIZE 2\n${PLAIN}`, /line 1: "LUT_4D_SIZE" is no keyword/],
  ['<!doctype html>', /is a web page/],
  ['', /is empty/],
])('damage is named with its line: %#', async ([text, message]) => {
  await expect(load(text)).rejects.toMatchObject({ name: 'DrawbridgeError', message: expect.stringMatching(message) });
});

test('a file with any byte changed is read whole or refused', async () => {
  const random = seeded(5);
  for (let i = 0; i < 300; i++) {
    const bytes = Buffer.from(PLAIN);
    bytes[random.int(bytes.length)] = random.int(256);
    const outcome = await loadColorTable(bytes).then(
      ({ cube }) => cube.values.length === 24 && cube.values.every(Number.isFinite),
      (error) => error.name === 'DrawbridgeError',
    );
    expect(outcome).toBe(true);
  }
});
