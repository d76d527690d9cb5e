import { readFileSync } from 'node:fs';
import { DrawbridgeError } from 'drawbridge-gpu';
import { loadHeightmap } from 'drawbridge-gpu/terrain';
import { writeExr } from 'hdrify/dist/exr/writeExr.js';
import { describe, expect, inject, test } from 'vitest';
import { encodeExr } from '../exr-file.ts';
import { named, rangeOf, refusal } from '../heightmap-files.ts';
import { seeded } from '../random.ts';
import { encodeTiff } from '../tiff-file.ts';

const [WIDTH, HEIGHT] = [50, 35];
/** A plane, so that a lone void is filled with the height that belongs there. Its steps carry into the high byte. */
const plane = (x, y) => 97 * x + 31 * y + 5;
const holed = (marker) => (x, y) => (x === 7 && y === 9 ? marker : plane(x, y));
const mapOf = (heightAt) => ({
  width: WIDTH,
  height: HEIGHT,
  heights: Float32Array.from({ length: WIDTH * HEIGHT }, (_, i) => heightAt(i % WIDTH, Math.floor(i / WIDTH))),
});
const expectRefusal = (file, message, code = 'invalid-file') =>
  expect(loadHeightmap(file)).rejects.toMatchObject(refusal(code, message));

describe('ESRI ASCII grids', () => {
  const GRID =
    'ncols 3\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 10\nNODATA_value -1\n1.5 2.5 3.5\n2.5 -1 4.5\n3.5 4.5 5.5\n';
  const expected = { width: 3, height: 3, heights: Float32Array.of(1.5, 2.5, 3.5, 2.5, 3.5, 4.5, 3.5, 4.5, 5.5) };
  const edited = (from, to) => Buffer.from(GRID.replaceAll(from, to));

  test.each([
    ['as it is', Buffer.from(GRID)],
    ['CRLF', edited('\n', '\r\n')],
    ['CR', edited('\n', '\r')],
    ['tabs and blank lines', Buffer.from(GRID.replaceAll(' ', ' \t').replaceAll('\n', ' \n\n '))],
    ['capitals', Buffer.from(GRID.toUpperCase())],
    ['rows that wrap', edited('.5 ', '.5\n')],
    ['a byte-order mark', Buffer.from(`\ufeff${GRID}`)],
    ['UTF-16', Buffer.from(`\ufeff${GRID}`, 'utf16le')],
    [
      'centres, and cells that are not square',
      Buffer.from(GRID.replaceAll('corner', 'center').replace('cellsize', 'dx 5\ndy')),
    ],
    ['decimal commas', edited('.', ',')],
    ['exponents', edited('.5', '.50E+00')],
    ['no data as nan', edited('-1', 'nan')],
    ['no data as the lowest float', edited('-1', '-3.4028234663852886e+38')],
    ['no data as 9999', edited('-1', '9999')],
    ['no data written in two ways', Buffer.from(GRID.replace('-1', '-88.8000').replace('-1', '-88.8'))],
    ['the usual no data, unannounced', Buffer.from(GRID.replace('NODATA_value -1\n', '').replace('-1', '-9999'))],
    ['control-Z at the end', Buffer.from(`${GRID}\x1a`)],
  ])('%s', async (_, bytes) => {
    expect(await loadHeightmap(bytes)).toEqual(expected);
  });

  test('each fault is named', async () => {
    await expectRefusal(edited(' 5.5', ''), /3 × 3.*only 8 of the 9/);
    await expectRefusal(edited('5.5', '5.5 6'), /more than 9 heights: line 9 has "6"/);
    await expectRefusal(edited('4.5\n', '4.5m\n'), /line 8 has "4.5m", which is no number/);
    await expectRefusal(edited('.5 ', '.5,'), /line 7 .* no number/);
    await expectRefusal(edited('.5', ',500'), /line 7 has "1,500", whose comma is ambiguous/);
    await expectRefusal(edited('nrows 3\n', ''), /lacks a whole number for nrows/);
    await expectRefusal(edited('cellsize', 'zunits'), /line 5 has "zunits"/);
    await expectRefusal(edited(' 3\n', ' 9000\n'), /9000 × 9000.*truncated/);
    await expectRefusal(edited(' 3\n', ' 90000\n'), /90000 × 90000/, 'limit-exceeded');
    await expectRefusal(named('a.asc', Uint8Array.of(1, 2, 3, 4)), /begins as no ESRI ASCII grid/);
    await expect(loadHeightmap(Buffer.from(GRID), { byteOrder: 'big' })).rejects.toMatchObject({
      code: 'invalid-option',
    });
  });

  test.skipIf(!inject('corpus'))('a public grid keeps its heights, and its voids lie among them', async () => {
    const bytes = readFileSync(`${inject('corpus')}/heightmaps/hugo-site-asc/hugo_site.asc`);
    const written = bytes.toString().trim().split(/\s+/).slice(12).map(Number);
    const { width, height, heights } = await loadHeightmap(bytes);
    expect([width, height, ...rangeOf(heights)]).toEqual([76, 55, 1660, 1711]);
    expect(heights.filter((metres, i) => metres !== written[i])).toHaveLength(2028);
  });
});

