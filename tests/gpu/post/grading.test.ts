import { spawn } from 'drawbridge-gpu';
import { setBloom } from 'drawbridge-gpu/lighting';
import { loadColorTable, setColorGrading } from 'drawbridge-gpu/post';
import { expect, test } from 'vitest';
import { cubeFile } from '../../cube-file.ts';
import { dot, grey, mix } from '../lighting/optics.ts';
import { toByte, toLinear, WHITE } from '../picture.ts';
import { createStage, expectError } from '../stage.ts';
import { lightAt, passesOf } from './post-stage.ts';

const COLORS = [grey(0.18), [0.6, 0.2, 0.05], [0.02, 0.3, 0.7], [0.1, 0.9, 0.4], grey(0), grey(1), [0.5, 0.03, 0.4]];
const luminance = (color) => dot(color, [0.2126, 0.7152, 0.0722]);
const load = (text) => loadColorTable(new Blob([text]));
/** A rule for sRGB values, applied to linear ones. */
const onScreen = (rule) => (color) => rule(color.map((part) => toByte(part) / 255)).map((part) => toLinear(part * 255));

async function swatches(options, colors = COLORS) {
  const stage = await createStage({ width: colors.length * 4, height: 4, ...options });
  const camera = stage.flatCamera();
  for (const [i, color] of colors.entries()) stage.rect([i * 4, 0, 4, 4], color);
  const expectEach = async (rule) => (await stage.capture()).expectEverywhere((x) => rule(colors[x >> 2]));
  return { ...stage, camera, expectEach };
}

test('no option changes nothing; contrast turns about middle grey; saturation keeps luminance', async () => {
  const { renderer, expectEach } = await swatches();
  setColorGrading(renderer);
  await expectEach((color) => color);
  expect(passesOf(renderer)).toHaveLength(2);
  setColorGrading(renderer, { contrast: 1.3 });
  await expectEach((color) => color.map((part) => 0.18 * (part / 0.18) ** 1.3));
  setColorGrading(renderer, { saturation: 0.25 });
  await expectEach((color) => mix(grey(luminance(color)), color, 0.25));
});

test('white balance turns grey warm, cool, magenta and green, and keeps its luminance', async () => {
  const { renderer, capture } = await swatches();
  const greyUnder = async (options) => {
    setColorGrading(renderer, options);
    const color = (await capture()).bytes(0, 0).map(toLinear);
    expect(luminance(color)).toBeCloseTo(0.18, 2);
    return color.map((part) => Math.sign(Math.round((part - 0.18) * 40)));
  };
  expect(await greyUnder({ temperature: 0.6 })).toEqual([1, expect.anything(), -1]);
  expect(await greyUnder({ temperature: -0.8 })).toEqual([-1, expect.anything(), 1]);
  expect(await greyUnder({ tint: 1 })).toEqual([1, -1, 1]);
  expect(await greyUnder({ tint: -1 })).toEqual([-1, 1, -1]);
});

test("each camera of a split screen has its own vignette, and a camera's own options win", async () => {
  const stage = await createStage({ width: 128 });
  stage.flatCamera({ viewport: { width: 0.5 }, clearColor: WHITE });
  const camera = stage.flatCamera({ viewport: { x: 0.5, width: 0.5 }, clearColor: WHITE });
  setColorGrading(stage.renderer, { vignette: 0.8, camera });
  setColorGrading(stage.renderer, { vignette: 0.5 });
  const picture = await stage.capture();
  for (const [left, loss] of [
    [0, 0.5],
    [64, 0.8],
  ]) {
    picture.expect(left + 32, 32, WHITE);
    for (const [x, y] of [
      [0, 0],
      [63, 0],
      [63, 63],
    ])
      picture.expect(left + x, y, grey(1 - loss));
    for (let x = 1; x < 32; x++)
      expect(lightAt(picture, left + x, x)).toBeGreaterThanOrEqual(lightAt(picture, left + x - 1, x - 1));
  }
});

test('a cube, a curve, and a curve before a cube map the sRGB values of the tone-mapped picture', async () => {
  const { renderer, expectEach } = await swatches();
  const mixed = ([r, g, b]) => [g, 0.5 * (r + b), 1 - r * r];
  const curved = ([r, g, b]) => [r * r, 1 - g, 0.5 * b];
  const table = await load(cubeFile({ cube: mixed, size: 17 }));
  setColorGrading(renderer, { table });
  await expectEach(onScreen(mixed));
  setColorGrading(renderer, { table, tableStrength: 0.25 });
  await expectEach(onScreen((color) => mix(color, mixed(color), 0.25)));
  setColorGrading(renderer, { table: await load(cubeFile({ curve: curved, size: 64 })) });
  await expectEach(onScreen(curved));
  setColorGrading(renderer, { table: await load(cubeFile({ curve: curved, cube: mixed, size: 17 })) });
  await expectEach(onScreen((color) => mixed(curved(color))));

  // The table sees what the tone curve leaves of light beyond white.
  const bright = await swatches({ toneMapping: 'aces' }, [[4, 1, 0.2]]);
  const shown = (await bright.capture()).bytes(0, 0).map(toLinear);
  setColorGrading(bright.renderer, { table });
  await bright.expectEach(() => onScreen(mixed)(shown));
});

test('AgX leaves middle grey near the middle, rises without clipping, and fades bright colours to white', async () => {
  const greys = [0, 0.02, 0.18, 1, 4, 16].map(grey);
  const { renderer, capture } = await swatches({ toneMapping: 'agx' }, [...greys, [0.5, 0, 0], [200, 0, 0]]);
  const picture = await capture();
  const [black, dark, middle, ...bright] = greys.map((_, i) => picture.bytes(i * 4, 0)[1]);
  // Sobotka's curve turns about 0.18, which it shows as one half under a display power of 2.2.
  expect([black, Math.abs(middle - toByte(0.5 ** 2.2)) <= 2]).toEqual([0, true]);
  expect(new Set([black, dark, middle, ...bright]).size).toBe(6);
  expect(bright).toEqual(bright.toSorted((a, b) => a - b));
  expect(picture.bytes(24, 0)[0]).toBeGreaterThan(2 * picture.bytes(24, 0)[1]);
  expect(Math.min(...picture.bytes(28, 0))).toBeGreaterThan(220);
  // It is the same curve when the HDR picture is mapped as a whole.
  setBloom(renderer, { strength: 0 });
  expect((await capture()).differences(picture, 1)).toBe(0);
});

test('bad options are refused, and leave the grade as it was', async () => {
  const stage = await swatches();
  const { renderer } = stage;
  setColorGrading(renderer, { saturation: 0 });
  const entity = spawn(renderer, { ...stage.over([0, 0, 1, 1]), visible: false });
  expectError(() => setColorGrading(renderer, { temperature: 6500 }), 'invalid-option', /temperature is 6500/);
  expectError(
    () => setColorGrading(renderer, { table: load('LUT_1D_SIZE 2\n0 0 0\n1 1 1') }),
    'invalid-option',
    /loadColorTable/,
  );
  expectError(() => setColorGrading(renderer, { tableStrength: 0.5 }), 'unsupported-combination', /needs a table/);
  expectError(() => setColorGrading(renderer, { camera: entity }), 'invalid-entity', /spawnCamera/);
  await stage.expectEach((color) => grey(luminance(color)));
});