describe('TIFF', () => {
  const GEO = { 33550: { doubles: [30, 30, 0] } };
  const NO_DATA = 42113;
  const tiffOf = (heightAt, options) => encodeTiff(WIDTH, HEIGHT, (x, y) => [heightAt(x, y)].flat(), options);
  const storages = [
    ['Uint16', 1],
    ['Uint16', 2],
    ['Int16', 2],
    ['Float32', 1],
    ['Float32', 3],
    ['Float64', 1],
  ];

  test.each(storages)('a survey of %s with predictor %i keeps its metres', async (type, predictor) => {
    for (const little of [true, false]) {
      for (const tile of [undefined, 16]) {
        const tags = { ...GEO, [NO_DATA]: '1' };
        const bytes = tiffOf(holed(1), { type, predictor, little, tile, compressed: type !== 'Float64', tags });
        expect(await loadHeightmap(bytes), JSON.stringify({ little, tile })).toEqual(mapOf(plane));
      }
    }
  });

  test("an image editor's grey goes from 0 to 1", async () => {
    const shade = (x, y) => plane(x, y) / 65535;
    const type = 'Uint16';
    expect(await loadHeightmap(tiffOf(plane, { type }))).toEqual(mapOf(shade));
    expect(
      await loadHeightmap(
        tiffOf((x, y) => Array(3).fill(plane(x, y)), { type, little: false, predictor: 2, compressed: true }),
      ),
    ).toEqual(mapOf(shade));
    expect(await loadHeightmap(tiffOf(plane, { type, tags: { 262: [0] } }))).toEqual(mapOf((x, y) => 1 - shade(x, y)));
    const clear = tiffOf((x, y) => [holed(0)(x, y), holed(0)(x, y) && 65535], { type, tags: { 338: [2] } });
    expect((await loadHeightmap(clear)).heights[9 * WIDTH + 7]).toBeCloseTo(shade(7, 9), 6);
    const tile = tiffOf((x) => [128, x, 0], { type: 'Uint8' });
    expect(await loadHeightmap(tile, { encoding: 'terrarium' })).toEqual(mapOf((x) => x));
    await expectRefusal(tile, /TIFF is in colour/);
  });

  test('scale, offset, rows from the south and tiles that are left out', async () => {
    const item = (name, value) => `<Item name="${name}" sample="0" role="${name.toLowerCase()}">${value}</Item>`;
    const metadata = `<GDALMetadata>${item('OFFSET', -100)}${item('SCALE', 0.25)}</GDALMetadata>`;
    expect(await loadHeightmap(tiffOf(plane, { type: 'Int16', tags: { 42112: metadata } }))).toEqual(
      mapOf((x, y) => plane(x, y) / 4 - 100),
    );
    const fromSouth = tiffOf(plane, { tags: { 33550: { doubles: [30, -30, 0] } } });
    expect(await loadHeightmap(fromSouth)).toEqual(mapOf((x, y) => plane(x, HEIGHT - 1 - y)));
    const sparse = tiffOf(() => 700, { tile: 16, tags: { [NO_DATA]: 'nan' }, isLeftOut: (block) => block === 1 });
    expect(await loadHeightmap(sparse)).toEqual(mapOf(() => 700));
  });

  test('each fault is named', async () => {
    await expectRefusal(
      tiffOf(() => [1, 2]),
      /2 bands/,
    );
    await expectRefusal(tiffOf(plane, { tags: { 262: [3] } }), /palette/);
    await expectRefusal(tiffOf(plane, { tags: { 274: [6] } }), /orientation 6/);
    await expectRefusal(tiffOf(plane, { tags: { 259: [4] } }), /TIFF cannot be decoded.*compression/);
    await expectRefusal(tiffOf(plane, { tags: { 257: [9000] } }), /truncated/);
    await expectRefusal(tiffOf(plane, { tags: { 257: [90000] } }), /50 × 90000/, 'limit-exceeded');
    await expectRefusal(tiffOf(plane).subarray(0, 500), /TIFF cannot be decoded/);
    await expectRefusal(tiffOf(plane, { compressed: true }).fill(255, 20, 30), /LZW code/);
  });
});

describe('OpenEXR', () => {
  const below = (x, y) => plane(x, y) - 1000.25;
  const zero = () => 0;

  test.each([
    ['luminance', { Y: below }, {}],
    ['one channel of any name', { 'terrain.height': below }, {}],
    ['grey in RGB', { R: below, G: below, B: below, Z: zero }, {}],
    ['red alone', { R: below, G: zero, B: zero }, {}],
    ['tiles', { R: below }, { tiles: [16, 8] }],
    ['a data window away from the origin', { Y: below }, { origin: [-3, 11] }],
    ['NaN as a void', { Y: (x, y) => holed(NaN)(x, y) - 1000.25 }, {}],
    ['a transparent void', { Y: (x, y) => holed(0)(x, y) - 1000.25, A: (x, y) => Math.sign(holed(0)(x, y)) }, {}],
  ])('%s', async (_, channels, options) => {
    expect(await loadHeightmap(encodeExr(WIDTH, HEIGHT, channels, options))).toEqual(mapOf(below));
  });

  test.each([1, 2, 3, 4, 5, 6, 7, 8, 9])('compression %i', async (compression) => {
    const { heights } = mapOf((x, y) => 1 + plane(x, y) / 8192);
    const data = Float32Array.from([...heights].flatMap((value) => [value, value, value, 1]));
    const bytes = writeExr({ width: WIDTH, height: HEIGHT, data, linearColorSpace: 'linear-rec709' }, { compression });
    const errors = (await loadHeightmap(bytes)).heights.map((value, i) => Math.abs(value - heights[i]));
    // Half floats, and from 6 on a lossy codec.
    expect(rangeOf(errors)[1]).toBeLessThan(compression < 6 ? 0.001 : 0.02);
  });

  test('each fault is named', async () => {
    await expectRefusal(encodeExr(4, 4, { R: plane, G: zero, B: plane }), /OpenEXR image is in colour/);
    await expectRefusal(encodeExr(4, 4, { flow: plane, height: plane }), /channels "flow", "height"/);
    await expectRefusal(encodeExr(4, 4, { Y: plane }, { flags: 0x1000 }), /multi-part/);
    const bytes = encodeExr(4, 4, { Y: plane });
    for (let length = 4; length < bytes.length; length++) await expectRefusal(bytes.subarray(0, length), /truncated/);
  });
});

test('a mutated grid gives a usable heightmap or a DrawbridgeError', async () => {
  const random = seeded(7);
  const data = new Float32Array(4 * 12 * 9).map((_, i) => (i >> 2) / 50);
  const originals = [
    Buffer.from('ncols 2\nnrows 2\nNODATA_value -1\n1 2\n-1 4'),
    encodeTiff(6, 5, (x, y) => [plane(x, y)], { type: 'Int16', compressed: true, predictor: 2, tags: { 42113: '5' } }),
    encodeExr(6, 5, { Y: plane }, { tiles: [4, 4] }),
    ...[3, 4, 8].map((compression) =>
      writeExr({ width: 12, height: 9, data, linearColorSpace: 'linear-rec709' }, { compression }),
    ),
  ];
  const outcomes = { read: 0, refused: 0 };
  for (let round = 0; round < 900; round++) {
    const bytes = Uint8Array.from(random.pick(originals));
    for (let n = random.int(2); n >= 0; n--)
      bytes[random.int(bytes.length)] = random.pick([0, 1, 255, random.int(256)]);
    const result = await loadHeightmap(bytes).catch((error) => error);
    const isUsable = result.heights?.length === result.width * result.height && result.heights.every(Number.isFinite);
    expect(isUsable || result instanceof DrawbridgeError, `round ${round}: ${result}`).toBe(true);
    outcomes[isUsable ? 'read' : 'refused']++;
  }
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(100);
});
